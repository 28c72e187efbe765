"""The admin pages that add charges up: the dashboard and the monthly statements."""

from typing import Any

from django import forms
from django.contrib import admin
from django.core.cache import cache
from django.http import HttpRequest, HttpResponseBase
from django.urls import path
from django.utils import timezone

from govprint.accounting import reports, statements
from govprint.admin_support import admin_page, require
from govprint.audit.csv_export import download
from govprint.partners.models import Home, Partner

# The numbers of days that the dashboard can cover.
SPANS = (7, 30, 90, 365)
CACHE_SECONDS = 60
BUSY_IMPRESSIONS = 100_000
LINES_SHOWN = 200


def dashboard(request: HttpRequest) -> HttpResponseBase:
    require(request, "accounting.view_charge")
    days = next((span for span in SPANS if str(span) == request.GET.get("days")), 30)
    figures = _figures(days)
    if "csv" in request.GET:
        daily = [(day.isoformat(), total) for day, total in figures.by_day]
        tables = {"Totals": list(figures.totals.items()), "By day": daily, **figures.rankings}
        rows = [(title, *row) for title, series in tables.items() for row in series]
        return download(request, f"printing-{days}-days.csv", ("table", "name", "value"), rows)
    return admin_page(
        request,
        "admin/accounting/dashboard.html",
        "Dashboard",
        days=days,
        spans=SPANS,
        totals=figures.totals,
        columns=_columns(figures.by_day),
        peak=max(total for _, total in figures.by_day),
        rankings=figures.rankings,
    )


def _figures(days: int) -> reports.Figures:
    """Returns the figures, which are cached only if they cover over `BUSY_IMPRESSIONS`.

    A small service's are quick to add up, and so are always fresh.
    """
    figures: reports.Figures | None = cache.get(f"dashboard-{days}")
    if figures is None:
        figures = reports.figures(days)
        if figures.totals["all_impressions"] > BUSY_IMPRESSIONS:
            cache.set(f"dashboard-{days}", figures, CACHE_SECONDS)
    return figures


def _columns(by_day: list[tuple[Any, int]]) -> list[dict[str, Any]]:
    """Returns the bars of a chart that is 100 units high, and one unit wide for each day.

    A day with any printing gets a bar at least one unit high.
    """
    peak = max(total for _, total in by_day) or 1
    heights = [max(round(100 * total / peak), min(total, 1)) for _, total in by_day]
    return [
        {"day": day, "total": total, "height": height, "top": 100 - height}
        for (day, total), height in zip(by_day, heights, strict=True)
    ]


def _departments() -> list[tuple[str, str]]:
    both = (row for kind in (Home, Partner) for row in kind.objects.values_list("slug", "name"))
    return sorted(dict(both).items(), key=lambda row: row[1])


class StatementForm(forms.Form):
    department = forms.ChoiceField(choices=_departments)
    month = forms.RegexField(
        r"^20\d\d-(0[1-9]|1[0-2])\Z",
        initial=lambda: f"{timezone.now():%Y-%m}",
        widget=forms.TextInput({"type": "month"}),
        error_messages={"invalid": "Write the month like 2026-04."},
    )


def statement(request: HttpRequest) -> HttpResponseBase:
    require(request, "accounting.view_charge", "accounting.view_visitorcharge")
    form, shown = StatementForm(request.GET or None), []
    if form.is_valid():
        slug, month = form.cleaned_data["department"], form.cleaned_data["month"]
        sides = statements.statement(slug, *map(int, month.split("-")))
        if "csv" in request.GET:
            rows = (
                (side.direction, *line)
                for side in sides
                for line in side.lines.values_list(*statements.COLUMNS).iterator()
            )
            header = ("direction", *statements.COLUMNS)
            return download(request, f"statement-{slug}-{month}.csv", header, rows)
        shown = [(side.title, side.totals(), side.lines[:LINES_SHOWN]) for side in sides]
    template = "admin/accounting/statement.html"
    return admin_page(request, template, "Monthly statement", form=form, sides=shown)


urlpatterns = [
    path("dashboard/", admin.site.admin_view(dashboard), name="admin-dashboard"),
    path("statement/", admin.site.admin_view(statement), name="admin-statement"),
]
