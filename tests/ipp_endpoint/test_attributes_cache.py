import pytest

from govprint.printers.models import Queue
from ipp_endpoint import attributes_cache
from tests.support import wire
from tests.support.service import print_credentials
from tests.support.waiting import eventually

ACCEPTING = "printer-is-accepting-jobs"


@pytest.fixture
def anyone(site, pull, monkeypatch):
    monkeypatch.setattr(attributes_cache, "FRESH_SECONDS", 2)
    yield site.queue("/ipp/print")
    pull("Validate-Job")  # Which makes the server forget.


@pytest.mark.slow
def test_a_shared_answer_has_each_requests_own_id_and_does_not_last(anyone):
    assert anyone("Get-Printer-Attributes")[ACCEPTING]
    Queue.objects.update(is_accepting=False)
    again = anyone("Get-Printer-Attributes", request_id=99)
    assert (again.request_id, again[ACCEPTING]) == (99, True)
    eventually(lambda: not anyone("Get-Printer-Attributes")[ACCEPTING])


def test_a_change_made_through_the_server_shows_at_once(anyone, site, administrator):
    assert anyone("Get-Printer-Attributes")[ACCEPTING]
    site.queue("/ipp/print", print_credentials(administrator))("Disable-Printer").ok()
    assert not anyone("Get-Printer-Attributes")[ACCEPTING]


def test_only_the_same_request_gets_the_same_answer(anyone):
    anyone("Get-Printer-Attributes").ok()
    name = anyone("Get-Printer-Attributes", (wire.KEYWORD, "requested-attributes", "printer-name"))
    assert list(name.every(wire.PRINTER)[0]) == ["printer-name"]
    assert anyone("Get-Printer-Attributes", request_id=0).status == wire.BAD_REQUEST
