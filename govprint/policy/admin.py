"""The admin pages for rules and policy services."""

from typing import Any

from django import forms
from django.contrib import admin

from govprint.documents.media import LABELS
from govprint.partners.models import Partner
from govprint.policy.authorizations import fetch_public_keys
from govprint.policy.models import PolicyService, Rule
from govprint.printers.queues import every_queue
from govprint.refusals import Refusal


class RuleForm(forms.ModelForm[Rule]):
    media = forms.MultipleChoiceField(  # type: ignore[assignment]
        label="Only this paper",
        choices=list(LABELS.items()),
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    partner_ids = forms.TypedMultipleChoiceField(
        label="Only at these partners",
        choices=lambda: Partner.objects.values_list("pk", "name"),
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any
        for name, field in self.fields.items():
            if isinstance(field, forms.NullBooleanField):
                field.widget.choices = [("unknown", "Does not say"), *field.widget.choices[1:]]
            elif name == "queue":
                field.queryset = every_queue()


@admin.register(Rule)
class RuleAdmin(admin.ModelAdmin[Rule]):
    form = RuleForm
    list_display = ("__str__", "audience", "queue", "application", "says")
    list_select_related = ("person", "group", "queue__printer")
    search_fields = ("name", "person__upn", "group__name", "application")
    autocomplete_fields = ("person", "group")
    _PARTS = ("printing", "color", "one_sided", "media", "max_copies", "max_pages")
    fieldsets = (
        ("Applies to", {"fields": ("name", "person", "group", "queue", "application")}),
        ("Says", {"fields": (*_PARTS, "guest_printing", "partner_ids")}),
    )

    def says(self, rule: Rule) -> str:
        """Sums up the parts that a rule sets, for its line in the list."""
        parts = {name: getattr(rule, name) for name in (*self._PARTS, "guest_printing")}
        parts["media"] = ", ".join(LABELS[name] for name in rule.media) or None
        parts["partner_ids"] = "named partners" if rule.partner_ids else None
        labels = {field.name: field.verbose_name for field in Rule._meta.fields}
        return "; ".join(
            f"{labels[name]}: {'yes' if value is True else value or 'no'}"
            for name, value in parts.items()
            if value is not None
        )


class PolicyServiceForm(forms.ModelForm[PolicyService]):
    """Offers only queues with no other policy service, and fetches the service's public keys."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if isinstance(queues := self.fields.get("queues"), forms.ModelMultipleChoiceField):
            others = PolicyService.objects.exclude(pk=self.instance.pk)
            queues.queryset = every_queue().exclude(policy_services__in=others)

    def _post_clean(self) -> None:
        super()._post_clean()  # type: ignore[misc]
        if not self.errors:
            service = self.instance
            try:
                service.public_keys = fetch_public_keys(service.uri, service.ca_certificates)
            except Refusal as refusal:
                self.add_error("uri", refusal.message)


@admin.register(PolicyService)
class PolicyServiceAdmin(admin.ModelAdmin[PolicyService]):
    form = PolicyServiceForm
    filter_horizontal = ("queues",)
