"""The kit passes every fair reading of a guest, and passes nothing that it did not prove."""

import random
import socket
import ssl
from dataclasses import replace
from urllib.parse import urlsplit

import pytest

from govprint.conformance.checks import Level, Verdict
from govprint.conformance.home.printer import BEARER, ENCLOSED
from govprint.conformance.reports.report import Outcome
from govprint.conformance.reports.text import as_text
from govprint.ipp.message import Attributes
from tests.support.breakable_guest import BreakableGuest
from tests.support.breakable_home import QUICK, failed, result_of

# A good guest never makes the kit wait this long.
PATIENT = replace(QUICK, event=30)


def renaming(old, new, value=None):
    def edit(request):
        for attributes in (group.attributes for group in request.groups):
            if values := attributes.pop(old, None):
                attributes |= Attributes.of({new: value or values})

    return {"edit": edit}


FAIR = {
    "the letter of the paper": renaming("which-jobs", "job-state-reasons", "job-fetchable"),
    "a bearer token": {"carrier": BEARER},
    "Base64": {"is_base64": True},
    "document-access": {"carrier": ENCLOSED, "is_base64": True},
    "the secret in the form": {"habits": {"posts its secret"}},
    "chunked requests": {"habits": {"sends chunks"}},
    "no ticket in reports": {"habits": {"reports no ticket"}},
    "job-state": renaming("output-device-job-state", "job-state"),
    "no job total": renaming("job-impressions-completed", "job-k-octets"),
    "wider events": renaming(
        "notify-events", "notify-events", ["job-state-changed", "document-state-changed"]
    ),
    "TLS 1.2": {
        "restrict_tls": lambda tls: setattr(tls, "maximum_version", ssl.TLSVersion.TLSv1_2)
    },
}


def ids(report, verdict):
    return {result.check.id for result in report.results if result.verdict == verdict}


def test_a_good_guest_passes_every_check(tmp_path):
    report = BreakableGuest(tmp_path, timing=PATIENT).examine()
    assert {result.verdict for result in report.results} == {Verdict.PASS}
    assert report.conclusion == "Yes: this Guest Service will roam at V1 level."


@pytest.mark.parametrize("reading", FAIR)
def test_a_fair_reading_passes(reading, tmp_path):
    report = BreakableGuest(tmp_path, timing=PATIENT, **FAIR[reading]).examine()
    assert (failed(report), ids(report, Verdict.NOT_TESTED)) == (set(), set())


def test_the_paper_never_passes_on_the_guests_word(tmp_path):
    report = BreakableGuest(tmp_path, {"has no witness"}, timing=PATIENT).examine()
    assert (failed(report), report.outcome) == (set(), Outcome.NOT_PROVED)
    assert {"2.4", "3.9", "3.15", "8.5", "8.6", "8.8", "12.1"} <= ids(report, Verdict.NOT_TESTED)


def test_a_guest_with_one_plain_printer_can_roam_at_mvp_level(tmp_path):
    plain = {
        "lacks": frozenset({"duplex", "a3"}),
        "lesser_lacks": frozenset(),
        "guest_certificate": "",
    }
    guest = BreakableGuest(tmp_path, ignores=("sides", "media"), set_up=plain, level=Level.MVP)
    report = guest.examine()
    assert report.outcome == Outcome.WILL_ROAM
    assert {"8.6", "8.8", "E.3"} <= ids(report, Verdict.NOT_APPLICABLE)
    assert "--lesser-printer" in result_of(report, "12.5").summary


def test_a_visit_that_nobody_starts_is_not_the_guests_fault(tmp_path):
    class Unattended(BreakableGuest):
        def operator(self, step):
            return super().operator(step) if step.kind == "register" else None

    report = Unattended(tmp_path).examine()
    assert (failed(report), report.outcome) == (set(), Outcome.NOT_PROVED)


def test_an_interrupted_visit_fails_nothing(tmp_path):
    class Interrupted(BreakableGuest):
        def _print(self, job_id, token):
            raise KeyboardInterrupt

    report = Interrupted(tmp_path).examine()
    assert (failed(report), report.stopped) == (set(), "It was interrupted.")


def test_callers_that_hang_or_speak_garbage_hold_nothing_up(tmp_path, capfd):
    garbage = [
        b"\x00\xff\r\n\r\n",
        b"POST /ipp/int_print HTTP/1.1\r\nContent-Length: -1\r\n\r\n",
        b"POST /ipp/int_print HTTP/1.1\r\nContent-Length: 99999999999\r\n\r\n",
        b"POST /ipp/int_print HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n",
        b"POST /oauth/token HTTP/1.1\r\nAuthorization: Basic \xff!\r\n\r\n",
    ]
    silent = socket.socket()

    class Pestered(BreakableGuest):
        def _register(self, facts):
            address = ("localhost", urlsplit(facts["url"]).port)
            tls = ssl.create_default_context(cafile=facts["ca_file"])
            silent.connect(address)
            for octets in garbage:
                with tls.wrap_socket(
                    socket.create_connection(address), server_hostname="localhost"
                ) as each:
                    each.sendall(octets)
                    assert each.recv(100)
            super()._register(facts)

    with silent:
        assert Pestered(tmp_path).examine().outcome == Outcome.WILL_ROAM
    assert "Traceback" not in capfd.readouterr().err


@pytest.mark.parametrize("seed", range(12))
def test_damaged_requests_still_give_a_report(tmp_path, capfd, seed):
    chance = random.Random(seed)

    def damage(octets):
        damaged = bytearray(octets)
        if chance.random() < 0.3:
            damaged[chance.randrange(min(len(octets), 330))] = chance.choice(b'\x00\x12!"#04D\xff')
        return bytes(damaged)

    report = BreakableGuest(tmp_path, mangle=damage).examine()
    assert as_text(report, verbose=True).endswith(f"{report.conclusion}\n")
    assert "Traceback" not in capfd.readouterr().err
