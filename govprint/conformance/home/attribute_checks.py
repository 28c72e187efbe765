"""Checks the attributes of a home's jobs and documents: tables 6 and 7, and part of table 8."""

from datetime import datetime
from functools import partial

from govprint.conformance.attributes import number, text, texts
from govprint.conformance.checks import (
    Checklist,
    Failed,
    Level,
    NotTested,
    Passed,
    require,
    succeeded,
)
from govprint.conformance.exchanges import NOT_IPP
from govprint.conformance.home.evidence import Evidence, TakenJob, jobs_in
from govprint.conformance.home.fetching import FORMATS
from govprint.conformance.home.ticket_checks import accepted
from govprint.conformance.samples import PDF
from govprint.ipp.codes import GroupTag, JobState

CHECKS = Checklist[Evidence]()


def _in_every_answer(name: str, evidence: Evidence) -> Passed:
    answers = [each for each in evidence.exchanges if each.response.code != NOT_IPP]
    if not answers:
        raise evidence.missing()
    for each in answers:
        has_it = text(each.response.operation_attributes, name)
        require(has_it, f"The answer to {each.name} has no {name}.", each)
    return Passed(f"All {len(answers)} answers have it.", answers[0])


for _id, _name in (("6.1", "attributes-charset"), ("6.2", "attributes-natural-language")):
    CHECKS.add(_id, f"Puts {_name} in every answer", f"Start every response with {_name}.")(
        partial(_in_every_answer, _name)
    )


@CHECKS.add(
    "6.3",
    "Answers at its printer-uri",
    "Answer Get-Printer-Attributes at this URI, or give the right one as --printer-uri.",
    essential=True,
    tests_set_up=True,
)
def answers_at_its_uri(evidence: Evidence) -> Passed:
    printer = evidence.need("printer")
    if not printer.status:
        raise NotTested(printer.outcome, printer)
    return Passed(succeeded(printer).outcome, printer)


@CHECKS.add(
    "6.4",
    "Takes the person's UPN as requesting-user-name",
    "Accept the UPN as requesting-user-name, and identify the guest by its credentials.",
)
def takes_the_upn(evidence: Evidence) -> Passed:
    listing = evidence.job().listing
    is_upn = text(listing.asked, "requesting-user-name") == evidence.target.user
    require(is_upn, "It listed the job only when requesting-user-name was the client ID.", listing)
    return Passed("It listed the job with the UPN as requesting-user-name.", listing)


@CHECKS.add("7.1", "Gives each job a job-id", "Give each job its own job-id, from 1 upwards.")
def numbers_its_jobs(evidence: Evidence) -> Passed:
    job = evidence.job()
    groups = job.listing.response.every(GroupTag.JOB)
    is_distinct = len(jobs_in(job.listing)) == len(groups) and job.id > 0
    require(is_distinct, "A listed job has no job-id of its own.", job.listing)
    return Passed(f"job-id is {job.id}.", job.listing)


@CHECKS.add(
    "7.2",
    "Generates a unique job-name, which does not give away the document's name",
    "Generate job-name. Keep the person's name for the document out of everything a guest sees.",
)
def generates_the_job_name(evidence: Evidence) -> Passed:
    job = evidence.job()
    name = text(job.attributes, "job-name")
    require(name, "The job has no job-name.", job.fetch)
    for exchange in evidence.exchanges:
        for group in exchange.response.groups:
            for attribute, values in group.attributes.items():
                leaks = attribute != "document-name" and _gives_away(job, str(values))
                require(not leaks, f"{attribute} gives away the document's name.", exchange)
    if second := evidence.seen.get("second fetched"):
        is_unique = text(second.said, "job-name") != name
        require(is_unique, f"Two jobs are both named {name}.", job.fetch, second)
    return Passed(f"job-name is {name}.", job.fetch)


@CHECKS.add("7.3", "Gives each job a job-state", "Return job-state with the job.")
def states_the_job(evidence: Evidence) -> Passed:
    job = evidence.job()
    state = JobState.find(number(job.attributes, "job-state"))
    if state is None:
        raise Failed("The job has no valid job-state.", job.listing, job.fetch)
    return Passed(f"job-state is {state.keyword}.", job.fetch)


@CHECKS.add(
    "7.4",
    "Marks a released job as job-fetchable",
    "Put job-fetchable in job-state-reasons while a guest may fetch the job.",
)
def marks_the_job(evidence: Evidence) -> Passed:
    job = evidence.job()
    views = (jobs_in(job.listing)[job.id], job.fetch.said)
    is_marked = any("job-fetchable" in texts(view, "job-state-reasons") for view in views)
    require(is_marked, "job-state-reasons does not have job-fetchable.", job.listing, job.fetch)
    return Passed("job-state-reasons has job-fetchable.", job.listing)


