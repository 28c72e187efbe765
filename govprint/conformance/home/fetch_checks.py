"""Checks that a home hands its jobs to the right caller and to no other: tables 3 and 5."""

from govprint.conformance.attributes import number, text, texts
from govprint.conformance.checks import Checklist, NotTested, Passed, listed, require, succeeded
from govprint.conformance.exchanges import Exchange
from govprint.conformance.home.evidence import Evidence, fetchable_in, jobs_in
from govprint.conformance.samples import Sample, marked_pages
from govprint.ipp.codes import JobState
from govprint.ipp.message import Attributes

CHECKS = Checklist[Evidence]()
COLLEAGUE = "a colleague's token"


@CHECKS.add(
    "3.3",
    "Gives each job its owner's UPN",
    "Set job-originating-user-name to the UPN of the person who released the job.",
)
def names_the_owner(evidence: Evidence) -> Passed:
    job, user = evidence.job(), evidence.target.user
    owner = text(job.attributes, "job-originating-user-name")
    problem = f"job-originating-user-name is {owner or 'missing'}, and not {user}."
    require(owner.casefold() == user.casefold(), problem, job.fetch)
    return Passed(f"job-originating-user-name is {owner}.", job.fetch)


@CHECKS.add(
    "3.6",
    "Lists no job without a valid token",
    "Check the token on Get-Jobs. A guest's own credentials must not be enough to list a job.",
    essential=True,
)
def lists_nothing_without_a_token(evidence: Evidence) -> Passed:
    tried = _attempts(evidence, "list", by_colleague=False)
    for why, (listing,) in tried.items():
        require(not jobs_in(listing), f"It listed a job to a caller with {why}.", listing)
    return _all_refused(evidence, tried, "It listed no job")


@CHECKS.add(
    "3.7",
    "Lists a job only to its owner's token",
    "List only the jobs of the person who authorised the token.",
)
def lists_nothing_to_a_colleague(evidence: Evidence) -> Passed:
    tried = _attempts(evidence, "list", by_colleague=True)
    (listing,) = tried[COLLEAGUE]
    leaked = jobs_in(listing).keys() & fetchable_in(evidence.need("list"))
    require(not leaked, "It listed the person's job to a colleague's token.", listing)
    _need_live_colleague(evidence)
    return _all_refused(evidence, tried, "It did not list the job")


@CHECKS.add(
    "3.12a",
    "Hands over no document without a valid token",
    "Check the token on every Fetch-Document, even for a job that the guest has acknowledged.",
    essential=True,
)
def hands_over_nothing_without_a_token(evidence: Evidence) -> Passed:
    return _kept_closed(evidence, _attempts(evidence, "fetch", by_colleague=False))


@CHECKS.add(
    "3.12b",
    "Hands over no document to another person's token",
    "On Fetch-Document, check that the token is that of the job's owner.",
)
def hands_over_nothing_to_a_colleague(evidence: Evidence) -> Passed:
    found = _kept_closed(evidence, _attempts(evidence, "fetch", by_colleague=True))
    _need_live_colleague(evidence)
    return found


@CHECKS.add(
    "3.21",
    "Completes the job when the guest says so",
    "End the job on a final Update-Job-Status, and stop offering it.",
)
def completes_the_job(evidence: Evidence) -> Passed:
    job, listing = evidence.job(), evidence.need("list again")
    if not (job.report and job.report.ok and job.read_back and listing.status):
        raise NotTested("The home did not accept the report.")
    view = jobs_in(listing).get(job.id, Attributes()) if listing.ok else job.read_back.said
    reasons = texts(view, "job-state-reasons")
    require("job-fetchable" not in reasons, "It offers the printed job again.", job.report, listing)
    state = number(job.read_back.said, "job-state")
    problem = "The job was reported as completed, but job-state says otherwise."
    require(state in (None, JobState.COMPLETED), problem, job.report, job.read_back)
    return Passed("It no longer offers the job.", job.report, listing, job.read_back)


@CHECKS.add(
    "5.7",
    "Takes Get-Jobs with the token",
    "Accept Get-Jobs with access-oauth-token and access-oauth-uri, or with a bearer token.",
    essential=True,
)
def takes_get_jobs(evidence: Evidence) -> Passed:
    listing = succeeded(evidence.need("list"))
    return Passed(listing.outcome, listing)


@CHECKS.add(
    "5.8",
    "Lists the released job",
    "Make the released job fetchable while the token lives, and list it with its job-id.",
    essential=True,
)
def lists_the_job(evidence: Evidence) -> Passed:
    listing = evidence.need_ok("list")
    require(fetchable_in(listing), "It listed no job, however the kit sent the token.", listing)
    return Passed(f"It listed job {listed(fetchable_in(listing))}.", listing)


@CHECKS.add(
    "5.9",
    "Takes Fetch-Job",
    "Accept Fetch-Job for a job that Get-Jobs has listed.",
    essential=True,
)
def takes_fetch_job(evidence: Evidence) -> Passed:
    if "first" not in evidence.jobs:
        raise evidence.missing()
    fetch = succeeded(evidence.jobs["first"].fetch)
    return Passed(fetch.outcome, fetch)


