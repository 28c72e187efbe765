"""Adds a print server's job to a release that its owner has already approved.

A print server may submit a job with the access token of that release. The job cannot be released
until it has been checked, so a `Joining` row records the request. Once the job is held, the task
`join_release` calls `join`, which takes it through the gate like any other.
"""

from http import HTTPStatus

from django.db import transaction
from django.utils import timezone

from govprint.home.models import Authorization, Joining
from govprint.i18n import say
from govprint.jobs import states
from govprint.jobs.models import Job, Stage
from govprint.people.models import Person
from govprint.refusals import Refusal
from govprint.releases.gate import release


def check_is_theirs(authorization: Authorization, person: Person | None) -> None:
    """Raises Refusal unless this is the person who approved the authorization."""
    if authorization.release is None or authorization.release.person != person:
        problem = say("The access token is not that of the job's owner.")
        raise Refusal("not_their_token", problem, HTTPStatus.UNAUTHORIZED)


def join_when_checked(job: Job, authorization: Authorization) -> None:
    check_is_theirs(authorization, job.owner)
    Joining.objects.update_or_create({"authorization": authorization}, job=job)


@transaction.atomic
def join(job: Job) -> None:
    """Releases a checked job into the release that it was to join. It is tried only once.

    If the token has expired or the gate refuses, the job stays held, with the reason.
    """
    joining = Joining.objects.filter(job=job).select_related("authorization").first()
    if joining is None or job.owner is None:
        return
    joining.delete()
    authorization = joining.authorization
    try:
        if authorization.token is None or authorization.token.expires <= timezone.now():
            raise Refusal("token_expired", say("The release ended before this job was ready."))
        release(job.owner, [job.pk], authorization.printer, joining=authorization.release)
    except Refusal as refusal:
        job.refresh_from_db()
        if job.stage == Stage.HELD:
            states.amend(job, "job-state-changed", state_message=refusal.message)
