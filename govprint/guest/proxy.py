"""The `proxy` process: it keeps a subscription at every home, so that visitors need not wait.

One `Listener` thread for each home waits for events with Get-Notifications (RFC 3996), and passes
them to `home_events.py`. That is how we hear at once of a job that has become fetchable, or has
been cancelled. Workers do the fetching, and a visit also polls for its token, so it still prints if
this process is down.

Several proxy processes may run. Each takes a short lease on a home's row, by a conditional UPDATE,
and follows only the homes that it holds. It renews its leases as it runs, and gives them up when it
stops.
"""

import logging
import threading
import time
import uuid
from contextlib import suppress
from datetime import timedelta

from django.db import Error
from django.db.models import Q
from django.utils import timezone

from govprint.backends.database import borrowed_connection
from govprint.guest import home_events
from govprint.guest.connection import infrastructure_printer
from govprint.guest.conversation import Conversation
from govprint.guest.introduction import introduce_if_due
from govprint.guest.manners import Access
from govprint.guest.renewal import renewal_forms
from govprint.ipp.client import Client
from govprint.ipp.codes import GroupTag, JobState, Operation, Status
from govprint.ipp.errors import IppError, TransportError
from govprint.ipp.message import Attributes, Group
from govprint.partners.models import Home

logger = logging.getLogger(__name__)

EVENTS = ["job-fetchable", "job-state-changed", "document-fetchable", "document-completed"]
SUBSCRIPTION_SECONDS = 600
HOMES_CHECK_SECONDS = 2
LEASE = timedelta(seconds=10)
LONGEST_WAIT_SECONDS = 15


def follow_homes(stop: threading.Event) -> None:
    """Keeps one listener for each active home that this process holds, until `stop` is set.

    A listener is replaced when its home's settings change.
    """
    listeners: dict[tuple[object, ...], Listener] = {}
    holder = uuid.uuid4().hex
    while not stop.is_set():
        with suppress(Error), borrowed_connection():
            homes = {_settings_of(home): home for home in _leased_homes(holder)}
            for key in listeners.keys() - homes.keys():
                listeners.pop(key).stopping.set()
            for key in homes.keys() - listeners.keys():
                listeners[key] = Listener(homes[key])
                listeners[key].start()
        stop.wait(HOMES_CHECK_SECONDS)
    with suppress(Error), borrowed_connection():
        Home.objects.filter(proxy_holder=holder).update(proxy_leased_until=None)


def _leased_homes(holder: str) -> list[Home]:
    """Takes the free leases, renews those that are a third used, and returns the homes held.

    Only one proxy follows each home. Another takes over when its lease runs out.
    """
    now, homes = timezone.now(), Home.objects.filter(is_active=True)
    is_free = Q(proxy_leased_until=None) | Q(proxy_leased_until__lt=now)
    due = homes.filter(is_free | Q(proxy_holder=holder, proxy_leased_until__lt=now + LEASE * 2 / 3))
    if due.exists():
        due.update(proxy_holder=holder, proxy_leased_until=now + LEASE)
    return list(homes.filter(proxy_holder=holder).select_related("certificate"))


def _settings_of(home: Home) -> tuple[object, ...]:
    """Returns the settings that a listener depends on, as the key under which it is kept."""
    credentials = (home.client_id, home.sealed_secret, home.certificate_id)
    return home.pk, home.infrastructure_uri, home.ca_certificates, *credentials


