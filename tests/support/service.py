"""The service under test, in this process. Tests run its background work themselves."""

import json
from dataclasses import dataclass

from govprint.documents.ticket import Ticket
from govprint.home import device_grant
from govprint.jobs import intake, store
from govprint.partners.credentials import register_partner
from govprint.partners.models import Partner
from govprint.people.keys import issue_key
from govprint.people.models import Key, Person
from govprint.printers.discovery import read_capabilities
from govprint.printers.models import Printer
from govprint.printers.queues import pull_queue
from govprint.work.durable import TASKS, is_ready
from govprint.work.models import Work
from tests.support import wire
from tests.support.other_supplier import GuestService
from tests.support.pdfs import make_pdf

PASSWORD = "a long test password"


def run_work(*only):
    """Do all the work that is due, as a worker would."""
    due = Work.objects.filter(task__in=only or TASKS).order_by("due_at")
    while work := due.filter(is_ready()).first():
        TASKS[work.task].run_if_due(work.subject_id)


def make_person(role, **fields):
    return Person.objects.create_user(f"{role}@alpha.example", PASSWORD, **fields)


def submit(person, data=None, name="Secret plan.pdf", queue=None, **ticket):
    with store.new_upload() as file:
        file.fill([data or make_pdf(2)])
        return intake.submit(queue or pull_queue(), person, name, Ticket(**ticket), file)


def hold(person, *arguments, **options):
    """A job that has been submitted and checked."""
    job = submit(person, *arguments, **options)
    run_work("check-jobs-of")
    return fresh(job)


def fresh(row):
    return type(row).objects.get(pk=row.pk)


def print_credentials(person):
    return wire.basic(person.upn, issue_key(person, Key.Kind.PRINT_PASSWORD, "Test"))


def make_guest_service(site, slug):
    partner = Partner(slug=slug, name=f"{slug.title()} Department")
    secret = register_partner(partner)
    return GuestService(site, partner.application.client_id, secret)


def approve(person, code, *jobs):
    authorization = device_grant.enter_code(person, code, "127.0.0.1")
    return device_grant.approve(authorization, person, [job.pk for job in jobs])


@dataclass
class Released:
    token: str
    ids: list[int]

    @property
    def id(self):
        (only,) = self.ids
        return only


def release_to(guest, *jobs, name_printer=True):
    codes = guest.ask_for_code(name_printer)
    release = approve(jobs[0].owner, codes["user_code"], *jobs)
    run_work("prepare-job")
    ids = sorted(release.children.values_list("pk", flat=True))
    return Released(guest.poll(codes)["access_token"], ids)


def paper(printer):
    """What a folder printer has printed: (PDF, ticket), oldest first."""
    tickets = sorted(printer.folder.glob("*.json"))
    return [
        (path.with_suffix(".pdf").read_bytes(), json.loads(path.read_text())) for path in tickets
    ]


def stored_files():
    return list(store.folder().iterdir())


def add_network_printer(uri):
    printer = Printer(name="Network", slug="network", uri=uri)
    read_capabilities(printer)
    printer.save()
    return printer
