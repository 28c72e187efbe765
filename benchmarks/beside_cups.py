"""The same requests to govprint and to cupsd, in turns."""

import socket
import ssl
import time
from pathlib import Path
from statistics import median
from typing import Any

import uvloop

from benchmarks import pdfs
from benchmarks.client import Target, once, rate
from benchmarks.figures import medians_in_turns, seconds_for, show
from benchmarks.services import departments, quietly, target_of
from govprint.crypto.certificates import LOOPBACK_NAMES, Authority
from tests.support import wire
from tests.support.cups import cupsd, ippeveprinter

ROUNDS, BURST = 5, 200
_SENDER = [
    (wire.NAME, "requesting-user-name", "staff"),
    (wire.MIME, "document-format", "application/pdf"),
]
_HELD = [(wire.JOB, [(wire.KEYWORD, "job-hold-until", "indefinite")])]


def measure(folder: Path) -> None:
    with (
        quietly(ippeveprinter(folder, "-2", "-s", "20,20")) as printer,
        quietly(cupsd("MaxJobs 0\nLogLevel warn\nAccessLogLevel config")) as cups,
        departments(folder / "demo") as demo,
    ):
        cups.add_printer("office", printer.uri)
        theirs = Target(cups.port, "/printers/office", _trusting(cups))
        ours = target_of(demo.alpha, demo.alpha.queue("staff").authorization)
        _attributes(ours, theirs)
        _small_jobs(demo.alpha, ours, theirs)
        _large_job(demo.alpha, ours, theirs)


def _trusting(cups: Any) -> ssl.SSLContext:
    """cupsd gets a certificate of the same kind as ours."""
    authority, pem = Authority(cups.folder / "authority", "benchmark"), cups.folder / "server.pem"
    authority.keep_issued(pem, LOOPBACK_NAMES)
    for name in {"localhost", socket.gethostname()}:
        for suffix in ("crt", "key"):
            (cups.folder / "ssl" / f"{name}.{suffix}").write_bytes(pem.read_bytes())
    return ssl.create_default_context(cafile=authority.certificate_file)


def _attributes(ours: Target, theirs: Target) -> None:
    def run(target: Target) -> float:
        return uvloop.run(rate(target, target.request("Get-Printer-Attributes"), 2))

    sizes = [
        len(uvloop.run(once(each, each.request("Get-Printer-Attributes"))))
        for each in (ours, theirs)
    ]
    they, we = medians_in_turns(lambda: run(theirs), lambda: run(ours), ROUNDS)
    show(
        "Get-Printer-Attributes, 8 connections",
        f"{we:,.0f}/s, cupsd {they:,.0f}/s, ratio {we / they:.2f}",
    )
    show("  size of the answer", f"{sizes[0]:,} bytes, cupsd {sizes[1]:,}")


def _small_jobs(service: Any, ours: Target, theirs: Target) -> None:
    pdf, sustained = pdfs.of_size(280_000), []

    def burst(target: Target) -> float:
        return uvloop.run(
            rate(target, target.request("Print-Job", *_SENDER, groups=_HELD, data=pdf), 60, BURST)
        )

    def burst_and_count() -> float:
        started, taken = time.perf_counter(), burst(ours)
        _wait_until_counted(service)
        sustained.append(BURST / (time.perf_counter() - started))
        return taken

    they, we = medians_in_turns(lambda: burst(theirs), burst_and_count, ROUNDS)
    show(
        "Print-Job, 280 kB, 8 connections",
        f"{we:,.0f}/s, cupsd {they:,.0f}/s, ratio {we / they:.2f}",
    )
    show("  sustained, with counting", f"{median(sustained):,.0f}/s")


def _large_job(service: Any, ours: Target, theirs: Target) -> None:
    pdf = pdfs.of_size(100_000_000)

    def send(target: Target) -> float:
        request = target.request("Print-Job", *_SENDER, groups=_HELD, more=len(pdf))
        chunks = (pdf[at : at + 2**20] for at in range(0, len(pdf), 2**20))
        taken = seconds_for(lambda: uvloop.run(once(target, request, chunks)))
        _wait_until_counted(service)
        return taken

    they, we = medians_in_turns(lambda: send(theirs), lambda: send(ours), ROUNDS)
    show("One 100 MB job", f"{we:.2f} s, cupsd {they:.2f} s, ratio of times {we / they:.2f}")


def _wait_until_counted(service: Any) -> None:
    """One person's jobs are counted in order."""
    newest = service.api("staff", "GET", "jobs/").json()["results"][0]["id"]
    while not service.job("staff", newest)["pages"]:
        if service.job("staff", newest)["completed_at"]:
            raise RuntimeError(service.job("staff", newest)["state_message"])
        time.sleep(0.25)
