"""Checks that a guest reports what came out, where and when, and owns up to what did not."""

from datetime import datetime, timedelta

from govprint.conformance.attributes import number, text
from govprint.conformance.checks import Checklist, Failed, Level, NotTested, Passed, require
from govprint.conformance.exchanges import Exchange
from govprint.conformance.guest.evidence import Evidence, Job, Reported
from govprint.conformance.guest.fetch_checks import (
    fetched_documents,
    names_one_printer,
    sent_for_each,
)
from govprint.conformance.samples import PDF
from govprint.ipp.codes import JobState, Operation

CHECKS = Checklist[Evidence]()
CLOCK_DRIFT = timedelta(minutes=15)


@CHECKS.add(
    "3.18",
    "Calls a job completed only if it printed",
    "Report completed only once the printer has confirmed every document. Otherwise say aborted.",
)
def tells_the_truth(evidence: Evidence) -> Passed:
    evidence.fetched()
    for job in (job for visit in evidence.visits.values() for job in visit.jobs):
        for document in job.documents if job.state == JobState.COMPLETED else ():
            sample = document.sample
            could_print = document.format == PDF and document.sent(Operation.FETCH_DOCUMENT)
            is_printed = could_print and evidence.answers.get((sample.mark, "printed")) is not False
            problem = f'It reported job {job.id} as completed, but "{sample.title}" did not print.'
            require(is_printed, problem, *job.reports[-1:])
    ending = _endings(evidence)
    return Passed("It did not call a job completed that could not be printed.", *ending)


@CHECKS.add(
    "5.15",
    "Sends Update-Document-Status",
    "Send Update-Document-Status when each document ends.",
    essential=True,
)
def reports_documents(evidence: Evidence) -> Passed:
    return sent_for_each(evidence, fetched_documents(evidence), Operation.UPDATE_DOCUMENT_STATUS)


@CHECKS.add(
    "5.16", "Sends Update-Job-Status", "Send Update-Job-Status when each job ends.", essential=True
)
def reports_jobs(evidence: Evidence) -> Passed:
    return sent_for_each(evidence, [evidence.fetched()], Operation.UPDATE_JOB_STATUS)


@CHECKS.add(
    "7.3",
    "Reports the job's state as completed",
    "Print the job, and then send output-device-job-state of completed.",
    essential=True,
)
def completes_the_job(evidence: Evidence) -> Passed:
    job = evidence.fetched()
    _need_reports(job)
    found = f"It left the job as {job.state.keyword}."
    require(job.state == JobState.COMPLETED, found, job.reports[-1])
    return Passed(found, job.reports[-1])


@CHECKS.add(
    "8.3",
    "Reports on each document by its number",
    "Give each document a final output-device-document-state, under its own document-number.",
)
def ends_each_document(evidence: Evidence) -> Passed:
    documents = fetched_documents(evidence)
    reports = [each for document in documents for each in document.reports[-1:]]
    if not reports:
        raise NotTested("It reported on no document.")
    require(all(each.state.is_final for each in documents), "A document never ended.", *reports)
    return Passed("Each document has a final state.", *reports)


@CHECKS.add(
    "8.12",
    "Reports when the job printed",
    "Send the true date-time-at-completed, with its offset from UTC, in the final reports.",
    essential=True,
)
def reports_the_time(evidence: Evidence) -> Passed:
    job = completed(evidence)
    subjects: list[Reported] = [*job.documents, job]
    for each in (report for subject in subjects for report in subject.reports[::-1]):
        for when in each.asked.lenient("date-time-at-completed", datetime):
            latest = datetime.now(when.tzinfo) + CLOCK_DRIFT
            found = f"date-time-at-completed is {when.isoformat(timespec='seconds')}."
            is_true = job.created_at - CLOCK_DRIFT <= when <= latest
            require(is_true, f"{found} The job did not print then.", each)
            return Passed(found, each)
    raise Failed(
        "No report has date-time-at-completed.", *job.documents[0].reports[-1:], job.reports[-1]
    )


@CHECKS.add(
    "8.13",
    "Reports each document's impressions",
    "Send impressions-completed with each document's final report.",
    essential=True,
)
def counts_documents(evidence: Evidence) -> Passed:
    documents = [each for each in completed(evidence).documents if each.reports]
    if not documents:
        raise NotTested("It reported on no document.")
    for document in documents:
        sample, given = document.sample, number(document.report, "impressions-completed")
        problem = (
            f"Document {document.number} makes {sample.impressions} impressions, but "
            f"impressions-completed is {'missing' if given is None else given}."
        )
        # Readings differ on whether a document's count includes its copies.
        is_fair = given in (sample.impressions, sample.impressions_per_copy)
        require(is_fair, problem, document.reports[-1])
    return Passed("Each count is right.", *(each.reports[-1] for each in documents))


