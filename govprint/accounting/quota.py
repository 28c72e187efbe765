"""How much a person, or a visiting department, may still print.

No running total is stored. A balance is worked out each time: the quota's limit, plus this period's
top-ups and refunds, less this period's charges and every open reservation. The gate
(`govprint/releases/gate.py`) checks the balance and makes its reservations in one transaction, so
jobs that are still printing already count.

Several quotas may cover one person. For each measure the closest decides: the person's own, then
their groups', then everyone's. A group's shared quota always binds as well.
"""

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

# What a quota can limit. Each key is a field of quotas and ledger rows, with its words for people.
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
    """What one quota allows of one measure in the present period, and how much is spent."""

    measure: str
    period: str
    allowed: int
    """The quota's limit, plus this period's top-ups and refunds."""
    spent: int
    """What has been charged in this period, plus what is reserved."""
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
    """Returns a usage as an amount of each measure. `as_guest` means at a partner's printer."""
    return {
        "impressions": usage.impressions,
        "color_impressions": usage.color_impressions,
        "guest_impressions": usage.impressions if as_guest else 0,
    }


def balances_of(person: Person, *, lock: bool = False) -> list[Balance]:
    """Returns a balance for each limit that binds the person.

    With `lock`, shared quotas are locked until the transaction ends, so their members take turns.
    """
    quotas = list(Quota.objects.filter(Quota.covering(person)).order_by("pk"))
    if lock and (shared := [quota.pk for quota in quotas if quota.is_shared]):
        list(Quota.objects.filter(pk__in=shared).order_by("pk").select_for_update())
    return [
        balance
        for quota, measures in _binding(quotas).items()
        for balance in _balances(person, quota, measures)
    ]


def check_quota(person: Person, wanted: Mapping[str, int]) -> None:
    """Raises Refusal if `wanted` is more than is left of any balance. Call it in a transaction."""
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
    """Raises Refusal if `wanted` would take a department's visitors over their limit here.

    Call it in a transaction. It locks the quotas, so that the department's visitors take turns.
    """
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
    """Returns the quotas that bind, each with the measures for which it does.

    For each measure, every shared quota binds. Of the others, only the closest to the person count,
    and of those the smallest for each period.
    """
    binding: dict[Quota, list[str]] = {}
    for measure in MEASURES:
        speaking = [quota for quota in quotas if getattr(quota, measure) is not None]
        own = [quota for quota in speaking if not quota.is_shared]
        closest = max((quota.closeness for quota in own), default=0)
        # The smallest goes last, so that it is the one that `least` keeps for its period.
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
    # Reservations are read first, so a job settled between the reads is counted twice, not missed.
    reserved = _totals(Reservation.objects.filter(whose))
    charged = _totals(charges.filter(whose, recorded_at__gte=Period(period).start()))
    return {measure: reserved[measure] + charged[measure] for measure in MEASURES}


def _totals(rows: QuerySet[Any]) -> dict[str, int]:
    sums = rows.aggregate(*(Sum(measure) for measure in MEASURES))
    return {measure: sums[f"{measure}__sum"] or 0 for measure in MEASURES}
