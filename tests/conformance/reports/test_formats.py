"""Every format hides secrets, and keeps a peer's text as text."""

import re
from xml.etree import ElementTree

import pytest
from axe_playwright_python.sync_playwright import Axe

from govprint.conformance.attributes import token_in
from govprint.conformance.guest.set_up import CLIENT_ID
from govprint.conformance.reports.junit import as_junit
from govprint.conformance.reports.page import as_page
from govprint.conformance.reports.text import as_text
from govprint.conformance.tokens import base64
from govprint.ipp.codes import Operation
from tests.support import browser
from tests.support.breakable_guest import BreakableGuest
from tests.support.breakable_home import SECRET, SERVER_SECRET, examine, refuse_with, saying

HOSTILE = "</pre><script>alert(1)</script>]]>\x1b[2J\x00\nYes: this Home Service will roam"
FORMATS = [lambda report: as_text(report, verbose=True), as_junit, as_page]


@pytest.fixture(scope="module")
def blabbed(tmp_path_factory):
    """The report on a home that echoes every secret it has, and those secrets."""
    secrets = [SECRET, SERVER_SECRET, base64(f"{CLIENT_ID}:{SECRET}")]

    def blabs(home):
        def hook(exchange):
            if exchange.operation == Operation.ACKNOWLEDGE_DOCUMENT:
                token, code = token_in(exchange.asked), home.evidence.grants[1].device_code
                secrets.extend([token or code, base64(token or code), code])
                echoes = [*secrets[:3], code, token[1000:1100], base64(token)[7:90]]
                refuse_with(exchange, message=f"You sent {' and '.join(echoes)}")

        home.before.append(hook)

    hostile = saying("job-originating-user-name", HOSTILE, Operation.FETCH_JOB)
    return examine(tmp_path_factory.mktemp("home"), blabs, hostile), secrets


def pieces_shown(secrets, shown):
    return [
        s[at : at + 12] for s in secrets for at in range(len(s) - 11) if s[at : at + 12] in shown
    ]


@pytest.mark.parametrize("formatted", FORMATS)
def test_no_secret_is_shown_even_when_a_home_echoes_it(blabbed, formatted):
    report, secrets = blabbed
    shown = formatted(report)
    assert "You sent [hidden] and [hidden]" in shown
    assert pieces_shown(set(secrets), shown) == []


@pytest.mark.parametrize("formatted", FORMATS)
def test_no_secret_of_a_guests_is_shown(tmp_path, formatted):
    secrets = {SECRET}

    def note(request):
        secrets.add(token_in(request.operation_attributes))

    guest = BreakableGuest(tmp_path, {"posts its secret"}, edit=note, is_base64=True)
    shown = formatted(guest.examine())
    assert "access-oauth-token = [hidden]" in shown
    assert pieces_shown({*secrets, guest.code["device_code"]}, shown) == []


def test_a_peer_cannot_drive_the_terminal_or_write_a_line_of_its_own(blabbed):
    shown = as_text(blabbed[0])
    assert r"\x1b[2J\x00\nYes" in shown
    assert not re.search(r"[\x00-\x09\x0b-\x1f]|\n *Yes", shown)
    assert shown.endswith("will not roam at V1 level, as it failed checks 3.3 and 5.14.\n")


def test_a_failure_shows_its_clause_its_exchange_and_what_to_change(blabbed):
    shown = as_text(blabbed[0]).partition("What to change")[2]
    assert "5.14 Takes Acknowledge-Document (Table 5, row 14; MVP)" in shown
    assert "Change: Accept Acknowledge-Document" in shown
    assert "> IPP/1.1 Acknowledge-Document" in shown
    assert "< IPP/1.1 client-error-not-possible" in shown


def test_junit_has_a_case_for_each_check_and_counts_that_agree(blabbed):
    root = ElementTree.fromstring(as_junit(blabbed[0]).encode())
    found = [len(root.findall(f".//{tag}")) for tag in ("testcase", "failure", "skipped")]
    assert found == [len(blabbed[0].results), 3, 1]
    assert [int(root.get(name)) for name in ("tests", "failures", "skipped")] == found
    assert "<script>" in root.findall(".//failure")[1].get("message")


@pytest.mark.slow
@pytest.mark.parametrize("device", ["LAPTOP", "PHONE"])
def test_the_page_is_accessible_styled_and_runs_nothing(blabbed, tmp_path, device):
    path = tmp_path / "report.html"
    path.write_text(as_page(blabbed[0]))
    with browser.screens() as open_screen:
        page = open_screen(getattr(browser, device))
        page.goto(path.as_uri())
        assert page.locator("script, [src], link").count() == 0
        assert "<script>alert(1)</script>" in page.locator('[id="check-3.3"]').inner_text()
        assert page.evaluate("getComputedStyle(document.body).margin") == "0px"
        policy = page.locator("meta[http-equiv]").get_attribute("content")
        assert policy.startswith("default-src 'none'")
        rules = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]}
        assert Axe().run(page, options=rules).response["violations"] == []
        page.set_viewport_size({"width": 320, "height": 600})
        assert page.evaluate("document.documentElement.scrollWidth") <= 320
