"""The IPP endpoint is a Django view, with a streaming handler of our own beneath it."""

from contextlib import closing

import pytest
from django.test import Client
from django.urls import resolve, reverse

from govprint.people.keys import issue_key
from govprint.people.models import Key
from ipp_endpoint import views
from ipp_endpoint.targets import route_of
from tests.support import wire
from tests.support.pdfs import make_pdf
from tests.support.service import print_credentials, run_work

IPP = "application/ipp"


def body(operation, path="/ipp/print"):
    target = (wire.URI, "printer-uri", f"ipps://elsewhere.example{path}")
    return wire.message(wire.OPERATIONS[operation], [target])


@pytest.mark.parametrize(
    ("name", "arguments", "path"),
    [
        ("ipp-pull", [], "/ipp/print"),
        ("ipp-pull", [7], "/ipp/print/7"),
        ("ipp-infrastructure", [], "/ipp/int_print"),
        ("ipp-direct", ["second-floor"], "/ipp/printers/second-floor"),
        ("ipp-personal", ["abc"], "/ipp/personal/abc"),
    ],
)
def test_each_queue_has_a_named_route_to_the_view(name, arguments, path):
    assert reverse(name, args=arguments) == path
    assert (resolve(path).url_name, resolve(path).func) == (name, views.queue)


def test_the_real_server_calls_the_view_that_the_route_names(site, monkeypatch):
    seen = []

    async def watched(request, **route):
        seen.append(
            (request.resolver_match.url_name, request.headers["Content-Type"], request.scheme)
        )
        return await views.queue(request, **route)

    monkeypatch.setattr(route_of("/ipp/print"), "func", watched)
    site.queue("/ipp/print")("Get-Printer-Attributes").ok()
    assert seen == [("ipp-pull", IPP, "https")]


@pytest.mark.parametrize("ending", ["", "/", "//", "/12", "/12/"])
def test_a_queue_answers_at_its_own_address_and_at_a_jobs(site, lobby, owner, ending):
    personal = f"/ipp/personal/{issue_key(owner, Key.Kind.QUEUE_URL, 'Test')}"
    for path in ("/ipp/print", "/ipp/int_print", "/ipp/printers/lobby", personal):
        answer = site.post_ipp(path + ending, body("Get-Printer-Attributes")).ok()
        assert answer.all("printer-uri-supported")[0] == site.uri(path)


@pytest.mark.parametrize(
    "path",
    [
        "/ipp/",
        "/ipp/printer",
        "/ipp/print/x",
        "/ipp/printers/",
        "/ipp/printers/a%00",
        "/ipp/personal/x",
    ],
)
def test_any_other_ipp_address_is_refused_in_ipp(site, path):
    answer = site.post_ipp(path, body("Get-Printer-Attributes"))
    assert answer["status-message"] == "There is no queue at this address."


def test_a_caller_is_challenged_before_the_document_is_sent_and_in_two_headers(site):
    with closing(site.connect()) as connection:
        headers = {"Content-Type": IPP, "Content-Length": 10**9}
        connection.request("POST", "/ipp/print", body("Print-Job"), headers)
        response = connection.getresponse()
    schemes = [offer.split()[0] for offer in response.headers.get_all("WWW-Authenticate")]
    assert (response.status, schemes) == (401, ["Basic", "Bearer"])


def test_a_browser_is_sent_to_the_set_up_page(site):
    status, headers, _ = site.http("GET", "/ipp/print")
    assert (status, headers["Location"]) == (302, "/set-up/")


def test_the_view_takes_a_job_under_djangos_own_handler_too(owner):
    client = Client(enforce_csrf_checks=True, headers={"Authorization": print_credentials(owner)})
    response = client.post(reverse("ipp-pull"), body("Print-Job") + make_pdf(3), IPP, secure=True)
    answer = wire.Answer(response.content, response.status_code, response.headers).ok()
    run_work()
    assert owner.jobs.get(pk=answer["job-id"]).pages == 3
