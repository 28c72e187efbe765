"""The kit passes every fair reading of a home, and reports clearly on one that cannot be tested."""

import random
import ssl
import threading
import time
from dataclasses import replace
from itertools import count

import pytest

from govprint.conformance.attributes import A3, access_of, text, token_in
from govprint.conformance.checks import Level, Verdict
from govprint.conformance.exchanges import Body
from govprint.conformance.guest.authorization_server import answer_json
from govprint.conformance.guest.evidence import USER
from govprint.conformance.reports.junit import as_junit
from govprint.conformance.reports.report import Outcome
from govprint.conformance.reports.text import as_text
from govprint.conformance.tokens import base64
from govprint.ipp.codes import Operation as Op
from govprint.ipp.codes import Status
from govprint.ipp.message import Attributes
from tests.support import firewall
from tests.support.breakable_home import (
    QUICK,
    aiming,
    editing,
    editing_json,
    examine,
    failed,
    person,
    refusing,
    result_of,
    saying,
    setting,
    without,
)
from tests.support.waiting import free_ports

PATIENT = setting(timing=replace(QUICK, wait=30))
ON_A_JOB = (Op.FETCH_JOB, Op.ACKNOWLEDGE_JOB, Op.ACKNOWLEDGE_DOCUMENT, Op.UPDATE_JOB_STATUS)


def untested(report):
    return {each.check.id for each in report.results if each.verdict == Verdict.NOT_TESTED}


def takes_the_token_only(is_right):
    """A token in any other spelling is not seen. A print server's always is."""

    def change(home):
        honest = home.visit_of

        def visit_of(exchange):
            is_seen = exchange.operation == Op.SEND_DOCUMENT or is_right(home, exchange)
            return honest(exchange) if is_seen else None

        home.visit_of = visit_of

    return change


def in_base64(home, exchange):
    issued = [base64(grant.token) for grant in home.evidence.grants if grant.token]
    return token_in(exchange.asked) in issued


def metadata_only_at(path, issuer_path):
    def change(home):
        def hook(exchange):
            if exchange.url == path:
                exchange.url = "/.well-known/oauth-authorization-server"
            elif "/.well-known/" in exchange.url:
                answer_json(exchange, 404)

        home.before.append(hook)
        home.aim(url=home.evidence.url + issuer_path)

    return change


def endpoints_given(home):
    url = home.evidence.url
    home.aim(device_endpoint=f"{url}/oauth/device", token_endpoint=f"{url}/oauth/token")


def oauth_refusal(error, when):
    def hook(exchange):
        if exchange.url == "/oauth/device" and when(exchange.request):
            answer_json(exchange, 400, error=error)

    return lambda home: home.before.append(hook)


def as_entra_does(fields):
    if "user_code" in fields:
        fields["verification_url"] = fields.pop("verification_uri")
        fields |= {name: str(fields[name]) for name in ("expires_in", "interval")}
    if "issuer" in fields:
        fields["issuer"] = "https://login.example/{tenantid}/v2.0"


def needs_the_device_first(home):
    def is_unknown(_):
        return not home.evidence.sent(Op.UPDATE_OUTPUT_DEVICE_ATTRIBUTES)

    refusing(Op.FETCH_JOB, is_unknown)(home)


def offers_only_what_its_devices_do(home):
    def edit(message):
        told = home.evidence.sent(Op.UPDATE_OUTPUT_DEVICE_ATTRIBUTES)
        described = message.groups[-1].attributes
        for name in list(described):
            if name.startswith(("copies", "sides", "media", "finishings", "document-format-s")):
                del described[name]
                if told and name in told[0].asked:
                    described[name] = told[0].asked[name]

    editing(edit, Op.GET_PRINTER_ATTRIBUTES)(home)


def lists_late(home):
    honest, calls = home.handlers[Op.GET_JOBS], count()
    home.handlers[Op.GET_JOBS] = lambda exchange: honest(exchange) if next(calls) > 50 else []


def has_documents_late(home):
    calls = count()
    refusing(Op.FETCH_DOCUMENT, lambda _: next(calls) < 10, Status.NOT_FETCHABLE)(home)


