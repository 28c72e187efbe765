"""Asks a home which jobs a visitor's token opens, with Get-Jobs.

The standard asks by which-jobs, and the paper by job-state-reasons. A home may ignore either, and
list jobs that are held, finished, somebody else's or meant for another printer. So each job's own
attributes are checked too.
"""

from collections.abc import Collection
from contextlib import suppress
from datetime import datetime
from functools import partial

from govprint.guest import oauth_client, visitor_identity, visits
from govprint.guest.conversation import Conversation, Form, Request
from govprint.guest.dialect import recall, remember
from govprint.guest.failures import may_pass
from govprint.guest.models import Visit
from govprint.ipp.codes import GroupTag, JobState, Operation
from govprint.ipp.errors import IppError
from govprint.ipp.message import Attributes, Message
from govprint.ipp.text import clean_text, device_id

_WANTED = [
    *("job-id", "job-uri", "job-state", "job-state-reasons", "job-originating-user-name"),
    *("output-device-uuid-assigned", "output-device-uuid", "date-time-at-completed"),
    *("number-of-documents", "job-template", "copies", "sides", "media", "finishings"),
    *("number-up", "print-color-mode"),
]
_FORMS = [
    Form(name, {**asking, "requested-attributes": _WANTED})
    for name, asking in (
        ("which-jobs", {"which-jobs": "fetchable"}),
        ("job-state-reasons", {"job-state-reasons": "job-fetchable"}),
        ("unfiltered", {}),
    )
]
_INCOMING = {"job-incoming", "job-data-insufficient"}
_ON_ITS_WAY = {*_INCOMING, "job-transforming", "job-interpreting"}


def fetchable_jobs(conversation: Conversation, visit: Visit) -> dict[int, Attributes]:
    """Returns what the home says of each job that is the visitor's to print here, by its id."""
    return to_print_here(visit, _fetchable_in(visit, _list(conversation, visit)))


def shows_more(conversation: Conversation, visit: Visit, known: Collection[int]) -> bool:
    """Says whether the home now lists a job beyond those known. The token may have been spent."""
    try:
        answer = conversation.ask(_listing(visit)._replace(is_optional=True))
    except IppError as error:
        if may_pass(error):
            raise
        return False
    return any(job_id not in known for job_id in _visitors_own(_fetchable_in(visit, answer), visit))


def to_print_here(visit: Visit, jobs: dict[int, Attributes]) -> dict[int, Attributes]:
    """Leaves out the jobs that have ended, are only held, or are for another printer or person."""
    here = {
        job_id: job
        for job_id, job in jobs.items()
        if _is_for_this_printer(visit, job) and not _is_withheld(job)
    }
    theirs = _visitors_own(here, visit)
    if here and not theirs:
        answer = "Get-Jobs: it lists jobs that we cannot tell are the visitor's. None was fetched."
        visits.update(visit, home_answer=answer)
    return theirs


def is_any_on_its_way(conversation: Conversation, visit: Visit) -> bool:
    """Says whether the home shows a job of the visitor's that is about to become fetchable."""
    return any(
        _ON_ITS_WAY & reasons_of(job) and state_of(job) != JobState.PENDING_HELD
        for job in _others(conversation, visit, "not-completed").values()
    )


def was_withdrawn(conversation: Conversation, visit: Visit) -> bool:
    """Says whether a job that was meant for this printer has ended at home since the visit began.

    The visitor has then cancelled it, or the home could not prepare it.
    """
    return any(
        device_of(job) == visit.printer.uuid.urn
        and state_of(job) in (JobState.CANCELED, JobState.ABORTED)
        and any(at >= visit.created_at for at in job.lenient("date-time-at-completed", datetime))
        for job in _others(conversation, visit, "completed").values()
    )


def owner_of(job: Attributes) -> str:
    return clean_text("".join(job.lenient("job-originating-user-name", str)[:1]))


def state_of(job: Attributes) -> JobState | None:
    return JobState.find(next(iter(job.lenient("job-state", int)), None))


def reasons_of(job: Attributes) -> set[str]:
    # The paper once spells "job-fetchable" with a space.
    return {reason.replace(" ", "-") for reason in job.lenient("job-state-reasons", str)}


