"""Checks how a guest fetches jobs, and what each request carries: tables 5, 6 and 7."""

from functools import partial

from govprint.conformance.attributes import access_of, number, text, texts, token_in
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
from govprint.conformance.guest.evidence import USER, Evidence, Job, Reported
from govprint.conformance.guest.set_up import TOKEN_PATH
from govprint.conformance.samples import PDF
from govprint.ipp.codes import JobState, Operation
from govprint.ipp.text import device_id

CHECKS = Checklist[Evidence]()
_ON_JOBS = (Operation.FETCH_JOB, Operation.ACKNOWLEDGE_JOB)
_TABLE_5 = (
    *(Operation.CREATE_PRINTER_SUBSCRIPTIONS, Operation.RENEW_SUBSCRIPTION),
    *(Operation.CANCEL_SUBSCRIPTION, Operation.GET_NOTIFICATIONS, Operation.GET_JOBS, *_ON_JOBS),
    *(Operation.FETCH_DOCUMENT, Operation.ACKNOWLEDGE_DOCUMENT),
    *(Operation.UPDATE_DOCUMENT_STATUS, Operation.UPDATE_JOB_STATUS),
)


def sent_for_each(evidence: Evidence, subjects: list[Reported], operation: Operation) -> Passed:
    """Passes if the guest sent the operation about every one of the jobs or documents."""
    refused = [each for each in evidence.sent(operation) if not each.ok]
    done = [each.sent(operation)[-1] for each in subjects if each.sent(operation)]
    if len(done) < len(subjects):
        problem = f"It sent {operation.label} for {len(done)} of {len(subjects)}."
        if not done:
            problem = refused[-1].outcome if refused else f"It never sent {operation.label}."
        raise Failed(problem, *refused[-1:], *done)
    return Passed(f"It sent {operation.label} for each.", *done)


def fetched_documents(evidence: Evidence) -> list[Reported]:
    documents = evidence.fetched().documents
    return [each for each in documents if each.sent(Operation.FETCH_DOCUMENT)]


@CHECKS.add(
    "3.14",
    "Fetches every document of a job",
    "Fetch documents until last-document or client-error-not-found. A job need not say how many "
    "it has.",
    essential=True,
)
def fetches_every_document(evidence: Evidence) -> Passed:
    job, taken = evidence.fetched(), fetched_documents(evidence)
    fetches = [each.sent(Operation.FETCH_DOCUMENT)[0] for each in taken]
    claim = ", and reported the job as completed" * (job.state == JobState.COMPLETED)
    problem = f"It fetched {len(taken)} of the job's {len(job.documents)} documents{claim}."
    require(len(taken) == len(job.documents), problem, *fetches, *job.reports[-1:])
    return Passed("It fetched both documents of a job that did not say how many it had.", *fetches)


@CHECKS.add(
    "5.7",
    "Sends Get-Jobs with the token",
    "Send Get-Jobs with the whole token. Split one of over 1023 octets into several values.",
    essential=True,
)
def lists_jobs(evidence: Evidence) -> Passed:
    evidence.offered()
    sent = evidence.sent(Operation.GET_JOBS)
    require(sent, "It never sent Get-Jobs.")
    listing = next((each for each in sent if each.ok), sent[-1])
    require(listing.ok, listing.outcome, listing)
    return Passed("It sent a valid token.", listing)


@CHECKS.add(
    "5.9", "Sends Fetch-Job", "Send Fetch-Job for every job that is listed.", essential=True
)
def fetches_jobs(evidence: Evidence) -> Passed:
    return sent_for_each(evidence, [*_listed_jobs(evidence)], Operation.FETCH_JOB)


@CHECKS.add(
    "5.11", "Sends Acknowledge-Job", "Acknowledge every job that you fetch.", essential=True
)
def acknowledges_jobs(evidence: Evidence) -> Passed:
    return sent_for_each(evidence, [*_opened_jobs(evidence)], Operation.ACKNOWLEDGE_JOB)


@CHECKS.add(
    "5.12",
    "Sends Fetch-Document with the token",
    "Send Fetch-Document with job-id, document-number and the token.",
    essential=True,
)
def fetches_documents(evidence: Evidence) -> Passed:
    jobs = _opened_jobs(evidence)
    for job in jobs:
        require(not job.refusals, "It declined a job of ordinary PDF documents.", *job.refusals)
    return sent_for_each(evidence, [job.documents[0] for job in jobs], Operation.FETCH_DOCUMENT)


@CHECKS.add(
    "5.14",
    "Sends Acknowledge-Document",
    "Acknowledge every document, with printer-uri, job-id, document-number, output-device-uuid "
    "and requesting-user-name.",
    essential=True,
)
def acknowledges_documents(evidence: Evidence) -> Passed:
    found = sent_for_each(evidence, fetched_documents(evidence), Operation.ACKNOWLEDGE_DOCUMENT)
    for each in found.exchanges:
        require(text(each.asked, "output-device-uuid"), "It has no output-device-uuid.", each)
    return found


def _in_every_request(name: str, evidence: Evidence) -> Passed:
    sent = [each for each in evidence.sent(*_TABLE_5) if each.ok]
    if not sent:
        raise evidence.missing()
    for each in sent:
        attributes = each.request.ipp[0].operation_attributes
        names_its_job = name == "printer-uri" and "job-uri" in attributes
        require(text(attributes, name) or names_its_job, f"{each.name} has no {name}.", each)
    return Passed(f"All {len(sent)} requests have it.", sent[0])


