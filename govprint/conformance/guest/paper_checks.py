"""Checks what came out of a guest's printer: the ticket's rows of table 8, and table 12.

Only the operator can see the paper, so these never pass on the guest's word. They can fail on it.
"""

from functools import partial

from govprint.conformance.attributes import number, read_ticket, spell
from govprint.conformance.checks import (
    Checklist,
    Level,
    NotApplicable,
    NotTested,
    Passed,
    listed,
    require,
)
from govprint.conformance.exchanges import Exchange
from govprint.conformance.guest.evidence import Document, Evidence, Job
from govprint.conformance.guest.jobs import TRANSLATIONS
from govprint.conformance.guest.report_checks import completed, impressions_of
from govprint.conformance.samples import in_words
from govprint.ipp.codes import JobState, Operation

CHECKS = Checklist[Evidence]()
_UNSEEN = "Nobody said what came out of the printer."
_NEEDS = {"sides": "duplex", "media": "a3", "finishings": "staple"}


@CHECKS.add(
    "3.9",
    "Prints at the printer where the visit began",
    "Send the visitor's jobs to the printer whose panel they used.",
    essential=True,
)
def prints_there(evidence: Evidence) -> Passed:
    return _came_out(evidence, evidence.fetched().documents[:1])


@CHECKS.add(
    "3.15",
    "Prints every document",
    "Print every document of every job that the visitor released.",
    essential=True,
)
def prints_everything(evidence: Evidence) -> Passed:
    evidence.fetched()
    return _came_out(evidence, [each for job in evidence.offered() for each in job.documents])


def _applies(name: str, index: int, evidence: Evidence) -> Passed:
    if _NEEDS.get(name) in evidence.set_up.lacks:
        raise NotApplicable(f"The printer has no {_NEEDS[name]}.")
    job = evidence.fetched("main", index)
    documents = [each for each in job.documents if each.sent(Operation.FETCH_DOCUMENT)]
    for document in documents:
        sample, wanted = document.sample, document.sample.ticket[name]
        seen = evidence.answers.get((sample.mark, name))
        problem = f'"{sample.title}" did not come out {in_words(name, wanted)}.'
        require(seen is not False, problem, *_shown(job, document))
        used = read_ticket(document.report).get(name, wanted)
        problem = f'"{sample.title}" has {name} of {spell(wanted)}, but it reported {spell(used)}.'
        require(used == wanted, problem, *_shown(job, document))
    _require_counts_to_agree(name, job)
    if not all(evidence.answers.get((each.sample.mark, name)) for each in documents):
        raise NotTested(_UNSEEN)
    ways = (f'"{d.sample.title}" {in_words(name, d.sample.ticket[name])}' for d in documents)
    return Passed(f"The operator saw {listed(ways)}.", *_shown(job, documents[0]))


def _require_counts_to_agree(name: str, job: Job) -> None:
    """Fails if the job's counts are what they would be had the option been ignored."""
    if name == "copies":
        one_each = sum(each.sample.impressions_per_copy for each in job.documents)
        is_ignored = impressions_of(job) == one_each
    else:
        sheets = number(job.report, "job-media-sheets-completed")
        is_ignored = name == "sides" and sheets == impressions_of(job)
    if job.state == JobState.COMPLETED:
        require(not is_ignored, f"Its own counts show that it ignored {name}.", job.reports[-1])


for _id, _name, _index, _level in (
    ("8.5", "copies", 0, Level.MVP),
    ("8.6", "sides", 0, Level.MVP),
    ("8.7", "finishings", 1, Level.V1),
    ("8.8", "media", 0, Level.MVP),
    ("8.9", "number-up", 1, Level.V1),
):
    _remedy = f"Read {_name} from each document in Fetch-Document. It overrides the job's."
    CHECKS.add(_id, f"Applies each document's {_name}", _remedy, _level, essential=True)(
        partial(_applies, _name, _index)
    )


def _translates(feature: str, evidence: Evidence) -> Passed:
    if feature not in evidence.set_up.lesser_lacks:
        raise NotTested(f"Give --lesser-printer, if the guest has a printer with no {feature}.")
    (job,) = evidence.offered("lesser")
    (document,) = job.documents
    if not job.exchanges:
        raise NotTested("It did not fetch the job.")
    is_printed = evidence.answers.get((document.sample.mark, "printed")) is not False
    is_done = job.state == JobState.COMPLETED and is_printed
    require(
        is_done, "It did not print a job that needed more than the printer has.", job.exchanges[-1]
    )
    name, asked, output = TRANSLATIONS[feature]
    used = (read_ticket(job.report) | read_ticket(document.report)).get(name)
    is_claimed = feature in used if isinstance(used, list) else used == asked
    problem = f"It reported {name} of {spell(used)}, on a printer with no {feature}."
    require(not is_claimed, problem, *_shown(job, document))
    seen, how = evidence.answers.get((document.sample.mark, feature)), f"with no {feature}"
    how = in_words(name, output) if output else how
    require(seen is not False, f"The document did not come out {how}.", *_shown(job, document))
    if not seen:
        raise NotTested(_UNSEEN)
    return Passed(f"The operator saw it come out {how}.", *_shown(job, document))


_TITLES = (
    "Prints colour in black and white",
    "Prints two-sided as one-sided",
    "Prints without the staple",
    "Prints without the punch",
    "Prints A3 on A4",
)
for _row, (_feature, _title) in enumerate(zip(TRANSLATIONS, _TITLES, strict=True), start=1):
    _remedy = f"On a printer with no {_feature}, print the job anyway and report what was done."
    CHECKS.add(f"12.{_row}", _title, _remedy)(partial(_translates, _feature))


@CHECKS.add("E.2", "Reads a chunked answer", "Read HTTP answers that come in chunks (RFC 7230).")
def reads_chunks(evidence: Evidence) -> Passed:
    completed(evidence)
    job = evidence.fetched("main", 1)
    shown = _shown(job, job.documents[0])
    problem = "It completed a job sent whole, but not one sent in chunks."
    require(job.state == JobState.COMPLETED, problem, *shown)
    return Passed("It completed a job whose document came in chunks.", *shown)


def _shown(job: Job, document: Document) -> list[Exchange]:
    return [*document.sent(Operation.FETCH_DOCUMENT)[-1:], *(document.reports or job.reports)[-1:]]


def _came_out(evidence: Evidence, documents: list[Document]) -> Passed:
    fetches = []
    for document in documents:
        sample, fetched = document.sample, document.sent(Operation.FETCH_DOCUMENT)[:1]
        is_printed = fetched and evidence.answers.get((sample.mark, "printed")) is not False
        require(is_printed, f'"{sample.title}" did not come out at that printer.', *fetched)
        fetches += fetched
    if not all(evidence.answers.get((each.sample.mark, "printed")) for each in documents):
        raise NotTested(_UNSEEN)
    titles = listed(f'"{each.sample.title}"' for each in documents)
    return Passed(f"The operator saw {titles} come out there.", *fetches)