def as_media_col(message):
    attributes = message.groups[-1].attributes
    if attributes.string("media") == A3:
        size = {"media-size": {"x-dimension": 29700, "y-dimension": 42000}}
        del attributes["media"]
        attributes |= Attributes.of({"media-col": size})


SCOPE = oauth_refusal("invalid_scope", lambda request: request.form.get("scope") != "print")
FAIR = {
    "no metadata": [metadata_only_at("", ""), endpoints_given],
    "Keycloak's metadata": [
        metadata_only_at("/realms/a/.well-known/openid-configuration", "/realms/a")
    ],
    "RFC 8414 with a path": [metadata_only_at("/.well-known/oauth-authorization-server/a", "/a")],
    "Entra's answers": [editing_json(as_entra_does)],
    "a scope that is given": [SCOPE, aiming(scope="print")],
    "a scope that the printer names": [
        SCOPE,
        editing(
            lambda m: m.groups[-1].attributes.update(
                Attributes.of({"oauth-authorization-scope": "print"})
            ),
            Op.GET_PRINTER_ATTRIBUTES,
        ),
    ],
    "the secret in the form": [
        oauth_refusal("invalid_client", lambda r: "client_secret" not in r.form)
    ],
    "a certificate and no secret": [aiming(client_secret="")],
    "only a certificate, at V1": [
        aiming(client_secret=""),
        saying("uri-authentication-supported", "certificate", Op.GET_PRINTER_ATTRIBUTES),
    ],
    "only a bearer token": [takes_the_token_only(lambda _, e: not token_in(e.asked))],
    "only Base64": [takes_the_token_only(in_base64)],
    "only document-access": [takes_the_token_only(lambda _, e: "document-access" in e.asked)],
    "the token endpoint as the URI": [
        takes_the_token_only(
            lambda _, e: text(access_of(e.asked), "access-oauth-uri").endswith("/token")
        )
    ],
    "the token on reports too": [
        refusing(None, lambda e: e.operation in ON_A_JOB and not token_in(e.asked))
    ],
    "the UPN everywhere": [refusing(None, lambda e: text(e.asked, "requesting-user-name") != USER)],
    "only IPP/1.1": [refusing(None, lambda e: e.request.ipp[0].version != (1, 1))],
    "only job-state-reasons": [refusing(Op.GET_JOBS, lambda e: "which-jobs" in e.asked)],
    "only which-jobs": [refusing(Op.GET_JOBS, lambda e: "which-jobs" not in e.asked)],
    "the device named first": [needs_the_device_first],
    "only what its devices can do": [offers_only_what_its_devices_do],
    "no lease on a renewal": [
        refusing(Op.RENEW_SUBSCRIPTION, lambda e: "notify-lease-duration" in e.asked)
    ],
    "no sequence numbers": [
        refusing(Op.GET_NOTIFICATIONS, lambda e: "notify-sequence-numbers" in e.asked)
    ],
    "only table 5": [
        refusing(Op.UPDATE_OUTPUT_DEVICE_ATTRIBUTES),
        refusing(Op.GET_DOCUMENT_ATTRIBUTES),
    ],
    "no number-of-documents": [without("number-of-documents")],
    "a late job": [lists_late, PATIENT],
    "a late document": [has_documents_late, PATIENT],
    "media-col": [editing(as_media_col, Op.FETCH_DOCUMENT, Op.GET_DOCUMENT_ATTRIBUTES)],
    "only TLS 1.3": [
        lambda h: setattr(h.listener.context, "minimum_version", ssl.TLSVersion.TLSv1_3)
    ],
    "only TLS 1.2": [
        lambda h: setattr(h.listener.context, "maximum_version", ssl.TLSVersion.TLSv1_2)
    ],
}


@pytest.mark.parametrize("reading", FAIR)
def test_a_fair_reading_passes(reading, tmp_path):
    report = examine(tmp_path, *FAIR[reading])
    assert (failed(report), untested(report)) == (set(), {"2.9c"})
    assert report.outcome == Outcome.WILL_ROAM


