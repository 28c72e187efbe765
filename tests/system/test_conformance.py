"""CUPS's and the PWG's own test suites, and a real cupsd as a laptop."""

import re

import pytest
from PIL import Image

from tests.support.cups import cupsd, ipptool, with_credentials
from tests.support.pdfs import make_pdf, page_texts
from tests.support.tools import pwg_suite
from tests.support.waiting import eventually


@pytest.fixture
def documents(tmp_path):
    """What the suites expect to find in their working folder."""
    (tmp_path / "document-a4.pdf").write_bytes(make_pdf(4, color=[1]))
    (tmp_path / "document-letter.pdf").write_bytes(make_pdf(4, size=(612, 792)))
    for paper in ("a4", "letter"):
        (tmp_path / f"document-{paper}.ps").write_text("%!PS\nshowpage\n")
    Image.new("RGB", (600, 400), "red").save(tmp_path / "color.jpg")
    Image.new("L", (600, 400), 128).save(tmp_path / "gray.jpg")
    return tmp_path


def uri_for(service, role, path):
    person = service.people[role]
    return with_credentials(service.peer.uri(path), person["upn"], person["print_password"])


def passes_of(suite, uri, documents):
    result = ipptool(uri, suite, "-I", "-f", "document-a4.pdf", cwd=documents, seconds=300)
    outcomes = re.findall(r"\[(PASS|FAIL|SKIP)\]", result.stdout)
    print(suite, {name: outcomes.count(name) for name in ("PASS", "FAIL", "SKIP")})
    assert (result.returncode, outcomes.count("FAIL")) == (0, 0), result.stdout + result.stderr
    return outcomes.count("PASS")


@pytest.mark.parametrize(("suite", "at_least"), [("ipp-1.1.test", 30), ("ipp-2.0.test", 31)])
def test_cups_suites_pass_on_a_direct_queue(demo, documents, suite, at_least):
    assert (
        passes_of(suite, uri_for(demo.beta, "colleague", "/ipp/printers/lobby"), documents)
        >= at_least
    )


def test_the_pwgs_subscription_suite_passes(demo, documents):
    uri = uri_for(demo.beta, "admin", "/ipp/printers/lobby")
    assert passes_of(pwg_suite("rfc3995-3996.test"), uri, documents) >= 17


def test_every_operation_that_infra_requires_is_supported(demo):
    expected = r"EXPECT (!?)operations-supported OF-TYPE enum WITH-VALUE (0x\w+)"
    rules = re.findall(expected, pwg_suite("pwg5100.18.test").read_text())
    answer = demo.alpha.peer.queue("/ipp/int_print")("Get-Printer-Attributes")
    assert len(rules) > 25
    for forbidden, code in rules:
        assert (int(code, 16) in answer.all("operations-supported")) != bool(forbidden), code


def test_a_laptop_adds_the_pull_queue_and_prints_without_stalling(demo, documents):
    alpha = demo.alpha
    with cupsd() as laptop:
        laptop.add_printer("office", uri_for(alpha, "colleague", "/ipp/print"))
        for title in ("From the laptop", "And another"):
            options = ("-n", 2, "-o", "sides=two-sided-long-edge", "-t", title)
            laptop.run("lp", "-d", "office", *options, documents / "document-a4.pdf")
        eventually(lambda: not laptop.run("lpstat", "-o"), 60)
        eventually(lambda: "is idle" in laptop.run("lpstat", "-p", "office"))

    second, first = alpha.api("colleague", "GET", "jobs/").json()["results"][:2]
    assert (first["name"], second["name"]) == ("From the laptop", "And another")
    job = alpha.counted("colleague", first["id"])
    assert (job["ticket"]["copies"], job["ticket"]["sides"]) == (2, "two-sided-long-edge")
    assert (job["state"], job["impressions"], job["sheets"]) == ("pending-held", 8, 4)
    alpha.release("colleague", job["id"], printer="lobby")
    alpha.charge("colleague", job["id"])
    assert page_texts(alpha.last_printout("lobby")[0]) == [f"Page {n}" for n in range(1, 5)]