@CHECKS.add(
    "7.5",
    "Assigns the job to the guest's output-device-uuid",
    "Accept output-device-uuid on Acknowledge-Job, and assign the job to no other device.",
)
def assigns_the_job(evidence: Evidence) -> Passed:
    job = evidence.job()
    found = accepted(job.acknowledgement, "output-device-uuid")
    for view in filter(None, (job.fetch, job.read_back)):
        device = text(view.said, "output-device-uuid-assigned", "output-device-uuid")
        is_ours = device.lower() in ("", evidence.device_uuid)
        require(is_ours, f"The job is assigned to {device}, which is not the kit's printer.", view)
    return found


@CHECKS.add(
    "8.1",
    "Gives documents as PDF 1.7 or lower",
    "Send a PDF as a PDF of version 1.7 or lower, with a document-format of application/pdf.",
)
def gives_pdf(evidence: Evidence) -> Passed:
    for _, document in (found := evidence.documents()):
        fetch, kind = document.fetch, text(document.attributes, "document-format")
        require(kind in FORMATS, f"document-format is {kind or 'missing'}.", fetch)
        require(fetch.document.startswith(FORMATS[kind]), f"The data is not {kind}.", fetch)
        if kind != PDF:
            raise NotTested(f"The job came as {kind}. Send the kit's file as PDF.", fetch)
        require(fetch.document[5:7] == b"1.", "The PDF's version is above 1.7.", fetch)
    return Passed("document-format is application/pdf, and so is the data.", found[0][1].fetch)


@CHECKS.add(
    "8.2",
    "Generates a document-name, which does not give away the real one",
    "Generate document-name, and never pass on the name of the person's file.",
)
def generates_the_document_name(evidence: Evidence) -> Passed:
    job, document = evidence.documents()[0]
    name = text(document.attributes, "document-name")
    require(name, "The document has no document-name.", document.fetch)
    for view in filter(None, (job.fetch, document.fetch, document.described)):
        leaks = _gives_away(job, text(view.said, "document-name"))
        require(not leaks, "document-name gives away the name of the person's file.", view)
    return Passed(f"document-name is {name}.", document.fetch)


@CHECKS.add("8.3", "Gives each document its number", "Return document-number with the document.")
def numbers_the_documents(evidence: Evidence) -> Passed:
    for _, document in (found := evidence.documents()):
        given = number(document.attributes, "document-number")
        problem = f"Document {document.number} has {given or 'no'} document-number."
        require(given == document.number, problem, document.fetch)
    return Passed("Each document has the number that was asked for.", found[0][1].fetch)


@CHECKS.add("8.4", "Gives each document its job's id", "Return document-job-id with the document.")
def ties_documents_to_jobs(evidence: Evidence) -> Passed:
    for job, document in (found := evidence.documents()):
        is_right = number(document.attributes, "document-job-id") == job.id
        require(is_right, f"The document has no document-job-id of {job.id}.", document.fetch)
    return Passed("Each document names its job.", found[0][1].fetch)


@CHECKS.add("8.10", "Says how many impressions a document has", "Return impressions with it.")
def counts_impressions(evidence: Evidence) -> Passed:
    job, document = evidence.documents()[0]
    given = number(document.attributes, "impressions") or number(job.attributes, "job-impressions")
    sample = job.samples[0]
    # Readings differ on whether the count includes copies, and on number-up.
    fair = {n * c for n in (sample.pages, sample.impressions_per_copy) for c in (1, sample.copies)}
    problem = f"The document has {sample.pages} pages, but impressions is {given or 'missing'}."
    require(given in fair, problem, document.fetch)
    return Passed(f"impressions is {given}.", document.fetch)


@CHECKS.add(
    "8.11", "Says when a document was created", "Return date-time-at-created with it.", Level.V1
)
def dates_the_document(evidence: Evidence) -> Passed:
    _, document = evidence.documents()[0]
    names = ("date-time-at-created", "date-time-at-creation")  # The paper's, and the PWG's.
    dated = [name for name in names if document.attributes.lenient(name, datetime)]
    require(dated, "The document has no date-time-at-created.", document.fetch)
    return Passed(f"It has {dated[0]}.", document.fetch)


def _gives_away(job: TakenJob, said: str) -> bool:
    return job.samples[0].mark in said.lower()
