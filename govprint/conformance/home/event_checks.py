"""Checks a home's subscriptions and events: the start of table 5, and tables 10 and 11."""

from govprint.conformance.attributes import number, text, texts
from govprint.conformance.checks import (
    Checklist,
    Failed,
    NotTested,
    Passed,
    listed,
    require,
    succeeded,
)
from govprint.conformance.exchanges import Exchange
from govprint.conformance.home.evidence import Evidence
from govprint.ipp.message import Attributes

CHECKS = Checklist[Evidence]()
REQUIRED_EVENTS = [
    *(f"job-{what}" for what in ("completed", "config-changed", "created", "progress")),
    *("job-state-changed", "job-stopped", "printer-config-changed"),
    *(f"printer-{what}" for what in ("queue-order-changed", "state-changed", "stopped")),
]
_JOB_IDS = ("notify-job-id", "job-id", "document-job-id")


@CHECKS.add(
    "5.1",
    "Takes Create-Printer-Subscriptions",
    "Let a guest subscribe under its own credentials, with the ippget method.",
    essential=True,
)
def takes_a_subscription(evidence: Evidence) -> Passed:
    made = evidence.need("subscribe")
    if not made.ok:
        # A wrong address or secret is for checks 6.3 and 2.2a to report.
        evidence.need_ok("printer")
        code = evidence.seen.get("code")
        if made.status == 401 and code and code.oauth_error == "invalid_client":
            raise NotTested(made.outcome, made)
    succeeded(made)
    return Passed(made.outcome, made)


@CHECKS.add("5.2", "Answers with the subscription's id", "Return notify-subscription-id.")
def names_the_subscription(evidence: Evidence) -> Passed:
    made = evidence.need_ok("subscribe")
    found = number(made.said, "notify-subscription-id")
    require(found, "The answer has no notify-subscription-id.", made)
    return Passed(f"It made subscription {found}.", made)


@CHECKS.add("5.3", "Takes Renew-Subscription", "Let a guest renew its own subscription.")
def renews(evidence: Evidence) -> Passed:
    renewed = succeeded(evidence.need("renew"))
    return Passed(renewed.outcome, renewed)


@CHECKS.add("5.4", "Takes Cancel-Subscription", "End a subscription when its guest cancels it.")
def cancels(evidence: Evidence) -> Passed:
    cancelled, renewed = succeeded(evidence.need("unsubscribe")), evidence.need("renew cancelled")
    require(not renewed.ok, "A cancelled subscription could still be renewed.", cancelled, renewed)
    return Passed("The subscription was gone afterwards.", cancelled, renewed)


@CHECKS.add("5.5", "Takes Get-Notifications", "Accept Get-Notifications (RFC 3996).")
def takes_get_notifications(evidence: Evidence) -> Passed:
    asked = succeeded(evidence.need("events"))
    return Passed(asked.outcome, asked)


@CHECKS.add(
    "5.6",
    "Answers Get-Notifications with numbered events",
    "Give every event its notify-subscribed-event and notify-sequence-number (RFC 3995).",
)
def numbers_its_events(evidence: Evidence) -> Passed:
    _need_subscription(evidence)
    if not evidence.events:
        raise NotTested("No event came.")
    for event, exchange in evidence.events:
        for name in ("notify-subscribed-event", "notify-sequence-number"):
            require(name in event, f"An event has no {name}.", exchange)
    return Passed(f"It sent {len(evidence.events)} events.", evidence.events[0][1])


@CHECKS.add(
    "10.1", "Raises job-fetchable", "Raise job-fetchable when a job is released to a guest."
)
def raises_job_fetchable(evidence: Evidence) -> Passed:
    return _raised(evidence, "job-fetchable")


@CHECKS.add(
    "10.2",
    "Raises document-fetchable",
    "Raise document-fetchable when a document is ready for the guest.",
)
def raises_document_fetchable(evidence: Evidence) -> Passed:
    evidence.documents()
    return _raised(evidence, "document-fetchable")


@CHECKS.add(
    "10.3",
    "Raises document-completed",
    "Raise document-completed when a guest reports that a document has printed.",
)
def raises_document_completed(evidence: Evidence) -> Passed:
    _, document = evidence.documents()[0]
    if not (document.report and document.report.ok):
        raise NotTested("The home did not accept the document's report.")
    return _raised(evidence, "document-completed")


@CHECKS.add(
    "11.1",
    "Says which job has a fetchable document",
    "Put notify-job-id in each document-fetchable event.",
)
def names_the_fetchable_document(evidence: Evidence) -> Passed:
    events = _events(evidence, "document-fetchable")
    if not events:
        raise NotTested("No document-fetchable event came.")
    named = [exchange for event, exchange in events if number(event, *_JOB_IDS) is not None]
    require(named, "The document-fetchable event names no job.", events[0][1])
    return Passed("The document-fetchable event names its job.", named[0])


@CHECKS.add(
    "11.2",
    "Puts job-impressions-completed in its events",
    "Put the count that the guest reported in the job-completed or document-completed event.",
)
def counts_in_its_events(evidence: Evidence) -> Passed:
    job, events = evidence.job(), _events(evidence, "document-completed", "job-completed")
    if not (events and job.report and job.report.ok):
        raise NotTested("No event came for the completed job.")
    for event, exchange in events:
        if number(event, "job-impressions-completed") == job.impressions:
            return Passed(f"An event has the {job.impressions} that the kit reported.", exchange)
    problem = f"No event has job-impressions-completed of {job.impressions}, as the kit reported."
    raise Failed(problem, events[-1][1])


@CHECKS.add(
    "N.1",
    "Supports the ippget method",
    "List ippget in notify-pull-method-supported (RFC 3996).",
)
def supports_ippget(evidence: Evidence) -> Passed:
    printer = evidence.need_ok("printer")
    methods = texts(printer.said, "notify-pull-method-supported")
    require("ippget" in methods, "notify-pull-method-supported does not have ippget.", printer)
    return Passed("notify-pull-method-supported has ippget.", printer)


@CHECKS.add(
    "N.2",
    "Supports the ten required events",
    "Support these events, and list them in notify-events-supported.",
)
def supports_the_events(evidence: Evidence) -> Passed:
    printer = evidence.need_ok("printer")
    offered = texts(printer.said, "notify-events-supported")
    missing = [event for event in REQUIRED_EVENTS if event not in offered]
    require(not missing, f"notify-events-supported lacks {listed(missing)}.", printer)
    return Passed("notify-events-supported has all ten.", printer)


def _need_subscription(evidence: Evidence) -> None:
    evidence.need_ok("events")
    evidence.job()


def _events(evidence: Evidence, *names: str) -> list[tuple[Attributes, Exchange]]:
    """Returns the events of these kinds that may be about the first job."""
    _need_subscription(evidence)
    return [
        (event, exchange)
        for event, exchange in evidence.events
        if text(event, "notify-subscribed-event") in names
        and number(event, *_JOB_IDS) in (None, evidence.job().id)
    ]


def _raised(evidence: Evidence, name: str) -> Passed:
    events = _events(evidence, name)
    asked = (evidence.need("subscribe"), evidence.need("events"))
    require(events, f"No {name} event came for job {evidence.job().id}.", *asked)
    return Passed(f"It raised {name}.", events[0][1])
