"""The admin pages for charges, visitors' charges, top-ups and refunds."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse

from govprint.accounting import ledger
from govprint.accounting.models import Adjustment, Charge, VisitorCharge
from govprint.accounting.quota import MEASURES
from govprint.admin_support import ReadOnlyAdmin, form_page
from govprint.audit.csv_export import Exportable
from govprint.refusals import Refusal

_COUNTS = ("impressions", "color_impressions", "sheets", "estimated")


class RefundForm(forms.Form):
    """Asks for a refund's reason. Its hidden fields make admin run the same action again."""

    action = forms.CharField(widget=forms.HiddenInput)
    _selected_action = forms.Field(widget=forms.MultipleHiddenInput)
    reason = forms.CharField(max_length=255)


@admin.register(Charge)
class ChargeAdmin(ReadOnlyAdmin, Exportable):
    list_display = ("printed_at", "person", "service_name", "printer", *_COUNTS, "to_check")
    list_filter = ("flagged", "estimated", "printed_at", "partner")
    list_select_related = ("person",)
    search_fields = ("person__upn", "printer", "reference")
    exclude = ("job", "child")
    readonly_fields = ("job_id",)
    actions = ("export", "refund")
    exported = {
        "person": "person__upn",
        "job": "job_id",
        **{name: name for name in ("printed_at", "service", "printer", "reference", *_COUNTS)},
        **{name: name for name in ("two_sided", "flagged")},
        "refund_reason": "refund__reason",
    }

    @admin.display(description="flag")
    def to_check(self, charge: Charge) -> str:
        return f"Only {charge.released_impressions:,} released" if charge.flagged else ""

    def has_refund_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("accounting.add_adjustment")

    @admin.action(description="Refund", permissions=["refund"])
    def refund(self, request: Any, charges: QuerySet[Charge]) -> HttpResponse | None:
        chosen = {"action": "refund", "_selected_action": [charge.pk for charge in charges]}
        form = RefundForm(request.POST) if "reason" in request.POST else RefundForm(initial=chosen)
        if not form.is_valid():
            advice = "The charges stay in the ledger, and the quota that they used comes back."
            return form_page(request, form, f"Refund {len(charges)} selected", advice, "Refund")
        for charge in charges:
            try:
                row = ledger.refund(charge, form.cleaned_data["reason"], request.user)
            except Refusal as refusal:
                messages.warning(request, refusal.message)
            else:
                self.log_addition(request, row, "Refunded.")
                messages.success(request, f"{charge} was refunded.")
        return None


@admin.register(VisitorCharge)
class VisitorChargeAdmin(ReadOnlyAdmin, Exportable):
    list_display = fields = ("printed_at", "home", "printer", "reference", *_COUNTS)
    list_filter = ("home", "printed_at")
    list_select_related = ("home",)
    search_fields = ("printer", "reference")
    actions = ("export",)
    exported = {name: name for name in list_display} | {"home": "home__slug"}


class TopUpForm(forms.ModelForm[Adjustment]):
    def clean(self) -> dict[str, Any]:
        if not self.errors and not any(self.cleaned_data[measure] for measure in MEASURES):
            raise forms.ValidationError("Enter how many impressions to add.")
        return self.cleaned_data


@admin.register(Adjustment)
class AdjustmentAdmin(ReadOnlyAdmin, Exportable):
    """Lists top-ups and refunds, and adds top-ups. A refund is made from the list of charges."""

    form = TopUpForm
    list_display = ("created_at", "__str__", *MEASURES, "reason", "author")
    list_select_related = ("person", "author")
    search_fields = ("person__upn", "reason")
    autocomplete_fields = ("person",)
    actions = ("export",)
    exported = {
        "person": "person__upn",
        "author": "author__upn",
        "refunded_charge": "refunded_id",
        **{name: name for name in ("created_at", *MEASURES, "reason")},
    }

    def has_add_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("accounting.add_adjustment")

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ("person", *MEASURES, "reason", *(("refunded", "author") if obj else ()))

    def save_model(self, request: Any, obj: Adjustment, form: Any, change: bool) -> None:
        obj.author = request.user
        obj.save()
