"""Checks how a guest subscribes and listens: parts of tables 3 and 5, and table 10."""

from functools import partial

from govprint.conformance.attributes import number
from govprint.conformance.checks import (
    Checklist,
    Failed,
    NotApplicable,
    NotTested,
    Passed,
    listed,
    require,
)
from govprint.conformance.exchanges import Exchange
from govprint.conformance.guest.evidence import Evidence, Subscription
from govprint.conformance.guest.subscriptions import heard_as
from govprint.ipp.codes import Operation, Status

CHECKS = Checklist[Evidence]()


@CHECKS.add(
    "3.1",
    "Subscribes before any visitor comes",
    "Subscribe at every home when the service starts, and not only during a visit.",
)
def subscribes_at_the_start(evidence: Evidence) -> Passed:
    first = _subscriptions(evidence)[0].request
    is_early = first.at < evidence.grant().request.at
    require(is_early, "It subscribed only after a visit had begun.", first)
    return Passed("It subscribed before the first visit.", first)


@CHECKS.add(
    "3.22",
    "Goes on polling for events after a job",
    "Keep sending Get-Notifications for as long as the service runs.",
)
def goes_on_listening(evidence: Evidence) -> Passed:
    evidence.fetched()
    polls = [each for each in evidence.sent(Operation.GET_NOTIFICATIONS) if each.ok]
    if later := evidence.polls_after_job():
        return Passed("It asked for events after it had reported the job.", later[0])
    if not polls or evidence.stopped:
        raise evidence.missing()
    raise Failed("It asked for no events after it had reported the job.", polls[-1])


@CHECKS.add(
    "5.1",
    "Sends Create-Printer-Subscriptions",
    "Subscribe under your own credentials, with notify-events and notify-pull-method of ippget.",
)
def subscribes(evidence: Evidence) -> Passed:
    evidence.offered()
    made = _one_succeeded(evidence, Operation.CREATE_PRINTER_SUBSCRIPTIONS)
    require("notify-events" in made.asked, "The subscription has no notify-events.", made)
    return Passed(made.outcome, made)


@CHECKS.add(
    "5.3",
    "Renews its subscription",
    "Send Renew-Subscription before the lease that the home granted runs out.",
)
def renews(evidence: Evidence) -> Passed:
    subscriptions = _subscriptions(evidence)
    renewals = evidence.sent(Operation.RENEW_SUBSCRIPTION)
    if renewed := [each for each in renewals if each.ok]:
        return Passed(renewed[0].outcome, renewed[0])
    if not any(each.lease for each in subscriptions):
        raise NotApplicable("It asked for a lease that never ends.", subscriptions[0].request)
    for poll in evidence.sent(Operation.GET_NOTIFICATIONS):
        used = evidence.subscriptions.get(number(poll.asked, "notify-subscription-ids") or 0)
        if poll.ok and used and used.lease and poll.at > used.request.at + used.lease:
            problem = f"It used the subscription after its lease of {used.lease} seconds had ended."
            raise Failed(problem, used.request, *renewals[-1:], poll)
    raise NotTested("No lease ran out while it was in use.")


@CHECKS.add(
    "5.4",
    "Cancels its subscription",
    "Name the subscription in notify-subscription-id when you cancel it.",
)
def cancels(evidence: Evidence) -> Passed:
    _subscriptions(evidence)
    sent = evidence.sent(Operation.CANCEL_SUBSCRIPTION)
    # A guest may rightly cancel a subscription from an earlier run, which the kit does not know.
    if not any(each.response.code != Status.NOT_FOUND for each in sent):
        raise NotTested("It did not cancel. A guest may leave a lease to run out instead.")
    cancelled = _one_succeeded(evidence, Operation.CANCEL_SUBSCRIPTION)
    return Passed(cancelled.outcome, cancelled)


@CHECKS.add(
    "5.5",
    "Sends Get-Notifications",
    "Ask for events with Get-Notifications, naming the subscription in notify-subscription-ids.",
)
def asks_for_events(evidence: Evidence) -> Passed:
    _subscriptions(evidence)
    evidence.offered()
    asked = _one_succeeded(evidence, Operation.GET_NOTIFICATIONS)
    return Passed(asked.outcome, asked)


def _hears(event: str, evidence: Evidence) -> Passed:
    subscriptions = _subscriptions(evidence)
    for each in subscriptions:
        if name := heard_as(event, each.events):
            return Passed(f"It subscribed to {name}.", each.request)
    last = subscriptions[-1]
    raise Failed(f"It subscribed only to {listed(last.events)}.", last.request)


for _row, _event in enumerate(("job-fetchable", "document-fetchable", "document-completed"), 1):
    CHECKS.add(f"10.{_row}", f"Subscribes to {_event}", f"Put {_event} in notify-events.")(
        partial(_hears, _event)
    )


def _subscriptions(evidence: Evidence) -> list[Subscription]:
    if not evidence.subscriptions:
        raise NotTested(evidence.stopped or "It made no subscription.")
    return list(evidence.subscriptions.values())


def _one_succeeded(evidence: Evidence, operation: Operation) -> Exchange:
    sent = evidence.sent(operation)
    require(sent, f"It never sent {operation.label}.")
    for each in sent:
        if each.ok:
            return each
    raise Failed(sent[-1].outcome, sent[-1])