@CHECKS.add(
    "5.10",
    "Answers Fetch-Job with the job's attributes",
    "Return the attributes of the job that was asked for.",
)
def describes_the_job(evidence: Evidence) -> Passed:
    job = evidence.job()
    about = [name for name in job.fetch.said if not name.startswith(("attributes-", "status-"))]
    require(about, "The answer says nothing of the job.", job.fetch)
    same = number(job.fetch.said, "job-id") in (None, job.id)
    require(same, "The answer is about another job.", job.fetch)
    return Passed(f"It gave {len(about)} attributes.", job.fetch)


@CHECKS.add(
    "5.11",
    "Takes Acknowledge-Job",
    "Accept Acknowledge-Job for a job that has been fetched.",
    essential=True,
)
def takes_acknowledge_job(evidence: Evidence) -> Passed:
    return _each_succeeded(evidence, [evidence.job().acknowledgement])


@CHECKS.add(
    "5.12",
    "Takes Fetch-Document with the token",
    "Accept Fetch-Document for each of the job's documents, with the token as on Get-Jobs.",
    essential=True,
)
def takes_fetch_document(evidence: Evidence) -> Passed:
    evidence.job()
    fetches = [document.fetch for job in evidence.jobs.values() for document in job.documents]
    return _each_succeeded(evidence, [*fetches])


@CHECKS.add(
    "5.13",
    "Answers Fetch-Document with the document",
    "Send each of the job's own documents, with all its pages, after the response's attributes.",
    essential=True,
)
def hands_over_the_document(evidence: Evidence) -> Passed:
    found = evidence.documents()
    for job, document in found:
        data = document.fetch.document
        require(data, "No document follows the attributes.", document.fetch)
        is_whole = not data.startswith(b"%PDF-") or b"%%EOF" in data[-1024:]
        require(is_whole, "The PDF is cut short.", document.fetch)
        if data.startswith(b"%PDF-") and document.number <= len(job.samples):
            _require_pages(job.samples[document.number - 1], document.fetch)
        problem = f"The job has {len(job.samples)} documents, but it gave {len(job.documents)}."
        require(len(job.documents) >= len(job.samples), problem, job.fetch)
    sizes = listed(len(document.fetch.document) for _, document in found)
    return Passed(f"It sent {sizes} octets.", *(document.fetch for _, document in found))


@CHECKS.add(
    "5.14",
    "Takes Acknowledge-Document",
    "Accept Acknowledge-Document for a document that has been fetched.",
    essential=True,
)
def takes_acknowledge_document(evidence: Evidence) -> Passed:
    return _each_succeeded(evidence, [each.acknowledgement for _, each in evidence.documents()])


@CHECKS.add(
    "5.15",
    "Takes Update-Document-Status",
    "Accept Update-Document-Status, with output-device-document-state.",
    essential=True,
)
def takes_a_document_report(evidence: Evidence) -> Passed:
    return _each_succeeded(evidence, [each.report for _, each in evidence.documents()])


@CHECKS.add(
    "5.16",
    "Takes Update-Job-Status",
    "Accept Update-Job-Status, with output-device-job-state.",
    essential=True,
)
def takes_a_job_report(evidence: Evidence) -> Passed:
    return _each_succeeded(evidence, [job.report for job, _ in evidence.documents()])


def _require_pages(sample: Sample, fetch: Exchange) -> None:
    found = marked_pages(fetch.document)
    require(found is not None, "The PDF has no pages.", fetch)
    if found:
        is_ours = {mark for mark, _ in found} == {sample.mark}
        require(is_ours, f"The PDF has pages that are not from {sample.name}.", fetch)
        problem = f"The PDF has {len(found)} of the document's {sample.pages} pages."
        require(len(found) == sample.pages, problem, fetch)


def _each_succeeded(evidence: Evidence, exchanges: list[Exchange | None]) -> Passed:
    sent = [succeeded(exchange) for exchange in exchanges if exchange]
    if not sent:
        raise evidence.missing()
    return Passed(sent[0].outcome, *sent)


def _attempts(evidence: Evidence, name: str, *, by_colleague: bool) -> dict[str, list[Exchange]]:
    tried = evidence.refusals.get(name, {})
    wanted = {why: each for why, each in tried.items() if (why == COLLEAGUE) == by_colleague}
    if not wanted:
        raise evidence.missing("colleague" if by_colleague and tried else "")
    return wanted


def _kept_closed(evidence: Evidence, tried: dict[str, list[Exchange]]) -> Passed:
    for why, fetches in tried.items():
        for fetch in fetches:
            require(not fetch.document, f"It gave the document to a caller with {why}.", fetch)
    evidence.documents()  # A refusal proves nothing unless the right token opens the document.
    return _all_refused(evidence, tried, "It gave no document")


def _all_refused(evidence: Evidence, tried: dict[str, list[Exchange]], found: str) -> Passed:
    for why, exchanges in tried.items():
        # A home that needs a certificate may turn a stranger away during the handshake.
        is_handshake = why == "no credentials" and evidence.target.certificate
        if not (exchanges[-1].status or is_handshake):
            raise NotTested(exchanges[-1].outcome, exchanges[-1])
    last = [exchanges[-1] for exchanges in tried.values()]
    return Passed(f"{found} to a caller with {listed(tried, 'or')}.", *last)


def _need_live_colleague(evidence: Evidence) -> None:
    listing = evidence.need("colleague list")
    if not fetchable_in(listing):
        raise NotTested("The colleague's token did not open even their own job.", listing)
