import json
from base64 import b64encode, urlsafe_b64encode
from urllib.parse import quote, quote_plus

import pytest

from govprint.conformance.exchanges import Body, Exchange
from govprint.conformance.redaction import Secrets

SECRET = 'q8~?>Zr "7+mW/x2\\&Kd94~~Tb0eLs>'


@pytest.fixture
def secrets():
    known = Secrets()
    known.add(SECRET)
    return known


@pytest.mark.parametrize(
    "spelling",
    [
        SECRET,
        SECRET[:12],
        SECRET[12:],
        quote(SECRET, safe=""),
        quote_plus(SECRET),
        json.dumps(SECRET)[1:-1],
        SECRET.encode().hex(),
    ],
)
def test_a_secret_is_hidden_whole_cut_or_encoded(secrets, spelling):
    assert secrets.hide(f"I got {spelling} from you") == "I got [hidden] from you"


@pytest.mark.parametrize("encode", [b64encode, urlsafe_b64encode])
@pytest.mark.parametrize("before", ["", "a:", "ab:", "abc:"])
def test_a_secret_is_hidden_wherever_it_starts_in_base64(secrets, encode, before):
    shown = secrets.hide(encode(f"{before}{SECRET}".encode()).decode())
    start, _, end = shown.partition("[hidden]")
    assert len(start) <= len(before) * 4 // 3 + 1
    assert len(end.rstrip("=")) <= 1


@pytest.mark.parametrize(
    "body",
    [
        Body({}, b'{"access_token": "Zm9vYmFyMTIz", "cut short'),
        Body({}, b"client_id=kit&client_secret=Zm9vYmFyMTIz"),
        Body({"authorization": "Bearer Zm9vYmFyMTIz"}),
        Body({"authorization": f"Basic {b64encode(b'kit:Zm9vYmFyMTIz').decode()}"}),
    ],
)
def test_a_secret_is_learnt_from_where_it_travels(body):
    known = Secrets()
    known.learn(Exchange("POST", "/", Body(), body))
    assert known.hide("kit sent Zm9vYmFyMTIz") == "kit sent [hidden]"


def test_control_characters_are_spelt_out_and_a_line_stays_one_line(secrets):
    said = "a\x1b[2J\x00\r\n\x9b\u202e\ud800\uffff é"
    assert secrets.line(said) == r"a\x1b[2J\x00\r\n\x9b\u202e\ud800\uffff é"


def test_a_secret_is_hidden_before_a_long_line_is_cut(secrets):
    assert secrets.line(f"{'.' * 595}{SECRET}").endswith(".[hidd...")
