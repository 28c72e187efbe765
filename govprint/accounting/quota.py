"""How much a person may still print."""

from dataclasses import dataclass
from http import HTTPStatus

from django.db.models import Sum
from django.template.defaultfilters import pluralize
from django.utils import timezone

from govprint.accounting.models import Charge, Quota, Reservation
from govprint.people.models import Person
from govprint.refusals import Refusal


@dataclass(frozen=True)
class Balance:
    allowed: int
    spent: int
    """Charged this month, or reserved now."""

    @property
    def left(self) -> int:
        return max(self.allowed - self.spent, 0)


def balance_of(person: Person) -> Balance | None:
    """None when no quota covers them. The closest quota decides; between equals, the least."""
    quotas = Quota.objects.filter(Quota.covering(person))
    quota = min(quotas, key=lambda quota: (-quota.closeness, quota.impressions), default=None)
    if quota is None:
        return None
    month = timezone.localtime().replace(day=1, hour=0, minute=0, second=0, microsecond=0)
    # In this order, a job that is settled in between is counted twice rather than missed.
    spending = (Reservation.objects.all(), Charge.objects.filter(recorded_at__gte=month))
    total = Sum("impressions", default=0)
    spent = sum(rows.filter(person=person).aggregate(total=total)["total"] for rows in spending)
    return Balance(quota.impressions, spent)


def check_quota(person: Person, impressions: int) -> None:
    balance = balance_of(person)
    if balance and impressions > balance.left:
        raise Refusal(
            "quota_exceeded",
            f"This would print {impressions:,} side{pluralize(impressions)}, and your quota has "
            f"{balance.left:,} left this month. Print less, or ask your administrator for more.",
            HTTPStatus.FORBIDDEN,
        )
