import pytest
from django.contrib.auth.models import Group

from govprint.accounting.reports import figures
from govprint.jobs.cancellation import cancel
from tests.support.pdfs import make_pdf
from tests.support.service import downloaded, hold, printed


def test_the_dashboard_adds_up(admin_pages, owner, colleague, lobby, basic):
    owner.groups.add(Group.objects.create(name="<b>Design"))
    printed(owner, lobby, make_pdf(4, color=[1, 2]), sides="two-sided-long-edge")
    printed(colleague, basic, make_pdf(6))
    cancel(hold(owner, make_pdf(7)))
    found = figures(7)

    assert found.totals | {"all_impressions": 10, "in_color": 2, "on_two_sides": 4} == found.totals
    assert (found.totals["sheets_saved"], found.totals["jobs_never_released"]) == (7, 1)
    assert [total for _, total in found.by_day] == [0] * 6 + [10]
    assert found.rankings["By group"] == [("In no group", 6), ("<b>Design", 4)]
    assert found.rankings["By printer of ours"] == [("Basic", 6), ("Lobby", 4)]
    page = admin_pages.get("/admin/dashboard/").text
    assert all(text in page for text in ("20%", "40%", "&lt;b&gt;Design"))
    assert ["By group", "<b>Design", "4"] in downloaded(admin_pages.get("/admin/dashboard/?csv"))


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("+cmd|' /C calc'!A0", "'+cmd|' /C calc'!A0"),
        ("-2", "'-2"),
        (" @SUM(A1)", "' @SUM(A1)"),
        ("Hall;=1+1", "Hall;'=1+1"),
        ('Café, "2-B"', 'Café, "2-B"'),
    ],
)
def test_no_exported_cell_can_run_as_a_formula(admin_pages, owner, lobby, name, cell):
    lobby.name = name
    lobby.save()
    chosen = {"action": "export", "_selected_action": printed(owner, lobby).pk}
    header, row = downloaded(admin_pages.post("/admin/accounting/charge/", chosen))

    assert dict(zip(header, row, strict=True))["printer"] == cell