@CHECKS.add(
    "8.14",
    "Reports the job's sheets",
    "Send job-media-sheets-completed, counting every copy, in the job's final report.",
    Level.V1,
)
def counts_sheets(evidence: Evidence) -> Passed:
    job, name = completed(evidence), "job-media-sheets-completed"
    on_documents = [number(each.report, name) or 0 for each in job.documents]
    given = number(job.report, name)
    fair = [given] if given is not None else [max(on_documents), sum(on_documents)]
    problem = f"The job makes {job.sheets} sheets, but {name} is {fair[0] or 'missing'}."
    require(job.sheets in fair, problem, job.reports[-1])
    return Passed(f"{name} is {job.sheets}.", job.reports[-1])


@CHECKS.add(
    "8.15",
    "Tells the home when it cannot print a document",
    "Acknowledge the document with an error as fetch-status-code, or report the job as aborted.",
)
def declines(evidence: Evidence) -> Passed:
    job = _unprintable(evidence)
    if endings := _endings(evidence, or_nothing=True):
        return Passed(f"It said so with {endings[0].name}.", *endings)
    last = [*job.documents[0].exchanges[-1:], *job.exchanges[-1:]]
    raise Failed("It neither declined nor aborted a document in an unknown format.", *last)


@CHECKS.add(
    "8.16",
    "Says why it cannot print a document",
    "Send fetch-status-message with the refusal, or a state message with the report.",
)
def explains(evidence: Evidence) -> Passed:
    endings = _endings(evidence)
    names = [f"{a}{b}-state-message" for a in ("output-device-", "") for b in ("job", "document")]
    for each in endings:
        if why := text(each.asked, "fetch-status-message", *names):
            return Passed(f"It said: {why}", each)
    raise Failed("It gave no reason that a person could read.", *endings)


@CHECKS.add(
    "8.19",
    "Reports where the job printed",
    "Send the printer's output-device-uuid with every report.",
    essential=True,
)
def reports_the_place(evidence: Evidence) -> Passed:
    job = evidence.fetched()
    _need_reports(job)
    reports = [*(each for document in job.documents for each in document.reports), *job.reports]
    return names_one_printer(evidence, reports)


@CHECKS.add(
    "11.2",
    "Reports the job's impressions",
    "Send job-impressions-completed, counting every copy of every document.",
    essential=True,
)
def counts_the_job(evidence: Evidence) -> Passed:
    job = completed(evidence)
    given = impressions_of(job)
    problem = f"The job makes {job.impressions} impressions, but it reported {given or 'none'}."
    require(given == job.impressions, problem, job.reports[-1])
    return Passed(f"It reported {given} impressions.", job.reports[-1])


def completed(evidence: Evidence, name: str = "main", index: int = 0) -> Job:
    job = evidence.fetched(name, index)
    if job.state != JobState.COMPLETED:
        raise NotTested("It did not report the job as completed.")
    return job


def impressions_of(job: Job) -> int:
    """Returns the job's reported total, or else the sum of its documents' counts."""
    counts = (number(each.report, "impressions-completed") or 0 for each in job.documents)
    return number(job.report, "job-impressions-completed", "impressions-completed") or sum(counts)


def _need_reports(job: Job) -> None:
    if not job.reports:
        raise NotTested("It did not report on the job.")


def _unprintable(evidence: Evidence) -> Job:
    (job,) = evidence.offered("unprintable")
    if not job.exchanges:
        raise NotTested("It did not fetch the job that cannot be printed.")
    return job


def _endings(evidence: Evidence, *, or_nothing: bool = False) -> list[Exchange]:
    """Returns the requests in which the guest gave up on the job that cannot be printed."""
    job = _unprintable(evidence)
    subjects: list[Reported] = [*job.documents, job]
    found = [each for subject in subjects for each in subject.refusals]
    for subject in subjects:
        if subject.state in (JobState.ABORTED, JobState.CANCELED):
            found += subject.reports[-1:]
    if not (found or or_nothing):
        raise NotTested("It did not give up on the job that cannot be printed.")
    return found
