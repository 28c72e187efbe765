"""A month's printing between us and one other department, in both directions."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from django.db.models import Count, QuerySet, Sum

from govprint.accounting.models import Charge, VisitorCharge

COLUMNS = (
    *("reference", "printed_at", "printer"),
    *("impressions", "color_impressions", "sheets", "estimated"),
)


@dataclass(frozen=True)
class Side:
    """One direction of a statement, with its charges."""

    direction: str
    title: str
    lines: QuerySet[Any]

    def totals(self) -> dict[str, int]:
        sums = {f"all_{name}": Sum(name, default=0) for name in COLUMNS[3:6]}
        return self.lines.aggregate(jobs=Count("pk"), **sums)


def statement(slug: str, year: int, month: int) -> list[Side]:
    """Returns both directions of a month's statement with the department of this short name.

    Months are in UTC, so that departments in different time zones agree on where one ends.
    """
    start = datetime(year, month, 1, tzinfo=UTC)
    end = (start + timedelta(days=31)).replace(day=1)
    within = {"printed_at__gte": start, "printed_at__lt": end}
    ours = Charge.objects.filter(partner__slug=slug, **within)
    theirs = VisitorCharge.objects.filter(home__slug=slug, **within)
    return [
        Side("outbound", "Our people, at their printers", ours.order_by("reference", "pk")),
        Side("inbound", "Their people, at our printers", theirs.order_by("reference", "pk")),
    ]
