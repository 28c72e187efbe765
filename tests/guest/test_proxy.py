"""The proxy goes on hearing a home's events, however that home renews a subscription."""

import pytest

from govprint.guest.diagnosis import examine
from govprint.guest.proxy import Listener
from tests.support import wire
from tests.support.other_home.readings.reading import reading
from tests.support.waiting import eventually

RENEWS = "Renew-Subscription"
SUBSCRIBES_AGAIN = "Create-Printer-Subscriptions"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("switches", "after_the_lease"),
    [
        ({}, RENEWS),
        ({"renewal_group": wire.OPERATION}, RENEWS),
        ({"unsupported": [RENEWS]}, SUBSCRIBES_AGAIN),
        ({"unsupported": [RENEWS, "Cancel-Subscription"]}, SUBSCRIBES_AGAIN),
    ],
    ids=["standard", "as ippserver", "no renewal", "no renewal or cancelling"],
)
def test_events_are_still_read_when_a_lease_runs_out(register, switches, after_the_lease):
    service, home = register(reading("short lease", lease_seconds=1, **switches))
    assert any("its events" in claim for claim in examine(home).proved)
    log, listener = service.printer.log, Listener(home)
    log.clear()

    def is_read_again():
        later = log[log.index("Get-Notifications") :] if "Get-Notifications" in log else []
        return (
            after_the_lease in later
            and "Get-Notifications" in later[later.index(after_the_lease) :]
        )

    listener.start()
    try:
        eventually(is_read_again)
    finally:
        listener.stopping.set()
        listener.join(10)
    assert (log.count(SUBSCRIBES_AGAIN) > 1) == (after_the_lease == SUBSCRIBES_AGAIN)
