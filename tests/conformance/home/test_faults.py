"""A home is broken in each way, and exactly the checks for that fault go red."""

import io
import re
import ssl
import warnings

import pikepdf
import pytest

from govprint.conformance.attributes import token_in
from govprint.conformance.checks import Level
from govprint.conformance.exchanges import Body
from govprint.conformance.guest.listener import Handler
from govprint.conformance.home.checklist import CHECKS
from govprint.conformance.reports.report import Outcome
from govprint.ipp.codes import GroupTag, JobState, Status
from govprint.ipp.codes import Operation as Op
from govprint.ipp.message import Group
from govprint.ipp.values import UNSUPPORTED
from tests.support.breakable_home import (
    aiming,
    editing,
    editing_json,
    examine,
    failed,
    person,
    refusing,
    saying,
    setting,
    with_repeats,
    without,
)

PRINTER, FETCHES = Op.GET_PRINTER_ATTRIBUTES, (Op.FETCH_DOCUMENT, Op.GET_DOCUMENT_ATTRIBUTES)


def opens_to(operation, fooled_by):
    """Takes a request for that of the first person to release a job, if its token fools it."""

    def change(home):
        honest = home._token_visit

        def token_visit(exchange):
            first = next((g.visit for g in home.evidence.grants if g.token), None)
            if exchange.operation == operation and fooled_by(home, exchange, first):
                return first
            return honest(exchange)

        home._token_visit = token_visit

    return change


def no_token(home, exchange, first):
    return not token_in(exchange.asked)


def a_made_up_token(home, exchange, first):
    return token_in(exchange.asked) and not home.visit_of(exchange)


def any_live_token(home, exchange, first):
    return home.visit_of(exchange) and not first.jobs[0].state.is_final


def leaking(name, *operations):
    def change(home):
        def edit(message):
            if name in message.groups[-1].attributes:
                message.groups[-1].attributes |= Group.of(0, {name: " ".join(home.held)}).attributes

        editing(edit, *operations)(home)

    return change


def oauth_error(old, new):
    return editing_json(lambda fields: fields.get("error") == old and fields.update(error=new))


def expiring_at_once(fields):
    if "user_code" in fields:
        fields["expires_in"] = 0.01


def ignoring(name, operation):
    unsupported = Group.of(GroupTag.UNSUPPORTED, {name: UNSUPPORTED})
    return editing(lambda message: message.groups.insert(1, unsupported), operation)


def never_raising(name):
    def edit(message):
        groups, attribute = message.groups, "notify-subscribed-event"
        groups[:] = [group for group in groups if group.attributes.string(attribute) != name]

    return editing(edit, Op.GET_NOTIFICATIONS)


def with_documents(change):
    def hook(exchange):
        if document := exchange.document:
            head = exchange.answer.octets[: -len(document)]
            exchange.answer = Body(exchange.answer.headers, head + change(document))

    return lambda home: home.after.append(hook)


def rewritten(pdf, pages=None):
    """Returns the first pages of a PDF, with every stream and object compressed."""
    with pikepdf.open(io.BytesIO(pdf)) as opened:
        del opened.pages[pages or len(opened.pages) :]
        opened.save(out := io.BytesIO(), object_stream_mode=pikepdf.ObjectStreamMode.generate)
    return out.getvalue()


def only_pretends(operation):
    return lambda home: home.handlers.update({operation: lambda exchange: []})


def old_tls(home):
    home.listener.context.set_ciphers("ALL:@SECLEVEL=0")
    with warnings.catch_warnings(action="ignore"):
        home.listener.context.minimum_version = ssl.TLSVersion.TLSv1


def old_http(home):
    home.listener.handler = type("Old", (Handler,), {"protocol_version": "HTTP/1.0"})


def asks_for_no_certificate(home):
    home.listener.context.verify_mode = ssl.CERT_NONE


def is_from_print_server(exchange):
    return "output-device-uuid" not in exchange.asked


