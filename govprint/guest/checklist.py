"""The steps of a visit, and how far it has got, for the guided test print in admin."""

from typing import NamedTuple

from govprint.guest.models import Visit
from govprint.jobs.models import Stage


class Step(NamedTuple):
    claim: str
    status: str
    """One of "Proved", "Waiting", "Failed" and "Not reached"."""


def steps_of(visit: Visit) -> list[Step]:
    """Returns each step with its status. The first that is not proved is waiting, or has failed."""
    fetched = list(visit.fetched_jobs.select_related("job"))
    is_whole = bool(fetched) and not visit.is_fetching and not visit.declined_job_ids
    are_reported = is_whole and all(each.reported_at for each in fetched)
    facts = {
        "It gives a code.": bool(visit.user_code),
        "A person confirms the code, and it gives a token.": bool(visit.approved_at),
        "It accepts the token, and offers their jobs.": bool(fetched),
        "It hands over documents that we can read.": is_whole
        and all(each.job.pages for each in fetched),
        "They print.": is_whole and all(each.job.stage == Stage.COMPLETED for each in fetched),
        "It accepts our reports.": are_reported
        and not any(each.report_refusal for each in fetched),
    }
    is_over = visit.has_ended and (visit.state != Visit.State.COMPLETED or are_reported)
    steps, status = [], "Proved"
    for claim, is_true in facts.items():
        if status != "Proved":
            status = "Not reached"
        elif not is_true:
            status = "Failed" if is_over else "Waiting"
        steps.append(Step(claim, status))
    return steps
