"""Quotas, for our own people and for visitors, and the periods over which they count."""

from datetime import datetime, time, timedelta

from django.db import models
from django.utils import timezone

from govprint.partners.models import Home
from govprint.policy.models import PERSON_OR_GROUP, ForPeople


class Period(models.TextChoices):
    DAY = "day"
    WEEK = "week"
    MONTH = "month"
    YEAR = "year"

    def start(self) -> datetime:
        """Returns when the present period began, in the service's time zone.

        Weeks start on Monday.
        """
        today = timezone.localdate()
        first = {
            Period.DAY: today,
            Period.WEEK: today - timedelta(days=today.weekday()),
            Period.MONTH: today.replace(day=1),
            Period.YEAR: today.replace(month=1, day=1),
        }[self]
        return timezone.make_aware(datetime.combine(first, time.min))


class Allowance(models.Model):
    """The most that may be printed in each period. A null sets no limit on that measure."""

    period = models.CharField("each", max_length=8, choices=Period, default=Period.MONTH)
    impressions = models.PositiveIntegerField(
        null=True, blank=True, help_text="An impression is one printed side of a sheet."
    )
    color_impressions = models.PositiveIntegerField("colour impressions", null=True, blank=True)

    class Meta:
        abstract = True


class Quota(ForPeople, Allowance):
    """An allowance for a person, a group or everyone. `accounting/quota.py` says which bind."""

    guest_impressions = models.PositiveIntegerField(
        "impressions at partners", null=True, blank=True
    )
    is_shared = models.BooleanField(
        "shared",
        default=False,
        help_text="One allowance for the whole group. Otherwise each member has this much.",
    )

    class Meta:
        constraints = [
            PERSON_OR_GROUP,
            models.CheckConstraint(
                condition=models.Q(is_shared=False) | models.Q(group__isnull=False),
                name="only_groups_share",
                violation_error_message="Only a group can share a quota.",
            ),
        ]

    def __str__(self) -> str:
        return f"Quota for {self.audience}"


class VisitorQuota(Allowance):
    """How much all the people of one other department may print at our printers."""

    home = models.ForeignKey(Home, models.CASCADE, related_name="+", verbose_name="department")

    def __str__(self) -> str:
        return f"Quota for visitors from {self.home}"
