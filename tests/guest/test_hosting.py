from django.utils import timezone

from govprint.accounting.models import Charge, Reservation, VisitorQuota
from govprint.guest.tasks import advance_visit, start_visit
from govprint.releases.models import Release
from tests.support import wire
from tests.support.faulty_printer import faulty_printer
from tests.support.pdfs import make_pdf
from tests.support.service import (
    add_network_printer,
    approve,
    downloaded,
    fresh,
    hold,
    pages_for,
    paper,
    refusal_code,
    run_work,
)


def visit_with(home, printer, *jobs):
    visit = start_visit(printer, home)
    approve(jobs[0].owner, visit.user_code, *jobs)
    run_work()
    advance_visit.schedule(visit.pk)
    run_work()
    return fresh(visit)


def test_only_some_printers_take_guests(home, lobby):
    lobby.takes_guests = False
    assert refusal_code(start_visit, lobby, home) == "guests_not_taken"


def test_a_visiting_department_is_held_to_its_limit(home, owner, lobby):
    VisitorQuota.objects.create(home=home, impressions=3)
    first, second = hold(owner), hold(owner)
    visit = visit_with(home, lobby, first, second)

    assert (visit.state, len(paper(lobby))) == ("failed", 1)
    assert "reached their limit" in visit.message
    assert sorted(fresh(job).stage for job in (first, second)) == ["completed", "held"]
    assert visit_with(home, lobby, hold(owner, make_pdf(1))).state == "completed"
    assert refusal_code(start_visit, lobby, home) == "visitor_quota_exceeded"
    assert not Reservation.objects.exists()


def test_a_visiting_department_can_be_kept_from_colour(home, owner, lobby):
    home.allows_color = False
    home.save()
    visit_with(home, lobby, hold(owner, make_pdf(color=[1])))

    assert paper(lobby)[0][1]["print-color-mode"] == "monochrome"
    assert Charge.objects.get().color_impressions == 0


def test_the_two_sides_of_a_statement_agree_line_by_line(admin_pages, home, owner, lobby, basic):
    for printer in (lobby, basic):
        visit_with(home, printer, hold(owner, make_pdf(3, color=[1]), sides="two-sided-long-edge"))
    month = f"{timezone.now():%Y-%m}"
    as_home, as_host = (
        downloaded(
            admin_pages.get("/admin/statement/", {"department": slug, "month": month, "csv": 1})
        )
        for slug in ("beta", "alpha")
    )

    assert [row[1:] for row in as_home] == [row[1:] for row in as_host]
    assert sorted(row[3:7] for row in as_home[1:]) == [
        ["Basic", "3", "0", "3"],
        ["Lobby", "3", "1", "2"],
    ]
    assert (as_home[1][0], as_host[1][0]) == ("outbound", "inbound")
    assert (
        "Total of 2 jobs"
        in admin_pages.get("/admin/statement/", {"department": "beta", "month": month}).text
    )


def test_the_visitors_phone_shows_the_printers_problem(home, owner):
    with faulty_printer() as device:
        printer = add_network_printer(device.uri)
        device.attributes["printer-state-reasons"] = (wire.KEYWORD, "media-jam-error")
        visit_with(home, printer, hold(owner))

    assert "has a paper jam" in pages_for(owner).get(f"/releases/{Release.objects.get().pk}/").text
