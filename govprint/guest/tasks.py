"""Hosts a visit, from the code on the panel to the report that goes home.

`start_visit` gets a code from the visitor's home. A worker then runs `advance_visit` again and
again: it polls for the token, fetches the visitor's jobs, and drops the token. From there,
`govprint/workflow/owed_work.py` takes each fetched job through CHECKING, READY and QUEUED to the
printer. As it prints and when it ends, that table schedules `report_job`, which tells the home what
came out and ends the visit after its last job.

All that a visit knows is in its row, so either task can carry on after a crash.
"""

from contextlib import suppress
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from govprint.documents import sandbox
from govprint.guest import visits
from govprint.guest.connection import infrastructure_printer
from govprint.guest.job_fetcher import Fetcher
from govprint.guest.models import FetchedJob, Visit
from govprint.guest.reporting import report, report_progress
from govprint.i18n import say
from govprint.ipp.errors import IppError, TransportError
from govprint.jobs import states
from govprint.jobs.models import Stage
from govprint.partners.models import Home
from govprint.printers.models import Printer
from govprint.work.durable import TryLater, after, durable

# Another supplier's home may issue the token a moment before its jobs are fetchable.
WAIT_FOR_JOBS = timedelta(seconds=20)
# Its print server may also add jobs to the release one at a time.
WAIT_FOR_MORE_JOBS = timedelta(seconds=60)


def start_visit(printer: Printer, home: Home) -> Visit:
    """Gets a code from the home, saves the visit and schedules its first poll."""
    visit = visits.new_visit(printer, home)
    with transaction.atomic():
        visit.save()
        advance_visit.schedule(visit.pk, at=after(visit.poll_seconds))
    return visit


@durable("advance-visit")
def advance_visit(visit_id: int) -> datetime | None:
    """Takes a visit as far as it can go. Returns when to run again, or None when it is over."""
    visit = Visit.objects.select_related("printer", "home__certificate").get(pk=visit_id)

    # 1. Wait for the visitor to confirm at home, which turns the device code into a token.
    if visit.state == Visit.State.WAITING:
        sandbox.warm()
        if next_poll := visits.poll(visit):
            return next_poll
    if not visit.sealed_credential:
        return None  # They refused, the code expired, or the token has been dropped.

    # 2. Fetch their jobs. Other tasks then check each one, queue it and print it.
    now = timezone.now()
    approved_at = visit.approved_at or now
    problem = _fetch_jobs(visit, now)
    if not problem and not visit.fetched_jobs.exists():
        if now - approved_at < WAIT_FOR_JOBS:
            return after(1)
        problem = say("{home} had no documents for this printer.", home=visit.home)
    _abort_part_fetched_jobs(visit, problem)
    visits.finish_fetching(visit, problem)

    # 3. Look once more for jobs that were added late, and then drop the token.
    last_look = approved_at + WAIT_FOR_MORE_JOBS
    if now < last_look < visit.expires_at:
        return last_look
    visits.forget_token(visit)
    return None


@durable("report-job")
def report_job(fetched_id: int) -> None:
    """Tells the home how a job is going, or how it ended. The final report is retried."""
    fetched = FetchedJob.objects.get(pk=fetched_id)
    if not fetched.job.has_ended:
        with suppress(TransportError, IppError):  # Only the last report must arrive.
            report_progress(fetched)
        return
    visits.conclude(fetched.visit)
    if fetched.reported_at is None:
        try:
            report(fetched)
        except (TransportError, IppError) as error:
            raise TryLater(f"{fetched.visit.home.slug}: {error}") from error


def _fetch_jobs(visit: Visit, now: datetime) -> str:
    """Fetches all that the home offers. Returns what to tell the visitor if some could not be.

    A fault that may pass raises TryLater instead, for as long as the token lives.
    """
    try:
        with infrastructure_printer(visit.home, settings.MAX_DOCUMENT_BYTES) as home:
            fetcher = Fetcher(visit, home)
            fetcher.fetch_all()
    except (TransportError, IppError) as error:
        may_pass = isinstance(error, TransportError) or error.may_pass
        is_owed = visit.is_fetching or _part_fetched_jobs(visit).exists()
        if may_pass and is_owed and visit.expires_at > now:
            raise TryLater(f"{visit.home.slug}: {error}") from error
        return say("We could not fetch your documents from {home}.", home=visit.home)
    return fetcher.problem


def _abort_part_fetched_jobs(visit: Visit, problem: str) -> None:
    for fetched in _part_fetched_jobs(visit):
        states.move(fetched.job, Stage.ABORTED, message=problem)


def _part_fetched_jobs(visit: Visit) -> QuerySet[FetchedJob]:
    return visit.fetched_jobs.filter(job__stage=Stage.INCOMING)