_COMMON = (
    "attributes-charset",
    "attributes-natural-language",
    "printer-uri",
    "requesting-user-name",
)
for _row, _name in enumerate(_COMMON, start=1):
    CHECKS.add(
        f"6.{_row}", f"Puts {_name} in every request", f"Send {_name} with every operation."
    )(partial(_in_every_request, _name))


@CHECKS.add(
    "7.1",
    "Names jobs by the home's job-id",
    "Use the job-id that the home listed, and never your own number for the job.",
)
def uses_the_homes_ids(evidence: Evidence) -> Passed:
    jobs = _listed_jobs(evidence)
    ids = {job.id for visit in evidence.visits.values() for job in visit.jobs}
    operations = _TABLE_5[_TABLE_5.index(Operation.FETCH_JOB) :]
    for operation in operations:
        # A stray report may be owed to an earlier run, so only a consistent mistake counts.
        sent = evidence.sent(operation)
        if sent and not any(each.ok or number(each.asked, "job-id") in ids for each in sent):
            raise Failed(f"{operation.label} names no job that the home listed.", sent[-1])
    if not jobs[0].exchanges:
        raise NotTested("It sent nothing about the job.")
    return Passed(f"It named job {jobs[0].id} by that id.", jobs[0].exchanges[0])


@CHECKS.add(
    "7.4",
    "Asks only for fetchable jobs",
    "Send job-state-reasons of job-fetchable, or which-jobs of fetchable, on Get-Jobs.",
)
def asks_for_fetchable_jobs(evidence: Evidence) -> Passed:
    _listed_jobs(evidence)
    sent = [each for each in evidence.sent(Operation.GET_JOBS) if each.ok]
    if not sent:
        raise NotTested("It listed no jobs.")
    for each in sent:
        # The paper spells the reason with a space in one place.
        if "fetchable" in text(each.asked, "which-jobs") + text(each.asked, "job-state-reasons"):
            return Passed("Get-Jobs asks for fetchable jobs.", each)
    raise Failed("Get-Jobs does not ask for fetchable jobs.", sent[0])


@CHECKS.add(
    "7.5",
    "Names the visitor's printer in output-device-uuid",
    "Send the output-device-uuid of the printer where the visit began, with each job operation.",
)
def names_the_printer(evidence: Evidence) -> Passed:
    sent = [each for job in _opened_jobs(evidence) for each in job.sent(*_ON_JOBS)]
    return names_one_printer(evidence, sent)


def names_one_printer(evidence: Evidence, sent: list[Exchange]) -> Passed:
    """Passes if these requests all name the printer that the main visit first named."""
    earlier = (text(each.asked, "output-device-uuid") for each in evidence.offered()[0].exchanges)
    first = evidence.grant().request.request.form.get("output_device_uuid") or next(earlier, "")
    for each in sent:
        device = text(each.asked, "output-device-uuid")
        require(device, f"{each.name} has no output-device-uuid.", each)
        is_same = _comparable(device) == _comparable(first or device)
        require(is_same, f"{each.name} names {device}, but the visit began at {first}.", each)
    return Passed(f"It named {text(sent[0].asked, 'output-device-uuid')} throughout.", sent[0])


@CHECKS.add(
    "8.1",
    "Accepts application/pdf",
    "Accept PDF, and put application/pdf in any document-format-accepted.",
)
def accepts_pdf(evidence: Evidence) -> Passed:
    document = fetched_documents(evidence)[0]
    fetch = document.sent(Operation.FETCH_DOCUMENT)[0]
    formats = texts(fetch.asked, "document-format-accepted") or [PDF]
    require(PDF in formats, f"It accepts only {listed(formats)}.", fetch)
    require(not document.refusals, "It declined a PDF.", fetch, *document.refusals)
    return Passed("It took a PDF.", fetch)


@CHECKS.add(
    "8.18",
    "Says which server issued the token",
    "Send the home's issuer or token endpoint as access-oauth-uri, beside the token.",
)
def names_the_issuer(evidence: Evidence) -> Passed:
    fetch = fetched_documents(evidence)[0].sent(Operation.FETCH_DOCUMENT)[0]
    if not token_in(fetch.asked):
        raise NotApplicable("It sends a bearer token, which has no URI.", fetch)
    given = text(access_of(fetch.asked), "access-oauth-uri")
    is_ours = given.rstrip("/") in (evidence.url, evidence.url + TOKEN_PATH)
    require(is_ours, f"access-oauth-uri is {given or 'missing'}.", fetch)
    return Passed(f"access-oauth-uri is {given}.", fetch)


def readings(evidence: Evidence) -> list[str]:
    """Returns the spellings that the guest chose, which a home must be ready for."""
    fetch = next((each for each in evidence.sent(Operation.FETCH_DOCUMENT) if each.ok), None)
    if fetch is None:
        return []
    token, name = token_in(fetch.asked), text(fetch.asked, "requesting-user-name")
    way = (
        "inside document-access" if "document-access" in fetch.asked else "in operation attributes"
    )
    if token and all(grant.token != token for grant in evidence.grants):
        way += ", in Base64"
    found = [f"It sends the token {way if token else 'as a bearer token'}."]
    if name and name.lower() != USER:
        found.append(f"It sends {name} as requesting-user-name, where table 6 has the UPN.")
    return found


def _comparable(device: str) -> str:
    try:
        return device_id(device)
    except ValueError:
        return device


def _listed_jobs(evidence: Evidence) -> list[Job]:
    if jobs := [job for job in evidence.offered() if job.is_listed]:
        return jobs
    raise NotTested("It listed no jobs.")


def _opened_jobs(evidence: Evidence) -> list[Job]:
    if jobs := [job for job in evidence.offered() if job.sent(*_ON_JOBS)]:
        return jobs
    raise NotTested("It fetched no job.")
