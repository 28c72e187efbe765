"""Adds up charges and jobs into the figures that admin's dashboard shows."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

from django.db.models import Count, Q, QuerySet, Sum
from django.db.models.functions import TruncDate
from django.utils import timezone

from govprint.accounting.models import Charge, VisitorCharge
from govprint.jobs.models import Job, Stage

Series = list[tuple[str, int]]


@dataclass(frozen=True)
class Figures:
    """The dashboard's totals, and its impressions by day and by group, printer and department."""

    totals: dict[str, int]
    by_day: list[tuple[date, int]]
    rankings: dict[str, Series]


def figures(days: int) -> Figures:
    """Returns the figures for the last `days` days, today included, in the service's time zone."""
    first = timezone.localdate() - timedelta(days=days - 1)
    since = timezone.make_aware(datetime.combine(first, time.min))
    charges = Charge.objects.filter(printed_at__gte=since)
    visitors = VisitorCharge.objects.filter(printed_at__gte=since)
    daily = dict(charges.values_list(TruncDate("printed_at")).annotate(Sum("impressions")))
    every_day = (first + timedelta(days=number) for number in range(days))
    return Figures(
        totals={**_printed(charges), **_never_released(since)},
        by_day=[(day, daily.get(day, 0)) for day in every_day],
        rankings={
            "By group": _ranking(charges, "person__groups__name", "In no group"),
            "By printer of ours": _ranking(charges.filter(partner=None), "printer"),
            "Our people, by partner": _ranking(charges.exclude(partner=None), "partner__name"),
            "Visitors, by department": _ranking(visitors, "home__name"),
        },
    )


def _printed(charges: QuerySet[Charge]) -> dict[str, int]:
    return charges.aggregate(
        all_impressions=Sum("impressions", default=0),
        all_sheets=Sum("sheets", default=0),
        in_color=Sum("color_impressions", default=0),
        on_two_sides=Sum("impressions", filter=Q(two_sided=True), default=0),
        to_check=Count("pk", filter=Q(flagged=True, refund=None)),
    )


def _never_released(since: datetime) -> dict[str, int]:
    """Counts the submitted jobs that were cancelled without a release, and the sheets saved."""
    dropped = Job.objects.filter(
        stage=Stage.CANCELED, completed_at__gte=since, processing_at=None, parent=None, home=None
    )
    return dropped.aggregate(jobs_never_released=Count("pk"), sheets_saved=Sum("sheets", default=0))


def _ranking(rows: QuerySet[Any], field: str, unnamed: str = "Not named") -> Series:
    """Returns the impressions for each value of `field`, with the largest first."""
    totals = rows.values_list(field).annotate(total=Sum("impressions")).order_by("-total", field)
    return [(name or unnamed, total) for name, total in totals]
