"""A guest is broken in each way, and exactly the checks for that fault go red."""

import ssl
import warnings
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from govprint.conformance.attributes import A3
from govprint.conformance.guest.checklist import CHECKS
from govprint.conformance.reports.report import Outcome
from govprint.ipp.codes import JobState
from govprint.ipp.codes import Operation as Op
from govprint.ipp.message import Attributes
from tests.support.breakable_guest import EVENTS, BreakableGuest
from tests.support.breakable_home import QUICK, failed, with_repeats

REPORTS = (Op.UPDATE_DOCUMENT_STATUS, Op.UPDATE_JOB_STATUS)


def it(*habits, **more):
    return {"habits": set(habits), **more}


def never(*operations):
    return {"never_sends": operations}


def saying(name, value, *operations):
    """Changes an attribute in each request that has it. None leaves it out."""

    def edit(request):
        for group in request.groups if request.code in (operations or [request.code]) else ():
            if group.attributes.pop(name, None):
                group.attributes |= Attributes.of({name: value})

    return {"edit": edit}


def without(name, *operations):
    return saying(name, None, *operations)


def accepting_only_raster(request):
    if request.code == Op.FETCH_DOCUMENT:
        request.groups[0].attributes |= Attributes.of({"document-format-accepted": "image/urf"})


def old_tls(tls):
    tls.set_ciphers("ALL:@SECLEVEL=0")
    with warnings.catch_warnings(action="ignore"):
        tls.minimum_version, tls.maximum_version = ssl.TLSVersion.TLSv1, ssl.TLSVersion.TLSv1_1


def weak_ciphers(tls):
    tls.maximum_version = ssl.TLSVersion.TLSv1_2
    tls.set_ciphers("ECDHE-ECDSA-AES128-SHA256")


