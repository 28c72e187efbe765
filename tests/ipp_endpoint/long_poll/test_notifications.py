import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from govprint.partners.models import Partner
from ipp_endpoint.long_poll import recheck_cache
from ipp_endpoint.long_poll import waiters as waits
from tests.support import wire
from tests.support.service import hold, release_to
from tests.support.wire import INTEGER


def test_a_partner_hears_only_of_jobs_released_to_it(guest, outsider, owner):
    ours, theirs = guest.subscribe("job-fetchable"), outsider.subscribe("job-fetchable")
    released = release_to(guest, hold(owner))
    heard = guest.notifications(ours).ok()
    assert (heard["job-id"], heard["notify-sequence-number"]) == (released.id, 1)
    assert guest.notifications(ours, first=2).every(wire.EVENT) == []
    assert outsider.notifications(theirs).every(wire.EVENT) == []
    assert outsider.notifications(ours).status == wire.NOT_FOUND


def test_waiters_hold_no_thread_and_all_hear_an_event_promptly(guest, owner):
    subscription, job, waiters = guest.subscribe("job-fetchable"), hold(owner), 40
    before = threading.active_count()
    with ThreadPoolExecutor(waiters) as pool:
        waiting = [
            pool.submit(guest.notifications, subscription, wait=True) for _ in range(waiters)
        ]
        time.sleep(1)
        assert not any(waiter.done() for waiter in waiting)
        assert threading.active_count() - before - waiters <= 8
        released = release_to(guest, job)
        assert {waiter.result(timeout=5)["job-id"] for waiter in waiting} == {released.id}


def test_a_subscription_ends_with_its_lease_unless_it_is_renewed(guest, skip_ahead):
    lapsing, renewed, cancelled = (guest.subscribe("job-fetchable") for _ in range(3))
    for_ever = [(wire.SUBSCRIPTION, [(INTEGER, "notify-lease-duration", 0)])]
    guest.ipp(
        "Renew-Subscription", (INTEGER, "notify-subscription-id", renewed), groups=for_ever
    ).ok()
    guest.ipp("Cancel-Subscription", (INTEGER, "notify-subscription-id", cancelled)).ok()
    assert guest.notifications(cancelled).status == wire.NOT_FOUND
    skip_ahead(days=1)
    assert guest.notifications(lapsing).status == wire.NOT_FOUND
    guest.notifications(renewed).ok()


@pytest.fixture
def quiet(guest, monkeypatch):
    """A subscription on which its partner has just waited in vain."""
    subscription = guest.subscribe("job-fetchable")
    before = guest.notifications(subscription)["printer-up-time"]
    with monkeypatch.context() as patch:
        patch.setattr(waits, "WAIT_SECONDS", (1.1, 1.1))
        answer = guest.notifications(subscription, wait=True).ok()
    assert (answer.every(wire.EVENT), answer["printer-up-time"] > before) == ([], True)
    return subscription


@pytest.mark.slow
def test_an_event_between_two_waits_is_heard(guest, owner, quiet):
    released = release_to(guest, hold(owner))
    assert guest.notifications(quiet, wait=True)["job-id"] == released.id


def test_waiting_again_is_for_that_caller_alone(outsider, quiet):
    assert outsider.notifications(quiet, wait=True).status == wire.NOT_FOUND


@pytest.mark.slow
def test_a_caller_shut_out_between_two_waits_hears_no_event(guest, owner, quiet):
    release_to(guest, hold(owner))
    Partner.objects.update(is_active=False)
    assert guest.notifications(quiet, wait=True).http_status == 401


@pytest.mark.slow
def test_a_waiter_hears_that_its_subscription_has_ended(guest, quiet):
    guest.ipp("Cancel-Subscription", (INTEGER, "notify-subscription-id", quiet)).ok()
    started = time.monotonic()
    assert guest.notifications(quiet, wait=True).status == wire.NOT_FOUND
    assert time.monotonic() - started < min(waits.WAIT_SECONDS)


@pytest.mark.slow
def test_a_waiter_that_never_hears_anything_is_still_checked_in_the_end(guest, quiet, monkeypatch):
    monkeypatch.setattr(waits, "WAIT_SECONDS", (0.1, 0.1))
    monkeypatch.setattr(recheck_cache, "RECHECK_SECONDS", 0)
    Partner.objects.update(is_active=False)
    guest.notifications(quiet, wait=True)  # This one may still pass on the last check.
    assert guest.notifications(quiet, wait=True).http_status == 401
