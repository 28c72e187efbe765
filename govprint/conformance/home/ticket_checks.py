"""Checks the rest of table 8: that a home keeps each document's ticket, and takes its report."""

from functools import partial

from govprint.conformance.attributes import A4, access_of, number, spell, text
from govprint.conformance.checks import (
    Checklist,
    Level,
    NotApplicable,
    NotTested,
    Passed,
    require,
    succeeded,
)
from govprint.conformance.exchanges import Exchange
from govprint.conformance.home.evidence import Evidence
from govprint.ipp.codes import GroupTag

CHECKS = Checklist[Evidence]()
_DEFAULTS = {"copies": 1, "sides": "one-sided", "media": A4, "number-up": 1, "finishings": []}


def accepted(exchange: Exchange | None, name: str) -> Passed:
    """Passes if a request with this attribute succeeded, and the attribute was not ignored."""
    if exchange is None:
        raise NotTested("An earlier step failed.")
    ignored = name in exchange.response.group(GroupTag.UNSUPPORTED)
    require(not ignored, f"It calls {name} unsupported.", exchange)
    if not exchange.ok:
        raise NotTested(exchange.outcome, exchange)
    return Passed(f"It accepted {name} on {exchange.name}.", exchange)


def _keeps_option(name: str, evidence: Evidence) -> Passed:
    """The option may be on the document or on its job. It may be left out if it is the default."""
    shown, values = [], []
    for job, document in evidence.documents():
        asked = (
            job.samples[document.number - 1].ticket if document.number <= len(job.samples) else {}
        )
        if name in asked:
            given = job.ticket_of(document).get(name)
            problem = (
                f"Document {document.number} of job {job.id} was sent with {name} of "
                f"{spell(asked[name])}, but came with {'none' if given is None else spell(given)}."
            )
            is_kept = (_DEFAULTS[name] if given is None else given) == asked[name]
            require(is_kept, problem, job.fetch, document.fetch)
            shown.append(document.fetch)
            values.append(spell(asked[name]))
    if not shown:
        raise NotTested(f"The home does not offer a choice of {name} that the kit can ask for.")
    return Passed(f"Each document came with the {name} asked for: {', '.join(values)}.", *shown)


for _id, _name, _level in (
    ("8.5", "copies", Level.MVP),
    ("8.6", "sides", Level.MVP),
    ("8.7", "finishings", Level.V1),
    ("8.8", "media", Level.MVP),
    ("8.9", "number-up", Level.V1),
):
    _remedy = f"Keep {_name} for each document, and return it with Fetch-Document."
    CHECKS.add(_id, f"Keeps each document's {_name}", _remedy, _level)(
        partial(_keeps_option, _name)
    )


@CHECKS.add(
    "8.12",
    "Takes date-time-at-completed",
    "Accept date-time-at-completed on Update-Document-Status.",
)
def takes_the_time(evidence: Evidence) -> Passed:
    return accepted(evidence.documents()[0][1].report, "date-time-at-completed")


@CHECKS.add(
    "8.13",
    "Takes impressions-completed",
    "Accept impressions-completed, and record the guest's counts as totals. Do not add them up.",
)
def takes_the_count(evidence: Evidence) -> Passed:
    job, document = evidence.documents()[0]
    found = accepted(document.report, "impressions-completed")
    return _recorded(evidence, "job-impressions-completed", job.impressions, found)


@CHECKS.add(
    "8.14",
    "Takes job-media-sheets-completed",
    "Accept job-media-sheets-completed on Update-Job-Status, and record it.",
    Level.V1,
)
def takes_the_sheets(evidence: Evidence) -> Passed:
    job, name = evidence.job(), "job-media-sheets-completed"
    return _recorded(evidence, name, job.sheets, accepted(job.report, name))


@CHECKS.add(
    "8.15",
    "Takes fetch-status-code",
    "Let a guest decline a job, by Acknowledge-Job with fetch-status-code.",
)
def takes_a_refusal(evidence: Evidence) -> Passed:
    declined = evidence.need("second declined")
    evidence.need_ok("second fetched")
    return accepted(succeeded(declined), "fetch-status-code")


@CHECKS.add("8.16", "Takes fetch-status-message", "Accept it beside fetch-status-code.")
def takes_a_reason(evidence: Evidence) -> Passed:
    return accepted(evidence.need("second declined"), "fetch-status-message")


@CHECKS.add(
    "8.18",
    "Takes access-oauth-uri",
    "Accept your issuer or your token endpoint as access-oauth-uri.",
)
def takes_the_issuer(evidence: Evidence) -> Passed:
    fetch = evidence.documents()[0][1].fetch
    if not text(access_of(fetch.asked), "access-oauth-uri"):
        raise NotApplicable("It takes the token as a bearer token, which has no URI.")
    return accepted(fetch, "access-oauth-uri")


@CHECKS.add(
    "8.19",
    "Takes output-device-uuid on a document",
    "Accept output-device-uuid on every document operation.",
)
def takes_the_place(evidence: Evidence) -> Passed:
    return accepted(evidence.documents()[0][1].report, "output-device-uuid")


def _recorded(evidence: Evidence, name: str, reported: int, found: Passed) -> Passed:
    """Adds the home's own figure to a finding, if a partner may read it."""
    job = evidence.job()
    view = job.read_back
    if not (view and job.report and job.report.ok) or (kept := number(view.said, name)) is None:
        return found
    problem = f"The kit reported {name} of {reported}, but the home recorded {kept}."
    require(kept == reported, problem, job.report, view)
    return Passed(f"It recorded the {reported} that the kit reported.", *found.exchanges, view)
