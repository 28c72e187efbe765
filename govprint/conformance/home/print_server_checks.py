"""Checks a home's Infrastructure Printer as its own print server uses it: table 4."""

from govprint.conformance.attributes import number, text
from govprint.conformance.checks import Checklist, NotTested, Passed, listed, require, succeeded
from govprint.conformance.exchanges import Exchange
from govprint.conformance.home.evidence import Evidence
from govprint.ipp.codes import JobState

CHECKS = Checklist[Evidence]()


@CHECKS.add(
    "3.20",
    "Tells the print server that its job has completed",
    "Show the job as completed to the client that sent it, once the guest has reported.",
)
def tells_the_print_server(evidence: Evidence) -> Passed:
    view = succeeded(evidence.need("print server's view"))
    is_completed = number(view.said, "job-state") == JobState.COMPLETED
    require(is_completed, "The guest reported the job, but job-state is not completed.", view)
    return Passed("The print server sees its job as completed.", view)


@CHECKS.add(
    "4.1",
    "Takes Create-Job in a person's name",
    "Accept Create-Job from a print server, with the person's UPN as job-originating-user-name.",
)
def takes_create_job(evidence: Evidence) -> Passed:
    created = succeeded(evidence.need("create"))
    return Passed(created.outcome, created)


@CHECKS.add(
    "4.2",
    "Answers Create-Job with the job's id and state",
    "Return job-id, job-state and job-state-reasons.",
)
def answers_create_job(evidence: Evidence) -> Passed:
    return _receipt(evidence.need_ok("create"))


@CHECKS.add(
    "4.3",
    "Takes Send-Document, and offers the job to the token in document-access",
    "Accept each document with its own options and document-access, and make the job fetchable.",
)
def takes_send_document(evidence: Evidence) -> Passed:
    sent = succeeded(evidence.need("send"))
    listing = evidence.need("print server list")
    problem = "It took the documents, but never offered the job to the token."
    require("print server" in evidence.jobs, problem, sent, listing)
    return Passed("It took two documents, and offered their job to the guest.", sent, listing)


@CHECKS.add(
    "4.4",
    "Answers Send-Document with the job's id and the document's name",
    "Return job-id, job-state, job-state-reasons and document-name.",
)
def answers_send_document(evidence: Evidence) -> Passed:
    sent = evidence.need_ok("send")
    require(text(sent.said, "document-name"), "The answer has no document-name.", sent)
    return _receipt(sent)


@CHECKS.add("4.5", "Takes Cancel-Job", "Let a print server cancel a job that it created.")
def takes_cancel_job(evidence: Evidence) -> Passed:
    cancelled = succeeded(evidence.need("cancel"))
    return Passed(cancelled.outcome, cancelled)


@CHECKS.add("4.6", "Cancels the job", "Move a job to canceled when Cancel-Job succeeds.")
def cancels_the_job(evidence: Evidence) -> Passed:
    cancelled, view = evidence.need_ok("cancel"), evidence.need("after cancel")
    state = number(view.said, "job-state") or number(cancelled.said, "job-state")
    if state is None:
        raise NotTested(f"The job's state could not be read. {view.outcome}", view)
    require(state == JobState.CANCELED, "job-state is not canceled.", cancelled, view)
    return Passed("job-state is canceled.", cancelled, view)


def _receipt(exchange: Exchange) -> Passed:
    missing = [n for n in ("job-id", "job-state", "job-state-reasons") if n not in exchange.said]
    require(not missing, f"The answer has no {listed(missing, 'or')}.", exchange)
    return Passed(f"The answer is about job {number(exchange.said, 'job-id')}.", exchange)
