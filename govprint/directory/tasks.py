"""The recurring tasks that forget who printed what, once it is old enough."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from govprint.accounting.models import Adjustment, Charge, Delivery, Reservation
from govprint.audit.models import Entry
from govprint.backends.batches import batches, delete_in_batches
from govprint.guest.models import FetchedJob, Visit
from govprint.jobs.models import Document, Job
from govprint.people.models import ANONYMISED, Person
from govprint.releases.models import Release
from govprint.work.recurring import recurring

# A yearly quota needs this year's charges to be somebody's.
_LEAST_FOR_CHARGES = timedelta(days=366)


@recurring("forget-history", every=timedelta(hours=1))
def forget_history() -> None:
    """Forgets the visits, releases, webhook deliveries and jobs older than `HISTORY_LIFETIME`.

    Jobs are deleted or anonymised, as `OLD_HISTORY` says, and the rest are deleted. Whatever has
    still to be settled, reported or delivered is kept.
    """
    cutoff = timezone.now() - settings.HISTORY_LIFETIME
    unreported = FetchedJob.objects.filter(reported_at=None)
    delete_in_batches(
        Visit.objects.filter(expires_at__lt=cutoff).exclude(pk__in=unreported.values("visit"))
    )
    unsettled = Reservation.objects.values("job")
    delete_in_batches(Release.objects.filter(created_at__lt=cutoff).exclude(children__in=unsettled))
    delete_in_batches(Delivery.objects.filter(created_at__lt=cutoff, due_at=None))
    ended = Job.objects.filter(completed_at__lt=cutoff).exclude(pk__in=unsettled)
    ended = ended.exclude(pk__in=FetchedJob.objects.values("job"))
    if settings.OLD_HISTORY == "prune":
        delete_in_batches(ended.exclude(parent=None))
        delete_in_batches(ended.filter(children=None))
    else:
        for batch in batches(ended.exclude(user_name=ANONYMISED)):
            _anonymise(batch)


@recurring("forget-records", every=timedelta(days=1))
def forget_records() -> None:
    """Deletes audit entries after `RECORDS_LIFETIME`, and anonymises charges and adjustments."""
    now = timezone.now()
    delete_in_batches(Entry.objects.filter(happened_at__lt=now - settings.RECORDS_LIFETIME))
    cutoff = now - max(settings.RECORDS_LIFETIME, _LEAST_FOR_CHARGES)
    for old in (
        Charge.objects.filter(recorded_at__lt=cutoff),
        Adjustment.objects.filter(created_at__lt=cutoff),
    ):
        for batch in batches(old.exclude(person__upn=ANONYMISED)):
            batch.update(person=Person.objects.anonymised())


@transaction.atomic
def _anonymise(jobs: QuerySet[Job]) -> None:
    Document.objects.filter(job__in=jobs).delete()
    jobs.exclude(owner=None).update(owner=Person.objects.anonymised())
    jobs.update(user_name=ANONYMISED, name="", state_message="", stranger="", queue_url=None)
