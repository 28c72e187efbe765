"""The kit against a Home Service that was written without sight of it."""

from dataclasses import replace

import pytest

from govprint.conformance.certificates import issue
from govprint.conformance.checks import Level
from govprint.conformance.home.target import Target
from govprint.conformance.redaction import Secrets
from govprint.conformance.runs import run_home
from tests.support import wire
from tests.support.breakable_home import QUICK
from tests.support.other_home.jobs import Document, Job, ticket
from tests.support.other_home.readings import BROKEN, FAIR
from tests.support.other_home.service import HomeService
from tests.support.other_home.switches import BUSY, HTTP_429, HTTP_503, UPN

READINGS = {each.name: each for each in FAIR + BROKEN}
# In every reading, that home has only a sketch of subscriptions, and does not count impressions.
ALWAYS = {"5.4", "8.10", "10.2", "10.3", "N.1", "N.2"}
PATIENT = replace(QUICK, wait=30, event=1, pause=0.05)


def examine(folder, name, timing=QUICK, document=None, **switches):
    """Returns the report on a reading. The person's job is like the reading's first document."""
    reading, held = READINGS[name], {}
    model = document or reading.jobs[0].documents[0]
    (folder / "ca.pem").write_text(issue(folder / "home.pem", "localhost"))
    switches = replace(reading.switches, interval=0, on_login_host=(), **switches)

    def operator(step):
        if step.kind == "hold":
            options = ticket(**step.facts["ticket"])
            held[step.facts["file"]] = Job(replace(model, ticket=options, told={}))
        elif step.kind == "approve":
            home.printer.jobs.append(job := held[step.facts["file"]])
            job.id = len(home.printer.jobs)
        if "user_code" in step.facts:
            home.oauth.approve(step.facts["user_code"], step.kind == "approve")
        return True

    with HomeService(switches, [], folder / "home.pem") as home:
        has_metadata = bool(switches.metadata_path)
        target = Target(
            url=home.oauth.issuer,
            printer_uri=home.printer.uri,
            client_id=switches.client_id,
            client_secret=switches.client_secret,
            user=UPN,
            device_endpoint="" if has_metadata else home.oauth.device_endpoint,
            token_endpoint="" if has_metadata else home.oauth.token_endpoint,
            scope=switches.scope,
            ca_file=folder / "ca.pem",
            uses_environment=False,
        )
        return run_home(target, Level.MVP, operator, timing, Secrets(), folder)


def blamed(report):
    return {each.check.id for each in report.failures} - ALWAYS


@pytest.mark.parametrize(
    "name",
    [
        "lenient",
        "keycloak",
        "secret-with-special-characters-not-form-decoded",
        "refuses-unknown-form-parameters",
        "json-only-if-accepted",
        "pending-with-http-200",
        "closes-each-connection-unannounced",
        "processing-before-completed",
        "reports-need-state-reasons",
        "reports-hold-only-status-or-bad-request",
        "lists-jobs-after-acknowledgement",
        "token-as-text-only",
        "long-token-whole",
        "oauth-uri-is-the-printers-own",
        "holds-jpeg-and-reads-the-devices-formats",
    ],
)
def test_a_fair_reading_fails_nothing_more(tmp_path, name):
    report = examine(tmp_path, name)
    assert (blamed(report), report.stopped) == (set(), "")


def test_a_home_that_lists_with_no_token_is_not_blamed_for_fetch_document_too(tmp_path):
    report = examine(tmp_path, "token-checked-only-on-fetch-document-or-not-authorized")
    assert blamed(report) == {"3.6"}
    assert "It takes the token inside document-access." in report.readings


def test_a_home_that_ignores_the_token_is_not_said_to_take_it(tmp_path):
    report = examine(tmp_path, "lenient", token_for=(), carriers=())
    assert blamed(report) == {"3.6", "3.12a"}
    assert not [each for each in report.readings if "token" in each]


@pytest.mark.parametrize(
    ("what", "how"),
    [("token", HTTP_503), ("Get-Jobs", HTTP_429), ("Acknowledge-Job", BUSY)],
)
def test_a_home_that_is_busy_for_a_moment_is_asked_again(tmp_path, what, how):
    report = examine(tmp_path, "lenient", PATIENT, outages={what: (how, 0.5)})
    assert (blamed(report), report.stopped) == (set(), "")


@pytest.mark.parametrize("status", [wire.NOT_FOUND, wire.NOT_POSSIBLE])
def test_a_late_document_is_waited_for_however_it_is_refused(tmp_path, status):
    late = Document("A", fetchable_after=0.7)
    assert blamed(examine(tmp_path, "lenient", PATIENT, late, early_document=status)) == set()


@pytest.mark.parametrize(
    ("name", "checks"),
    [
        ("printer-always-503", "6.3"),
        ("no-fetch-document", "5.12"),
        ("document-never-fetchable", "5.12"),
        ("holds-a-damaged-pdf", "5.13"),
        ("token-answer-has-no-token", "2.9a"),
        ("token-never-accepted-an-empty-list", "5.8"),
        ("token-revoked-after-acknowledge-job", "5.12"),
    ],
)
def test_a_broken_reading_fails_its_own_row(tmp_path, name, checks):
    assert blamed(examine(tmp_path, name)) == set(checks.split())
