"""The kit's subscription at a home (RFC 3995), and the events that it collects (RFC 3996)."""

import time

from govprint.conformance.attributes import number, text
from govprint.conformance.exchanges import Exchange
from govprint.conformance.home.connection import Tls
from govprint.conformance.home.evidence import Evidence
from govprint.conformance.home.printer import Printer
from govprint.conformance.timing import Timing
from govprint.ipp.codes import GroupTag, Operation
from govprint.ipp.message import Group

EVENTS = ["job-fetchable", "document-fetchable", "document-completed", "job-completed"]
_LEASE = {"notify-lease-duration": 3600}


class Subscription:
    def __init__(self, printer: Printer, evidence: Evidence, timing: Timing) -> None:
        self._printer, self._evidence, self._timing = printer, evidence, timing
        self._id: int | None = None
        self._heard: set[tuple[int | None, int | str]] = set()
        self._lease = [Group.of(GroupTag.SUBSCRIPTION, _LEASE)]
        # A proxy subscribes when it starts, before it knows of any person.
        self._caller = {"requesting-user-name": evidence.target.client_id}

    def open(self) -> None:
        seen = self._evidence.seen
        made = self._create()
        if made.status and not made.ok:
            own_name, self._caller = self._caller, {}
            if (again := self._create()).ok:
                made = again
                self._evidence.readings.append("It wants a UPN even on a subscription.")
            else:
                self._caller = own_name
        seen["subscribe"] = made
        self._id = number(made.said, "notify-subscription-id") if made.ok else None
        if self._id is None:
            for name in ("renew", "events", "unsubscribe"):
                self._evidence.skipped[name] = "The home made no subscription."
            return
        seen["renew"] = self.renew()
        if not seen["renew"].ok:
            # The lease is optional, and the PWG's ippserver refuses it where RFC 3995 puts it.
            self._lease = []
            if (bare := self.renew()).ok:
                seen["renew"] = bare
                self._evidence.readings.append(
                    "It refuses Renew-Subscription with notify-lease-duration in a subscription "
                    "group, and takes it with no lease."
                )
        self._collect()

    def renew(self) -> Exchange:
        return self._printer.send(Operation.RENEW_SUBSCRIPTION, self._about(self._id), *self._lease)

    def keep_alive(self) -> None:
        """Subscribes again if a short lease ran out while the person was busy."""
        if self._id is not None and not self.renew().ok:
            made = self._create()
            self._id = number(made.said, "notify-subscription-id") or self._id

    def try_as(self, identity: str | None, tls: Tls, uri: str = "") -> Exchange:
        """Asks for a subscription under other credentials, and cancels any that is made."""
        made = self._create(identity, tls, uri)
        if made.ok:
            about = self._about(number(made.said, "notify-subscription-id"))
            operation = Operation.CANCEL_SUBSCRIPTION
            self._printer.send(operation, about, identity=identity, tls=tls, uri=uri)
        return made

    def await_events(self, *names: str) -> None:
        """Collects events until each of these has come, or until they are too late."""
        give_up_at = time.monotonic() + self._timing.event
        while self._id is not None and self._collect().ok:
            heard = {text(event, "notify-subscribed-event") for event, _ in self._evidence.events}
            if heard >= set(names) or time.monotonic() > give_up_at:
                return
            time.sleep(self._timing.pause)

    def close(self) -> None:
        if self._id is not None:
            seen, about = self._evidence.seen, self._about(self._id)
            seen["unsubscribe"] = self._printer.send(Operation.CANCEL_SUBSCRIPTION, about)
            seen["renew cancelled"], self._id = self.renew(), None

    def _create(self, identity: str | None = None, tls: Tls = Tls.USUAL, uri: str = "") -> Exchange:
        template = {"notify-pull-method": "ippget", "notify-events": EVENTS, **_LEASE}
        group = Group.of(GroupTag.SUBSCRIPTION, template)
        operation = Operation.CREATE_PRINTER_SUBSCRIPTIONS
        return self._printer.send(
            operation, self._caller, group, identity=identity, tls=tls, uri=uri
        )

    def _collect(self) -> Exchange:
        """Asks for every event, as table 5 does. Given a sequence number, ippserver skips one."""
        asking = {"notify-subscription-ids": self._id, "notify-wait": False}
        answer = self._printer.send(Operation.GET_NOTIFICATIONS, {**self._caller, **asking})
        self._evidence.seen["events"] = answer
        for event in answer.response.every(GroupTag.EVENT_NOTIFICATION):
            key = (self._id, number(event, "notify-sequence-number") or repr(event))
            if key not in self._heard:
                self._heard.add(key)
                self._evidence.events.append((event, answer))
        return answer

    def _about(self, subscription_id: int | None) -> dict[str, object]:
        return {**self._caller, "notify-subscription-id": subscription_id}