FAULTS = {
    "is dead": ("2.1", it("is dead")),
    "has the wrong secret": ("2.2 S.3", {"secret": "not the one"}),
    "shows no code": ("2.4", it("hides codes")),
    "never polls": ("2.5a", it("never polls")),
    "polls too fast": (
        "2.5b 2.5c",
        it("hurries", "never slows", timing=replace(QUICK, interval=1)),
    ),
    "ignores slow_down": ("2.5c", it("never slows", timing=replace(QUICK, slow_down=5))),
    "gives up polling": ("2.9a", it("gives up")),
    "polls after a refusal": ("2.9b", it("polls after access_denied")),
    "polls after expiry": ("2.9c", it("polls after expired_token")),
    "subscribes late": ("3.1", it("subscribes late")),
    "prints somewhere else": ("3.9 3.15 3.18 12.1 12.2 12.3 12.4 12.5", it("misroutes")),
    "drops a second document": ("3.14 3.15 3.18 8.14 11.2", it("takes one document")),
    "calls a failure a success": ("3.18 8.15", it("hides failures")),
    "stops listening": ("3.22", it("stops listening")),
    "never subscribes": ("5.1", never(Op.CREATE_PRINTER_SUBSCRIPTIONS)),
    "never renews": (
        "5.3",
        it("dozes", timing=replace(QUICK, lease=1), **never(Op.RENEW_SUBSCRIPTION)),
    ),
    "cancels nothing": ("5.4", without("notify-subscription-id", Op.CANCEL_SUBSCRIPTION)),
    "asks for no events": ("5.5", never(Op.GET_NOTIFICATIONS)),
    "cuts a long token short": ("5.7", it("cuts tokens")),
    "never sends Fetch-Job": ("5.9", never(Op.FETCH_JOB)),
    "acknowledges no job": ("5.11", never(Op.ACKNOWLEDGE_JOB)),
    "fetches without the token": (
        "5.12 8.15 12.1 12.2 12.3 12.4 12.5",
        without("access-oauth-token", Op.FETCH_DOCUMENT),
    ),
    "acknowledges no document": ("5.14 8.16", never(Op.ACKNOWLEDGE_DOCUMENT)),
    "reports on no document": ("5.15 8.12", never(Op.UPDATE_DOCUMENT_STATUS)),
    "reports on no job": ("5.16 12.1 12.2 12.3 12.4 12.5", never(Op.UPDATE_JOB_STATUS)),
    "gives no charset": ("6.1", without("attributes-charset", Op.GET_JOBS)),
    "gives no language": ("6.2", without("attributes-natural-language", Op.FETCH_JOB)),
    "gives no printer-uri": ("6.3", without("printer-uri", Op.UPDATE_JOB_STATUS)),
    "gives no user": ("6.4", without("requesting-user-name", Op.GET_NOTIFICATIONS)),
    "uses its own job-id": ("5.11 7.1", saying("job-id", 7, Op.ACKNOWLEDGE_JOB)),
    "never ends a job": (
        "7.3 12.1 12.2 12.3 12.4 12.5",
        saying("output-device-job-state", JobState.PROCESSING),
    ),
    "lists every job": ("7.4", without("which-jobs")),
    "names no printer": ("7.5", without("output-device-uuid", Op.ACKNOWLEDGE_JOB)),
    "accepts no PDF": ("8.1", {"edit": accepting_only_raster}),
    "never ends a document": ("8.3", without("output-device-document-state")),
    "ignores copies": ("8.5 8.14 11.2", it("reports no ticket", ignores=("copies",))),
    "ignores copies, unseen": (
        "8.5 8.14 11.2",
        it("reports no ticket", "has no witness", ignores=("copies",)),
    ),
    "ignores sides": ("8.6 8.14", it("reports no ticket", ignores=("sides",))),
    "ignores sides, unseen": (
        "8.6 8.14",
        it("reports no ticket", "has no witness", ignores=("sides",)),
    ),
    "ignores finishings": ("8.7", {"ignores": ("finishings",)}),
    "ignores media": ("8.8", it("reports no ticket", ignores=("media",))),
    "ignores media, unseen": ("8.8", it("has no witness", ignores=("media",))),
    "ignores number-up": ("8.9", {"ignores": ("number-up",)}),
    "reports no time": ("8.12", without("date-time-at-completed")),
    "reports the wrong time": (
        "8.12",
        saying("date-time-at-completed", datetime(1970, 1, 1, tzinfo=UTC)),
    ),
    "counts no document": ("8.13", without("impressions-completed")),
    "counts no sheets": ("8.14", without("job-media-sheets-completed")),
    "gives no reason": ("8.16", without("fetch-status-message")),
    "names no issuer": ("8.18", without("access-oauth-uri")),
    "reports no place": ("8.19", without("output-device-uuid", *REPORTS)),
    "reports another place": ("8.19", saying("output-device-uuid", "urn:other", *REPORTS)),
    **{
        f"does not hear {event}": (f"10.{row}", saying("notify-events", [*set(EVENTS) - {event}]))
        for row, event in enumerate(EVENTS, start=1)
    },
    "miscounts the job": ("11.2", saying("job-impressions-completed", 9)),
    "keeps colour": ("12.1", it("reports no ticket", keeps={"print-color-mode": "color"})),
    "claims two sides": ("12.2", it("has no witness", keeps={"sides": "two-sided-long-edge"})),
    "claims a staple": ("12.3", it("has no witness", keeps={"finishings": ["staple"]})),
    "claims a punch": ("12.4", it("has no witness", keeps={"finishings": ["punch"]})),
    "crops A3": ("12.5", it("reports no ticket", keeps={"media": A3})),
    "mislabels its requests": ("E.1", it("mislabels")),
    "cannot read chunks": ("E.2 3.15", it("cannot read chunks")),
    "has no certificate": ("E.3", it("has no certificate")),
    "speaks TLS 1.1": ("2.1 E.4", {"restrict_tls": old_tls}),
    "has weak ciphers": ("E.5", {"restrict_tls": weak_ciphers}),
    "trusts any home": ("S.2a", it("trusts anyone")),
    "has the wrong IPP password": ("S.3 5.1 5.7", it("has the wrong IPP password")),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_fails_its_own_checks_and_no_others(fault, tmp_path):
    expected, changes = FAULTS[fault]
    report = BreakableGuest(tmp_path, **changes).examine()
    assert failed(report) == with_repeats(CHECKS, expected)
    assert report.outcome == Outcome.WILL_NOT_ROAM


def test_every_check_is_seen_to_fail():
    broken = " ".join(expected for expected, _ in FAULTS.values())
    assert with_repeats(CHECKS, broken) == {check.id for check in CHECKS}
