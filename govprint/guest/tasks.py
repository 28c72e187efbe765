"""The Guest Service's work for each visit."""

from contextlib import suppress
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from govprint.documents import sandbox
from govprint.guest import visits
from govprint.guest.connection import infrastructure_printer
from govprint.guest.fetching import Fetcher
from govprint.guest.models import FetchedJob, Visit
from govprint.guest.reporting import report, report_progress
from govprint.ipp.errors import IppError, TransportError
from govprint.jobs import states
from govprint.jobs.models import Job, Stage
from govprint.partners.models import Home
from govprint.printers.models import Printer
from govprint.wording import say
from govprint.work.durable import TryLater, after, durable

# Another supplier's home may issue the token a moment before its jobs are fetchable.
WAIT_FOR_JOBS = timedelta(seconds=20)
# Its print server may also add jobs to the release one at a time.
WAIT_FOR_MORE_JOBS = timedelta(seconds=60)


def start_visit(printer: Printer, home: Home) -> Visit:
    visit = visits.new_visit(printer, home)
    with transaction.atomic():
        visit.save()
        advance_visit.schedule(visit.pk, at=after(visit.poll_seconds))
    return visit


@durable("advance-visit")
def advance_visit(visit_id: int) -> datetime | None:
    visit = Visit.objects.select_related("printer", "home__certificate").get(pk=visit_id)
    if visit.state == Visit.State.WAITING:
        sandbox.warm()
    if visit.state == Visit.State.WAITING and (next_poll := visits.poll(visit)):
        return next_poll
    return _fetch(visit) if visit.sealed_credential else None


@durable("report-job")
def report_job(fetched_id: int) -> None:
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


@states.on_progress
@states.on_reaching(Stage.PRINTING, Stage.STOPPED, *states.ENDED)
def _report(job: Job) -> None:
    if job.home_id and (fetched := FetchedJob.objects.filter(job=job).first()):
        report_job.schedule(fetched.pk)


def _fetch(visit: Visit) -> datetime | None:
    now, incoming = timezone.now(), visit.fetched_jobs.filter(job__stage=Stage.INCOMING)
    try:
        with infrastructure_printer(visit.home, settings.MAX_DOCUMENT_BYTES) as home:
            fetcher = Fetcher(visit, home)
            fetcher.fetch_all()
        problem = fetcher.problem
    except (TransportError, IppError) as error:
        may_pass = isinstance(error, TransportError) or error.may_pass
        is_owed = visit.is_fetching or incoming.exists()
        if may_pass and is_owed and visit.expires_at > now:
            raise TryLater(f"{visit.home.slug}: {error}") from error
        problem = say("We could not fetch your documents from {home}.", home=visit.home)
    if not problem and not visit.fetched_jobs.exists():
        if now - (visit.approved_at or now) < WAIT_FOR_JOBS:
            return after(1)
        problem = say("{home} had no documents for this printer.", home=visit.home)
    for fetched in incoming:
        states.move(fetched.job, Stage.ABORTED, message=problem)
    visits.finish_fetching(visit, problem)
    last_look = (visit.approved_at or now) + WAIT_FOR_MORE_JOBS
    if now < last_look < visit.expires_at:
        return last_look
    visits.forget_token(visit)
    return None
