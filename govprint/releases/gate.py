"""The one gate. Every way to paper calls `release`."""

import time
from collections.abc import Collection
from dataclasses import replace
from http import HTTPStatus

from django.db import transaction

from govprint.accounting.models import Reservation
from govprint.accounting.quota import check_quota
from govprint.documents.fitting import Fit, fit
from govprint.documents.ticket import MONOCHROME
from govprint.jobs import states
from govprint.jobs.children import Destination, PartnerPrinter, create_child
from govprint.jobs.intake import check_accepting
from govprint.jobs.models import Job, Stage
from govprint.people.models import Person
from govprint.policy.effective import Policy, policy_for
from govprint.printers.models import Printer
from govprint.printers.queues import direct_queue, infrastructure_queue
from govprint.refusals import Refusal
from govprint.releases.models import Release


class GuestPrintingNotAllowed(Refusal):
    def __init__(self) -> None:
        super().__init__(
            "guest_printing_not_allowed",
            "Your account is not allowed to print at other departments. Use one of your own "
            "department's printers, or ask your administrator.",
            HTTPStatus.FORBIDDEN,
        )


@transaction.atomic
def release(
    person: Person,
    job_ids: Collection[int],
    destination: Destination,
    *,
    joining: Release | None = None,
    stage: Stage = Stage.HELD,
) -> Release:
    """Check rights, policy and quota, reserve the quota, and start the jobs. All or nothing."""
    # Locking the person makes their releases take turns, so that none overspends.
    if not Person.objects.select_for_update(no_key=True).get(pk=person.pk).is_active:
        raise Refusal("account_closed", "Your account is closed.", HTTPStatus.FORBIDDEN)
    policy = policy_for(person)
    check_destination(policy, destination)
    jobs = _releasable_jobs(person, job_ids, stage)
    _check_queues(jobs, destination)
    fits = {job: ticket_at(job, policy, destination) for job in jobs}
    check_quota(person, sum(job.usage_with(fits[job].ticket).impressions for job in jobs))

    record = joining or Release.objects.create(
        person=person,
        printer=destination if isinstance(destination, Printer) else None,
        partner=destination.partner if isinstance(destination, PartnerPrinter) else None,
        printer_name=destination.name,
        printer_location=destination.location,
    )
    for job, fitted in fits.items():
        states.move(job, Stage.RELEASED, changes=list(fitted.changes))
        child = create_child(job, fitted, destination)
        Reservation.objects.create(child=child, person=person, impressions=child.impressions or 0)
        record.children.add(child)
    return record


def check_destination(policy: Policy, destination: Destination) -> None:
    if isinstance(destination, PartnerPrinter):
        if not policy.guest_printing:
            raise GuestPrintingNotAllowed
    elif not destination.is_active:
        raise Refusal(
            "printer_unavailable",
            f"{destination} is out of service. Choose another printer.",
            HTTPStatus.CONFLICT,
        )


def ticket_at(job: Job, policy: Policy, destination: Destination) -> Fit:
    """The ticket that would be released. A partner fits it to its own printer."""
    asked = job.ticket
    if asked.print_color_mode == "auto":
        has_color = job.usage_with(asked).color_impressions
        asked = replace(asked, print_color_mode="color" if has_color else MONOCHROME)
    allowed = policy.restrict(asked)
    if isinstance(destination, PartnerPrinter):
        return allowed
    fitted = fit(allowed.ticket, destination.capabilities)
    return Fit(fitted.ticket, allowed.changes + fitted.changes)


def wait_until_checked(person: Person, job_ids: Collection[int], seconds: int = 10) -> None:
    """Spare a refusal to someone who releases a job moments after sending it."""
    unchecked = person.jobs.filter(pk__in=job_ids, stage=Stage.CHECKING)
    deadline = time.monotonic() + seconds
    while unchecked.exists() and time.monotonic() < deadline:
        time.sleep(0.05)


def _check_queues(jobs: list[Job], destination: Destination) -> None:
    """A paused printer keeps jobs until it resumes. A paused shared queue lets none through."""
    to = direct_queue(destination) if isinstance(destination, Printer) else infrastructure_queue()
    if any(job.queue_id != to.pk for job in jobs):
        check_accepting(to)
    if any(queue.is_paused and not queue.printer_id for queue in (to, *(j.queue for j in jobs))):
        problem = "An administrator has paused printing. Your documents are safe. Try again later."
        raise Refusal("queue_paused", problem, HTTPStatus.CONFLICT)


def _releasable_jobs(person: Person, job_ids: Collection[int], stage: Stage) -> list[Job]:
    if not job_ids:
        raise Refusal("no_jobs", "Tick at least one document to print.")
    jobs = (
        Job.objects.submitted_by(person).filter(pk__in=job_ids).select_for_update().order_by("pk")
    )
    if missing := set(job_ids) - {job.pk for job in jobs}:
        raise Refusal("unknown_job", f"You have no job {min(missing)}.", HTTPStatus.NOT_FOUND)
    for job in jobs:
        if job.stage in (Stage.INCOMING, Stage.CHECKING):
            problem = f"“{job.name}” is still being checked. Try again in a moment."
            raise Refusal("job_not_ready", problem, HTTPStatus.CONFLICT)
        if job.stage != stage:
            problem = f"“{job.name}” is no longer waiting ({job.get_stage_display().lower()})."
            raise Refusal("job_not_held", problem, HTTPStatus.CONFLICT)
    return list(jobs)
