"""One partner or panel may have only so many subscriptions and open codes."""

from tests.support import wire
from tests.support.service import api_for


def test_subscriptions_and_open_codes(guest, outsider, lobby, settings, skip_ahead):
    settings.MAX_SUBSCRIPTIONS = settings.MAX_OPEN_CODES = 1
    guest.subscribe("job-fetchable")
    refused = guest.ipp("Create-Printer-Subscriptions", groups=[(wire.SUBSCRIPTION, [])])
    assert refused["notify-status-code"] == 0x415

    guest.ask_for_code()
    status, answer = guest.post("device_authorization_endpoint", {})
    assert (status, "Too many codes" in answer["error_description"]) == (429, True)
    assert answer["error"] == "slow_down"
    outsider.ask_for_code()
    assert [api_for(lobby).post("/api/v1/panel-sessions/").status_code for _ in range(2)] == [
        201,
        429,
    ]
    skip_ahead(minutes=6)
    guest.ask_for_code()