class Listener(threading.Thread):
    """A thread that follows one home's events, and reconnects after any failure."""

    def __init__(self, home: Home) -> None:
        super().__init__(name=f"proxy-{home.slug}", daemon=True)
        self.stopping = threading.Event()
        self._home = home
        self._caller = {"requesting-user-name": home.client_id}
        self._subscription_id: int | None = None
        self._sequence = 1
        self._renew_at = 0.0
        self._failures = 0

    def run(self) -> None:
        while not self.stopping.is_set():
            try:
                with infrastructure_printer(self._home) as printer:
                    self._listen(printer)
            except Exception as error:
                self._recover_from(error)

    def _listen(self, printer: Client) -> None:
        """Takes events until stopped."""
        self._begin(printer)
        while not self.stopping.is_set():
            if time.monotonic() > self._renew_at:
                self._renew(printer)
            self._take_events(printer)
        printer.send(Operation.CANCEL_SUBSCRIPTION, self._about_subscription())

    def _begin(self, printer: Client) -> None:
        """Subscribes if need be, and catches up on what was missed."""
        if self._subscription_id is None:
            with borrowed_connection():
                introduce_if_due(Conversation(self._home, printer, Access(self._home.client_id)))
            self._subscribe(printer)
            logger.info("Following the home %s", self._home.slug)
        with borrowed_connection():
            home_events.catch_up(self._home, printer)

    def _recover_from(self, error: Exception) -> None:
        """Waits longer after each failure, and forgets a subscription that the home has lost."""
        if isinstance(error, IppError) and error.status == Status.NOT_FOUND:
            self._subscription_id = None
        self._failures += 1
        if self._failures == 8:  # Not at once: services that start together miss each other.
            expected = isinstance(error, IppError | TransportError)
            message = "Cannot listen to the home %s: %s"
            logger.warning(message, self._home.slug, error, exc_info=not expected)
        self.stopping.wait(min(self._failures / 2, LONGEST_WAIT_SECONDS))

    def _subscribe(self, printer: Client) -> None:
        template = {
            "notify-pull-method": "ippget",
            "notify-events": EVENTS,
            "notify-lease-duration": SUBSCRIPTION_SECONDS,
        }
        granted = printer.send(
            Operation.CREATE_PRINTER_SUBSCRIPTIONS,
            self._caller,
            Group.of(GroupTag.SUBSCRIPTION, template),
        ).group(GroupTag.SUBSCRIPTION)
        self._subscription_id, self._sequence = granted.integer("notify-subscription-id"), 1
        if self._subscription_id is None:
            raise IppError(Status.NOT_POSSIBLE, "It made no subscription.")
        self._plan_renewal(granted)

    def _renew(self, printer: Client) -> None:
        """Renews the lease. If the home will not, a new subscription takes the old one's place."""
        for form in renewal_forms(SUBSCRIPTION_SECONDS):
            about = {**self._about_subscription(), **form.attributes}
            with suppress(IppError):
                answer = printer.send(Operation.RENEW_SUBSCRIPTION, about, *form.groups)
                self._plan_renewal(answer.group(GroupTag.SUBSCRIPTION))
                return
        with suppress(IppError):
            printer.send(Operation.CANCEL_SUBSCRIPTION, self._about_subscription())
        self._subscription_id = None
        self._begin(printer)

    def _plan_renewal(self, granted: Attributes) -> None:
        seconds = granted.integer("notify-lease-duration") or SUBSCRIPTION_SECONDS
        self._renew_at = time.monotonic() + seconds / 2

    def _about_subscription(self) -> dict[str, object]:
        return {**self._caller, "notify-subscription-id": self._subscription_id}

    def _take_events(self, printer: Client) -> None:
        """Sends one Get-Notifications, which the home may hold open, and acts on its events."""
        started = time.monotonic()
        asking = {
            "notify-subscription-ids": self._subscription_id,
            "notify-sequence-numbers": self._sequence,
            "notify-wait": True,
        }
        answer = printer.send(Operation.GET_NOTIFICATIONS, {**self._caller, **asking})
        self._failures, before = 0, self._sequence
        for event in answer.every(GroupTag.EVENT_NOTIFICATION):
            self._act_on(event)
            self._sequence = max(self._sequence, (event.integer("notify-sequence-number") or 0) + 1)
        if self._sequence == before:  # A home that does not wait for events says how long we must.
            interval = answer.operation_attributes.integer("notify-get-interval") or 1
            wait = min(max(interval, 1), LONGEST_WAIT_SECONDS)
            self.stopping.wait(started + wait - time.monotonic())

    def _act_on(self, event: Attributes) -> None:
        with borrowed_connection():
            if event.string("notify-subscribed-event") == "job-fetchable":
                home_events.hurry_visits(self._home, event.string("output-device-uuid-assigned"))
            elif event.integer("job-state") == JobState.CANCELED:
                job_id = event.integer("notify-job-id") or event.integer("job-id")
                home_events.cancel_here(self._home, job_id or 0)
