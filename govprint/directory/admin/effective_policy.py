"""The admin page that shows a person's effective policy, and which rule decided each part."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from govprint.accounting.quota import balances_of
from govprint.admin_support import admin_page, require
from govprint.documents.media import LABELS
from govprint.partners.models import Partner
from govprint.people.models import Person
from govprint.policy.effective import Decision, decisions, rules_for
from govprint.policy.permitted import Policy
from govprint.printers.queues import every_queue

_PARTS = {
    "printing": "May print",
    "color": "May print in colour",
    "one_sided": "May print one-sided",
    "media": "Paper",
    "max_copies": "Most copies",
    "max_pages": "Most pages in a job",
    "partner_ids": "May print at partners",
}


class SituationForm(forms.Form):
    """The queue and the source application for which to work the policy out."""

    queue: Any = forms.ModelChoiceField(None, label="At the queue", required=False)
    application = forms.CharField(label="From the program", required=False)


def policy_view(request: HttpRequest, person_id: int) -> HttpResponse:
    require(request, "people.view_person", "policy.view_rule")
    person, form = get_object_or_404(Person, pk=person_id), SituationForm(request.GET)
    form.fields["queue"].queryset = every_queue()  # type: ignore[attr-defined]
    form.is_valid()
    queue, application = form.cleaned_data.get("queue"), form.cleaned_data.get("application", "")
    decided = decisions(rules_for(person), [queue.pk] if queue else [], application)
    rows = []
    for part, label in _PARTS.items():
        decision = decided.get(part, Decision(getattr(Policy(), part), []))
        rows.append((label, _in_words(part, decision.value), decision.rules))
    return admin_page(
        request,
        "admin/people/policy.html",
        f"What {person} may print",
        person=person,
        form=form,
        rows=rows,
        balances=balances_of(person),
    )


def _in_words(part: str, value: Any) -> str:
    if part == "media":
        return ", ".join(label for name, label in LABELS.items() if name in value) or "None"
    if part == "partner_ids":
        named = ", ".join(Partner.objects.filter(pk__in=value or ()).values_list("name", flat=True))
        return "Yes" if value is None else f"Only at {named}" if named else "No"
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return "No limit" if value is None else f"{value:,}"