@pytest.mark.parametrize("silences", [1, 7, 25])
def test_a_job_that_comes_while_spellings_are_tried_does_not_choose_one(tmp_path, silences):
    def late(home):
        honest, calls = home.handlers[Op.GET_JOBS], count()
        home.handlers[Op.GET_JOBS] = lambda asked: honest(asked) if next(calls) >= silences else []

    report = examine(tmp_path, late)
    assert failed(report) == set()
    assert "It takes the token in operation attributes." in report.readings


def test_a_good_home_passes_every_check(tmp_path):
    def short_first_code(home):
        def edit(fields):
            if "user_code" in fields and len(home.evidence.grants) == 1:
                fields["expires_in"] = 0.01
            if home.held:
                home.evidence.grants[0].expires_at = 0

        editing_json(edit)(home)

    report = examine(tmp_path, short_first_code)
    assert {result.verdict for result in report.results} == {Verdict.PASS}
    assert report.conclusion == "Yes: this Home Service will roam at V1 level."


def test_the_report_says_which_reading_a_home_takes(tmp_path):
    report = examine(tmp_path, *FAIR["only Base64"], *FAIR["the token on reports too"])
    assert "It takes the token in operation attributes, in Base64." in report.readings
    assert "It wants the token on Fetch-Job, where table 5 shows none." in report.readings


def test_what_needs_more_credentials_is_not_tested_and_says_what_to_give(tmp_path):
    bare = aiming(colleague="", print_server="", certificate=None)
    report = examine(tmp_path, bare, without("copies-default"), setting(level=Level.MVP))
    table_4 = {f"4.{row}" for row in range(1, 7)}
    assert untested(report) == {"2.9c", "3.7", "3.12b", "3.20", *table_4}
    assert "--colleague" in result_of(report, "3.7").summary
    assert "--print-server" in result_of(report, "4.3").summary
    assert result_of(report, "9.8").verdict == Verdict.NOT_APPLICABLE
    assert report.outcome == Outcome.WILL_ROAM


def test_a_home_that_holds_another_of_the_papers_formats_is_not_failed_or_passed_on_pdf(tmp_path):
    def as_jpeg(exchange):
        if exchange.document:
            exchange.answer = Body({}, exchange.answer.octets.replace(b"%PDF-", b"\xff\xd8"))

    labelled = saying("document-format", "image/jpeg", Op.FETCH_DOCUMENT)
    report = examine(tmp_path, labelled, lambda home: home.after.append(as_jpeg))
    assert (failed(report), untested(report)) == (set(), {"1.4", "2.9c", "8.1"})


def test_v1_is_not_proved_without_a_certificate(tmp_path):
    report = examine(tmp_path, aiming(certificate=None))
    assert report.outcome == Outcome.NOT_PROVED
    assert report.conclusion.endswith("as it could not test check E.3.")


def test_a_person_who_never_enters_the_code_is_not_the_homes_fault(tmp_path):
    report = examine(tmp_path, person("approve", lambda home, step: None))
    assert (failed(report), report.outcome) == (set(), Outcome.NOT_PROVED)
    assert result_of(report, "3.6").verdict == Verdict.NOT_TESTED


def test_a_home_with_no_metadata_is_not_failed_but_the_flags_are_named(tmp_path):
    report = examine(tmp_path, metadata_only_at("", ""))
    assert (failed(report), report.outcome) == (set(), Outcome.NOT_PROVED)
    assert "--device-endpoint" in report.stopped


def test_an_interrupted_run_still_reports_and_cancels_its_subscription(tmp_path):
    def interrupt(home, step):
        raise KeyboardInterrupt

    report = examine(tmp_path, person("refuse", interrupt))
    assert (report.stopped, report.outcome) == ("It was interrupted.", Outcome.NOT_PROVED)
    assert result_of(report, "5.4").verdict == Verdict.PASS


def test_it_leaves_no_device_at_the_home(tmp_path):
    homes = []
    examine(tmp_path, homes.append)
    (named,) = homes[0].evidence.sent(Op.UPDATE_OUTPUT_DEVICE_ATTRIBUTES)
    (removed,) = homes[0].evidence.sent(Op.DEREGISTER_OUTPUT_DEVICE)
    assert removed.asked["output-device-uuid"] == named.asked["output-device-uuid"]


