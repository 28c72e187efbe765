"""How much a person, or a visiting department, may still print."""

from collections.abc import Mapping
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any

from django.db.models import Q, QuerySet, Sum

from govprint.accounting.models import (
    Adjustment,
    Charge,
    Period,
    Quota,
    Reservation,
    VisitorCharge,
    VisitorQuota,
)
from govprint.documents.counting import Usage
from govprint.i18n import say
from govprint.partners.models import Home
from govprint.people.models import Person
from govprint.refusals import Refusal

MEASURES = {
    "impressions": say("sides"),
    "color_impressions": say("colour sides"),
    "guest_impressions": say("sides at other departments"),
}
PERIODS = {
    "day": say("today"),
    "week": say("this week"),
    "month": say("this month"),
    "year": say("this year"),
}


@dataclass(frozen=True)
class Balance:
    measure: str
    period: str
    allowed: int
    """With this period's top-ups and refunds."""
    spent: int
    """Charged in this period, or reserved now."""
    quota: Quota

    @property
    def left(self) -> int:
        return max(self.allowed - self.spent, 0)

    @property
    def shared(self) -> bool:
        return self.quota.is_shared

    @property
    def description(self) -> str:
        return say(
            "You have {left} of {allowed} {sides} left {when}.",
            left=f"{self.left:,}",
            allowed=f"{self.allowed:,}",
            sides=MEASURES[self.measure],
            when=PERIODS[self.period],
        )


def amounts_of(usage: Usage, *, as_guest: bool) -> dict[str, int]:
    return {
        "impressions": usage.impressions,
        "color_impressions": usage.color_impressions,
        "guest_impressions": usage.impressions if as_guest else 0,
    }


def balances_of(person: Person, *, lock: bool = False) -> list[Balance]:
    """With `lock`, the members of a shared quota take turns until the transaction ends."""
    quotas = list(Quota.objects.filter(Quota.covering(person)).order_by("pk"))
    if lock and (shared := [quota.pk for quota in quotas if quota.is_shared]):
        list(Quota.objects.filter(pk__in=shared).order_by("pk").select_for_update())
    return [
        balance
        for quota, measures in _binding(quotas).items()
        for balance in _balances(person, quota, measures)
    ]


def check_quota(person: Person, wanted: Mapping[str, int]) -> None:
    for balance in balances_of(person, lock=True):
        if wanted[balance.measure] > balance.left:
            problem = say(
                "This needs {wanted}, and your quota has {left} left, of {allowed} {sides} {when}. "
                "Print less, or ask your administrator for more.",
                wanted=f"{wanted[balance.measure]:,}",
                left=f"{balance.left:,}",
                allowed=f"{balance.allowed:,}",
                sides=MEASURES[balance.measure],
                when=PERIODS[balance.period],
            )
            raise Refusal("quota_exceeded", problem, HTTPStatus.FORBIDDEN)


def check_visitor_quota(home: Home, wanted: Usage) -> None:
    """Call it in a transaction, for which the department's visitors take turns."""
    for quota in VisitorQuota.objects.filter(home=home).order_by("pk").select_for_update():
        spent = _spent(Q(home=home), VisitorCharge.objects.all(), quota.period)
        for measure in ("impressions", "color_impressions"):
            allowed, needed = getattr(quota, measure), getattr(wanted, measure)
            if allowed is not None and needed > max(allowed - spent[measure], 0):
                problem = say(
                    "Visitors from {home} have reached their limit of {sides} here {when}.",
                    home=home,
                    sides=MEASURES[measure],
                    when=PERIODS[quota.period],
                )
                raise Refusal("visitor_quota_exceeded", problem, HTTPStatus.FORBIDDEN)


def _binding(quotas: list[Quota]) -> dict[Quota, list[str]]:
    """For each measure: every shared quota, and the least for each period of the closest."""
    binding: dict[Quota, list[str]] = {}
    for measure in MEASURES:
        speaking = [quota for quota in quotas if getattr(quota, measure) is not None]
        own = [quota for quota in speaking if not quota.is_shared]
        closest = max((quota.closeness for quota in own), default=0)
        own.sort(key=lambda quota: -getattr(quota, measure))
        least = {quota.period: quota for quota in own if quota.closeness == closest}
        for quota in (*least.values(), *(quota for quota in speaking if quota.is_shared)):
            binding.setdefault(quota, []).append(measure)
    return binding


def _balances(person: Person, quota: Quota, measures: list[str]) -> list[Balance]:
    whose = Q(person__groups=quota.group_id) if quota.is_shared else Q(person=person)
    spent = _spent(whose, Charge.objects.all(), quota.period)
    extra = _totals(Adjustment.objects.filter(whose, counts_at__gte=Period(quota.period).start()))
    return [
        Balance(name, quota.period, getattr(quota, name) + extra[name], spent[name], quota)
        for name in measures
    ]


def _spent(whose: Q, charges: QuerySet[Any], period: str) -> dict[str, int]:
    # In this order, a job that is settled in between is counted twice rather than missed.
    reserved = _totals(Reservation.objects.filter(whose))
    charged = _totals(charges.filter(whose, recorded_at__gte=Period(period).start()))
    return {measure: reserved[measure] + charged[measure] for measure in MEASURES}


def _totals(rows: QuerySet[Any]) -> dict[str, int]:
    sums = rows.aggregate(*(Sum(measure) for measure in MEASURES))
    return {measure: sums[f"{measure}__sum"] or 0 for measure in MEASURES}