def device_of(job: Attributes) -> str:
    for name in ("output-device-uuid-assigned", "output-device-uuid"):
        for given in job.lenient(name, str):
            with suppress(ValueError):
                return device_id(given)
    return ""


def is_growing(job: Attributes) -> bool:
    """Says whether the home is still taking in a job's documents."""
    return bool(_INCOMING & reasons_of(job))


def _listing(visit: Visit) -> Request:
    return Request(Operation.GET_JOBS, {}, _FORMS, is_useful=partial(_has_any, visit))


def _list(conversation: Conversation, visit: Visit) -> Message:
    """Sends Get-Jobs. If that gets nothing, it finds out the visitor's name and tries with that."""
    request = _listing(visit)
    if not visit.is_fetching:  # This is only a late look, and the token may have been spent.
        return conversation.ask(request._replace(is_optional=True))
    if recall(visit.home, "asks_for_name"):
        _find_name(conversation, visit)
    try:
        answer = conversation.ask(request)
        if _has_any(visit, answer) or not conversation.is_thorough:
            return answer
        if not (_find_name(conversation, visit) | conversation.register()):
            return answer
    except IppError as error:
        if may_pass(error) or not _find_name(conversation, visit):
            raise
    answer = conversation.ask(request)
    if _has_any(visit, answer):
        remember(visit.home, "asks_for_name", bool(conversation.access.visitor_name))
    return answer


def _find_name(conversation: Conversation, visit: Visit) -> bool:
    """Asks the authorization server for the visitor's name if we lack it. Says if that got it."""
    access = conversation.access
    if access.visitor_name:
        return False
    claims = visit.visitor_claims | oauth_client.request_claims(visit.home, access.token)
    visits.update(visit, visitor_claims=claims)
    access.visitor_name = visitor_identity.name_in(claims)
    return bool(access.visitor_name)


def _others(conversation: Conversation, visit: Visit, which: str) -> dict[int, Attributes]:
    """Lists the visitor's jobs of another kind. It returns none if the home will not say."""
    form = Form(which, {"which-jobs": which, "requested-attributes": _WANTED})
    request = Request(Operation.GET_JOBS, {}, [form], is_optional=True)
    answer = conversation.ask_if_supported(request)
    return _visitors_own(_for_this_printer(visit, answer), visit) if answer else {}


def _has_any(visit: Visit, answer: Message) -> bool:
    return bool(_fetchable_in(visit, answer))


def _fetchable_in(visit: Visit, answer: Message) -> dict[int, Attributes]:
    """Returns the jobs that are fetchable, or may be. Fetch-Job settles any that do not say."""
    return {
        job_id: job
        for job_id, job in _for_this_printer(visit, answer).items()
        if _may_be_fetchable(job) and not _is_withheld(job)
    }


def _for_this_printer(visit: Visit, answer: Message) -> dict[int, Attributes]:
    jobs = {}
    for job in answer.every(GroupTag.JOB):
        if _is_for_this_printer(visit, job):
            jobs.update(dict.fromkeys(job.lenient("job-id", int), job))
    return jobs


def _is_for_this_printer(visit: Visit, job: Attributes) -> bool:
    device = device_of(job)
    return device == visit.printer.uuid.urn or not device.startswith("urn:uuid:")


def _is_withheld(job: Attributes) -> bool:
    state = state_of(job)
    if state == JobState.PENDING_HELD:
        # Some homes stop calling a job fetchable once it is fetched, and give no other reason.
        return not _may_be_fetchable(job) and reasons_of(job) - _INCOMING - {"none"} != set()
    return state is not None and state.is_final


def _may_be_fetchable(job: Attributes) -> bool:
    return "job-fetchable" in (reasons_of(job) or {"job-fetchable"})


def _visitors_own(jobs: dict[int, Attributes], visit: Visit) -> dict[int, Attributes]:
    owners = set(filter(None, map(owner_of, jobs.values())))
    theirs = {"", *visitor_identity.owners_to_print_for(visit.visitor_claims, owners)}
    return {job_id: job for job_id, job in jobs.items() if owner_of(job) in theirs}
