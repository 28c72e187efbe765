"""The ticket that a person chooses in the portal or through the API, within their policy."""

from http import HTTPStatus

from django.db import transaction

from govprint.documents.fitting import Capabilities
from govprint.documents.ticket import Ticket
from govprint.i18n import say
from govprint.jobs import states
from govprint.jobs.checking import counts_of
from govprint.jobs.models import Job, Stage
from govprint.policy.effective import policy_for
from govprint.policy.permitted import Policy
from govprint.refusals import Refusal


def policy_of(job: Job) -> Policy:
    """Returns the owner's policy for this job, narrowed by what any policy service granted it."""
    policy = policy_for(job.owner, [job.queue], job.application)
    return policy.within(Policy.from_json(job.granted_policy)) if job.granted_policy else policy


def choices_for(job: Job) -> Capabilities:
    """Returns the options that the owner may choose for a job.

    Only policy narrows them, because a held job can be released at any printer, wherever it was
    sent.
    """
    return policy_of(job).narrow(Capabilities())


@transaction.atomic
def change_ticket(job: Job, ticket: Ticket) -> None:
    """Gives a held or saved job as much of a new ticket as policy allows, and counts it again."""
    states.lock(job)
    if job.stage not in (Stage.HELD, Stage.SAVED):
        problem = say("“{name}” is no longer waiting.", name=job.name)
        raise Refusal("job_not_held", problem, HTTPStatus.CONFLICT)
    allowed = policy_of(job).restrict(ticket)
    counts = counts_of(job.printable_documents, allowed.ticket)
    if not counts["impressions"]:
        raise Refusal("no_pages", say("The pages that you chose are not in the document."))
    fields = {"ticket_json": allowed.ticket.to_json(), "changes": list(allowed.changes), **counts}
    states.amend(job, "job-config-changed", **fields)