FAULTS = {
    "does not know the client": (
        "2.2a E.3",
        aiming(client_secret="not the one"),
        asks_for_no_certificate,
    ),
    "takes any secret": ("2.2b S.3 E.3", setting(trusts_anyone=True), asks_for_no_certificate),
    "gives no expires_in": ("2.3", editing_json(lambda fields: fields.pop("expires_in", 0))),
    "calls an open grant invalid": ("2.5", oauth_error("authorization_pending", "invalid_grant")),
    "lets anyone enter a code": ("2.6", person("signed-in", lambda home, step: False)),
    "releases every held job": (
        "2.7",
        person("approve", lambda home, step: home.decide(step, home.held.values())),
        aiming(colleague=""),
    ),
    "ignores the code": ("2.8", person("approve", lambda home, step: True)),
    "issues no token": ("2.9a", editing_json(lambda fields: fields.pop("access_token", 0))),
    "misnames a refusal": ("2.9b", oauth_error("access_denied", "invalid_grant")),
    "lets a code live on": ("2.9c", editing_json(expiring_at_once)),
    "misnames the owner": ("3.3", saying("job-originating-user-name", "x", Op.FETCH_JOB)),
    "lists without a token": ("3.6", opens_to(Op.GET_JOBS, no_token)),
    "lists to a made-up token": ("3.6", opens_to(Op.GET_JOBS, a_made_up_token)),
    "lists to another token": ("3.7", opens_to(Op.GET_JOBS, any_live_token)),
    "hands over without a token": ("3.12a", opens_to(Op.FETCH_DOCUMENT, no_token)),
    "hands over to a made-up token": ("3.12a", opens_to(Op.FETCH_DOCUMENT, a_made_up_token)),
    "hands over to another token": ("3.12b", opens_to(Op.FETCH_DOCUMENT, any_live_token)),
    "keeps the end from its server": (
        "3.20",
        refusing(Op.GET_JOB_ATTRIBUTES, is_from_print_server),
    ),
    "never ends a job": (
        "3.20 3.21 4.6",
        saying("job-state", JobState.PROCESSING, Op.GET_JOB_ATTRIBUTES),
    ),
    "refuses Create-Job": ("4.1", refusing(Op.CREATE_JOB)),
    "gives a new job no state": ("4.2", without("job-state", Op.CREATE_JOB)),
    "refuses Send-Document": ("4.3", refusing(Op.SEND_DOCUMENT)),
    "never offers what was sent": ("4.3 4.4", only_pretends(Op.SEND_DOCUMENT)),
    "names no sent document": ("4.4", without("document-name", Op.SEND_DOCUMENT)),
    "refuses Cancel-Job": ("4.5", refusing(Op.CANCEL_JOB)),
    "only pretends to cancel": ("4.6", only_pretends(Op.CANCEL_JOB)),
    "refuses to subscribe": ("5.1 E.3", refusing(Op.CREATE_PRINTER_SUBSCRIPTIONS)),
    "names no subscription": ("5.2", without("notify-subscription-id")),
    "refuses to renew": ("5.3", refusing(Op.RENEW_SUBSCRIPTION)),
    "only pretends to unsubscribe": ("5.4", only_pretends(Op.CANCEL_SUBSCRIPTION)),
    "refuses Get-Notifications": ("5.5", refusing(Op.GET_NOTIFICATIONS)),
    "does not number events": ("5.6", without("notify-sequence-number")),
    "refuses Get-Jobs": ("5.7", refusing(Op.GET_JOBS)),
    "lists nothing": ("5.8", only_pretends(Op.GET_JOBS)),
    "refuses Fetch-Job": ("5.9", refusing(Op.FETCH_JOB)),
    "describes another job": ("5.10", saying("job-id", 1, Op.FETCH_JOB)),
    "refuses Acknowledge-Job": ("5.11 8.15", refusing(Op.ACKNOWLEDGE_JOB)),
    "refuses Fetch-Document": ("5.12", refusing(Op.FETCH_DOCUMENT)),
    "cuts documents short": ("5.13", with_documents(lambda pdf: pdf[:500])),
    "sends another document": (
        "5.13",
        with_documents(lambda pdf: rewritten(re.sub(rb"\w{8}(?=, page)", b"0123abcd", pdf))),
    ),
    "loses pages": ("5.13", with_documents(lambda pdf: rewritten(pdf, 2))),
    "sends an empty PDF": ("5.13", with_documents(lambda pdf: b"%PDF-1.4\n%%EOF\n")),
    "loses a second document": ("5.13", saying("number-of-documents", 1, Op.FETCH_JOB)),
    "refuses Acknowledge-Document": ("5.14", refusing(Op.ACKNOWLEDGE_DOCUMENT)),
    "refuses a document's report": ("5.15", refusing(Op.UPDATE_DOCUMENT_STATUS)),
    "refuses a job's report": ("5.16", refusing(Op.UPDATE_JOB_STATUS)),
    "gives no charset": ("6.1", without("attributes-charset", Op.FETCH_JOB)),
    "gives no language": ("6.2", without("attributes-natural-language", Op.GET_JOBS)),
    "has no printer there": ("6.3", refusing(PRINTER, status=Status.NOT_FOUND)),
    "refuses a UPN": (
        "6.4",
        refusing(Op.GET_JOBS, lambda e: "@" in e.asked.string("requesting-user-name")),
    ),
    "lists a job twice": ("7.1", editing(lambda m: m.groups.extend(m.groups[1:]), Op.GET_JOBS)),
    "leaks the name as job-name": ("7.2", leaking("job-name", Op.GET_JOBS)),
    "leaks the name in an event": ("7.2", leaking("notify-text", Op.GET_NOTIFICATIONS)),
    "gives all jobs one name": ("7.2", saying("job-name", "Job", Op.FETCH_JOB)),
    "gives no job-state": ("7.3", without("job-state", Op.GET_JOBS, Op.FETCH_JOB)),
    "marks no job fetchable": ("7.4", without("job-state-reasons", Op.GET_JOBS, Op.FETCH_JOB)),
    "assigns another printer": (
        "7.5",
        saying("output-device-uuid-assigned", "urn:x", Op.FETCH_JOB),
    ),
    "sends PostScript": ("8.1", with_documents(lambda pdf: b"%!PS")),
    "sends PDF 2.0": ("8.1", with_documents(lambda pdf: pdf.replace(b"PDF-1.4", b"PDF-2.0"))),
    "leaks the document's name": ("8.2", leaking("document-name", Op.FETCH_DOCUMENT)),
    "gives no document-number": ("8.3", without("document-number", *FETCHES)),
    "gives no document-job-id": ("8.4", without("document-job-id")),
    "loses copies": ("8.5", without("copies", *FETCHES)),
    "gives every document the first's copies": ("8.5", saying("copies", 3, *FETCHES)),
    "loses sides": ("8.6", without("sides", *FETCHES)),
    "loses finishings": ("8.7", without("finishings")),
    "loses media": ("8.8", without("media", *FETCHES)),
    "loses number-up": ("8.9", without("number-up")),
    "miscounts impressions": ("8.10", saying("impressions", 99, *FETCHES)),
    "dates no document": (
        "8.11",
        without("date-time-at-created"),
        without("date-time-at-creation"),
    ),
    "ignores the time": ("8.12", ignoring("date-time-at-completed", Op.UPDATE_DOCUMENT_STATUS)),
    "adds counts up": ("8.13", saying("job-impressions-completed", 12, Op.GET_JOB_ATTRIBUTES)),
    "loses the sheets": ("8.14", saying("job-media-sheets-completed", 0, Op.GET_JOB_ATTRIBUTES)),
    "cannot be declined": ("8.15", refusing(None, lambda e: "fetch-status-code" in e.asked)),
    "ignores the reason": ("8.16", ignoring("fetch-status-message", Op.ACKNOWLEDGE_JOB)),
    "ignores the issuer": ("8.18", ignoring("access-oauth-uri", Op.FETCH_DOCUMENT)),
    "ignores the place": ("8.19", ignoring("output-device-uuid", Op.UPDATE_DOCUMENT_STATUS)),
    "offers no Basic": (
        "9.2a",
        saying("uri-authentication-supported", "certificate", PRINTER),
        setting(level=Level.MVP),
    ),
    "offers no certificate": ("9.2b", saying("uri-authentication-supported", "basic", PRINTER)),
    "offers no TLS": ("9.3", saying("uri-security-supported", "none", PRINTER)),
    "refuses IPP/1.1": (
        "9.4",
        refusing(None, lambda e: e.request.ipp[0].version < (2, 0), Status.VERSION_NOT_SUPPORTED),
    ),
    "defaults to PDF": ("9.5", saying("document-format-default", "application/pdf", PRINTER)),
    "offers no PDF": ("9.6", saying("document-format-supported", "image/jpeg", PRINTER)),
    "offers no Cancel-Job": ("9.7", saying("operations-supported", [5, 6], PRINTER)),
    "names another issuer": (
        "9.17",
        saying("oauth-authorization-server-uri", "https://other.example", PRINTER),
    ),
    **{
        f"gives no {name}": (check, without(name))
        for check, name in {
            "9.1": "printer-name",
            "9.8": "copies-default",
            "9.9": "copies-supported",
            "9.10": "sides-default",
            "9.11": "sides-supported",
            "9.12": "finishings-default",
            "9.13": "finishings-supported",
            "9.14": "media-default",
            "9.15": "media-supported",
            "9.16": "document-access-supported",
            "9.18": "ipp-features-supported",
            "N.1": "notify-pull-method-supported",
        }.items()
    },
    "raises no job-fetchable": ("10.1", never_raising("job-fetchable")),
    "raises no document-fetchable": ("10.2", never_raising("document-fetchable")),
    "raises no document-completed": ("10.3", never_raising("document-completed")),
    "names no job in events": (
        "11.1",
        without("notify-job-id"),
        without("job-id", Op.GET_NOTIFICATIONS),
    ),
    "gives no count in events": (
        "11.2",
        without("job-impressions-completed", Op.GET_NOTIFICATIONS),
    ),
    "lacks required events": ("N.2", saying("notify-events-supported", "job-fetchable", PRINTER)),
    "speaks HTTP/1.0": ("E.1", old_http),
    "refuses chunks": ("E.2", refusing(None, lambda e: "transfer-encoding" in e.request.headers)),
    "ignores certificates": ("E.3", asks_for_no_certificate),
    "speaks TLS 1.1": ("E.4", old_tls),
    "has no P-256": ("E.5", lambda home: home.listener.context.set_ecdh_curve("secp384r1")),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_fails_its_own_checks_and_no_others(fault, tmp_path):
    expected, *changes = FAULTS[fault]
    report = examine(tmp_path, *changes)
    assert failed(report) == with_repeats(CHECKS, expected)
    assert report.outcome == Outcome.WILL_NOT_ROAM


@pytest.mark.parametrize("change", [rewritten, lambda pdf: pdf.replace(b", page", b"; page")])
def test_a_home_may_write_the_pdf_afresh(change, tmp_path):
    assert failed(examine(tmp_path, with_documents(change))) == set()


def test_every_check_is_seen_to_fail():
    broken = " ".join(expected for expected, *_ in FAULTS.values())
    assert with_repeats(CHECKS, broken) == {check.id for check in CHECKS}
