"""Limits on how much one person may keep here."""

from http import HTTPStatus

from django.conf import settings
from django.db.models import Count, Sum

from govprint.i18n import say
from govprint.jobs.models import Job
from govprint.refusals import Refusal


def check_storage_limits(
    owner_id: int, *, saved: bool, more_jobs: int = 0, more_bytes: int = 0
) -> None:
    """Raises Refusal if the extra jobs or bytes would take a person over their limit.

    Saved jobs and waiting jobs have separate limits, and `saved` says which to apply.
    """
    kept = Job.objects.filter(
        owner=owner_id, parent=None, completed_at=None, saved_until__isnull=not saved
    ).aggregate(jobs=Count("*"), size=Sum("size", default=0))
    most_jobs = settings.MAX_SAVED_JOBS if saved else settings.MAX_HELD_JOBS
    most_bytes = settings.MAX_SAVED_BYTES if saved else settings.MAX_HELD_BYTES
    if kept["jobs"] + more_jobs > most_jobs:
        problem = say("You can keep {most} such documents here. Delete some first.", most=most_jobs)
        raise Refusal("too_many_jobs", problem, HTTPStatus.CONFLICT)
    if kept["size"] + more_bytes > most_bytes:
        megabytes = f"{most_bytes / 1024**2:,.0f}"
        problem = say(
            "You can keep {most} MB of such documents. Delete some first.", most=megabytes
        )
        raise Refusal("storage_full", problem, HTTPStatus.CONFLICT)
