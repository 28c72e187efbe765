import pytest

from govprint.documents.counting import Contents, Usage, count, share_of
from govprint.documents.fitting import Capabilities, fit
from govprint.documents.media import A3, A4, LETTER
from govprint.documents.ticket import Ticket, parse_page_ranges

DUPLEX = "two-sided-long-edge"
FIVE = Contents(5, frozenset({2}))
BASIC = Capabilities(color=False, duplex=False, media=(A4,), finishings=())


@pytest.mark.parametrize(
    ("documents", "ticket", "usage"),
    [
        ([FIVE], Ticket(), Usage(5, 1, 5)),
        ([FIVE], Ticket(copies=3, number_up=2, sides=DUPLEX), Usage(9, 3, 6)),
        ([FIVE], Ticket(print_color_mode="monochrome"), Usage(5, 0, 5)),
        ([FIVE], Ticket(page_ranges=((3, 3), (5, 99))), Usage(2, 0, 2)),
        ([FIVE], Ticket(page_ranges=((6, 9),)), Usage(0, 0, 0)),
        ([FIVE, Contents(1)], Ticket(sides=DUPLEX), Usage(6, 1, 4)),
    ],
)
def test_counts(documents, ticket, usage):
    assert count(documents, ticket) == usage


def test_part_of_a_job_has_its_share_of_colour_and_sheets():
    assert share_of(Usage(10, 4, 5), 5) == Usage(5, 2, 3)


def test_a_lesser_printer_gets_the_five_translations():
    asked = Ticket(2, DUPLEX, A3, "color", finishings=("staple", "punch"))
    fitted = fit(asked, BASIC)
    assert fitted.ticket == Ticket(copies=2, print_color_mode="monochrome")
    assert len(fitted.changes) == 5


def test_letter_becomes_a4_and_the_change_is_explained():
    fitted = fit(Ticket(media=LETTER, print_color_mode="monochrome"), BASIC)
    assert fitted.ticket.media == A4
    assert fitted.changes == ("On A4, because the printer has no Letter paper.",)


def test_a_ticket_that_fits_is_left_alone():
    asked = Ticket(2, DUPLEX, A3, "color", finishings=("staple",))
    assert (fit(asked, Capabilities()).ticket, fit(asked, Capabilities()).changes) == (asked, ())


@pytest.mark.parametrize("typed", ["1-3,7", " 1 – 3 ; 7 ", "7, 1-2, 2-3,", "1-3 7"])
def test_page_ranges_are_read_as_people_type_them(typed):
    assert parse_page_ranges(typed) == ((1, 3), (7, 7))


@pytest.mark.parametrize("typed", ["0", "3-1", "one", "1-2-3", "-4"])
def test_a_bad_page_range_is_quoted(typed):
    with pytest.raises(ValueError, match=f"“{typed}”"):
        parse_page_ranges(typed)