def at_port(port):
    return aiming(url=f"https://localhost:{port}", printer_uri=f"ipps://localhost:{port}/ipp")


def test_a_dead_home_fails_with_the_reason(tmp_path):
    report = examine(tmp_path, at_port(free_ports(1)))
    assert failed(report) == {"E.1"}
    assert "cannot connect" in report.stopped
    assert Verdict.PASS not in {result.verdict for result in report.results}


def test_a_wrong_secret_is_named_once_and_blames_no_other_row(tmp_path):
    mistyped = aiming(client_secret="mistyped", certificate=None)
    report = examine(tmp_path, mistyped)
    assert failed(report) == {"1.1", "2.2a"}
    assert as_text(report).count("It refused the kit's client ID or secret.") == 1
    assert report.conclusion.endswith("secret fails in this way, so check those.")


def test_a_confirmed_code_that_is_denied_points_to_the_scope(tmp_path):
    denies = person("approve", lambda home, step: home.decide(step, error="access_denied"))
    (failure,) = examine(tmp_path, denies).failures
    assert (failure.check.id, "--scope" in failure.check.remedy) == ("2.9a", True)


def test_a_wrong_printer_uri_blames_no_other_row(tmp_path):
    report = examine(tmp_path, refusing(None, status=Status.NOT_FOUND), aiming(certificate=None))
    assert "6.3" in failed(report)
    assert "5.1" not in failed(report)


def test_an_untrusted_certificate_names_the_flag(tmp_path):
    assert "--ca-file" in result_of(examine(tmp_path, aiming(ca_file=None)), "E.1").summary


def dripping(connection):
    connection.sendall(b"HTTP/1.1 200 OK\r\nX: ")
    for _ in range(100):
        connection.sendall(b"x")
        time.sleep(0.05)


@pytest.mark.parametrize(
    ("talk", "reason"),
    [
        (dripping, "took more than 1 seconds"),
        (firewall.answering(b"\x1b[2J\xff garbage\r\n\r\n"), "did not answer in HTTP"),
        (firewall.answering(), "HTTP 200, but not in IPP"),
    ],
)
def test_a_home_that_drips_or_speaks_garbage_fails_with_the_reason(tmp_path, talk, reason):
    signer = firewall.Signer(tmp_path / "signer")
    timing = setting(timing=replace(QUICK, answer=1 if talk is dripping else 30))
    with firewall.serving(talk, signer.tls) as port:
        report = examine(tmp_path, at_port(port), aiming(ca_file=signer.file), timing)
    assert report.outcome == Outcome.WILL_NOT_ROAM
    assert reason in report.stopped


def test_a_home_that_hangs_midway_is_given_up_on_after_three_requests(tmp_path):
    released = threading.Event()

    def hangs(home):
        home.before.append(lambda exchange: exchange.operation == Op.GET_JOBS and released.wait(60))

    report = examine(tmp_path, hangs, setting(timing=replace(QUICK, answer=2)))
    released.set()
    assert report.stopped == "The home left 3 requests unanswered."
    assert report.outcome != Outcome.WILL_ROAM


@pytest.mark.parametrize("seed", range(12))
def test_damaged_answers_still_give_a_report(tmp_path, seed):
    chance = random.Random(seed)

    def damage(exchange):
        if (octets := bytearray(exchange.answer.octets)) and chance.random() < 0.15:
            octets[chance.randrange(len(octets))] = chance.choice(b'\x00\x12!"#04D{\xff')
            exchange.answer = Body(exchange.answer.headers, bytes(octets))

    def tolerant_person(home):
        home.decide = lambda step, *a, decide=home.decide, **k: (
            any(grant.user_code == step.facts["user_code"] for grant in home.evidence.grants)
            and decide(step, *a, **k)
        )

    report = examine(tmp_path, lambda home: home.after.append(damage), tolerant_person)
    assert as_text(report, verbose=True).endswith(f"{report.conclusion}\n")
    assert as_junit(report).encode()
