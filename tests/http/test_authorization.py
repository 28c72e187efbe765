import pytest

from govprint.http.authorization import basic_credentials, bearer_token


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Basic dGVzdDoxMjPCow==", ("test", "123£")),  # RFC 7617 section 2.1.
        ("  bAsIc   YTpiOmM= ", ("a", "b:c")),
        ("Basic bm8gY29sb24=", None),
        ("Basic !", None),
        ("Bearer YTpi", None),
        ("", None),
    ],
)
def test_basic_credentials_are_read_or_else_ignored(header, expected):
    assert basic_credentials(header) == expected


def test_a_bearer_token_is_read_only_under_its_own_scheme():
    assert [bearer_token(each) for each in ("bearer abc", "Basic abc", "")] == ["abc", None, None]
