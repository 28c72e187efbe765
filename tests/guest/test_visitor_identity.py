import pytest

from govprint.guest.manners import Access
from govprint.guest.visitor_identity import claims_with, name_in, owners_to_print_for

VISITOR, OTHER = "staff@home.example", "colleague@home.example"


@pytest.mark.parametrize(
    ("claims", "owners", "taken"),
    [
        ({}, [VISITOR], [VISITOR]),
        ({}, [VISITOR, VISITOR.upper()], [VISITOR, VISITOR.upper()]),
        ({}, [VISITOR, OTHER], []),
        ({"sub": VISITOR.upper()}, [VISITOR, OTHER], [VISITOR]),
        ({"preferred_username": "staff"}, [VISITOR, OTHER], [VISITOR]),
        ({"upn": VISITOR}, [OTHER], []),
        ({"upn": VISITOR}, ["staff@elsewhere.example"], []),
        ({"sub": "00u1a2b3", "email": "alias@home.example"}, [VISITOR], [VISITOR]),
    ],
)
def test_nobody_elses_job_is_printed_for_a_visitor(claims, owners, taken):
    assert owners_to_print_for(claims, owners) == set(taken)


@pytest.mark.parametrize("token", ["opaque", "a.b.c", "a.W10.c", "a.\N{SNOWMAN}.c", None, 7])
def test_a_token_that_names_nobody_is_no_error(token):
    assert name_in(claims_with({"access_token": token})) == ""


def test_an_id_is_not_taken_for_a_name():
    assert name_in({"sub": "00u1a2b3"}) == ""
    assert name_in({"preferred_username": "staff", "upn": VISITOR}) == VISITOR


@pytest.mark.parametrize("quoted", ["t0ken" * 8, "t0ken" * 5, "dDBrZW50MGtlbnQwa2VudDBr"])
def test_a_token_that_a_home_quotes_is_not_kept_for_admin(quoted):
    said = Access("us", "t0ken" * 8).hidden_in(f"Bad token {quoted} here")
    assert said == "Bad token (the token) here"
