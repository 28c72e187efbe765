"""The service under test, in this process. Tests run its background work themselves."""

import csv
import io
import json
from dataclasses import dataclass

import pytest
from asgiref.sync import async_to_sync
from django.contrib.auth.models import Group
from django.test import Client
from rest_framework.test import APIClient

from govprint.documents.ticket import Ticket
from govprint.home import code_entry as home_codes
from govprint.jobs import intake
from govprint.jobs.storage import store
from govprint.partners.credentials import register_partner
from govprint.partners.models import Partner
from govprint.people.keys import issue_key
from govprint.people.models import Key, Person
from govprint.printers.discovery import read_capabilities
from govprint.printers.models import Printer
from govprint.printers.panel_keys import issue_panel_key
from govprint.printers.queues import pull_queue
from govprint.refusals import Refusal
from govprint.releases.gate import release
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
        return intake.submit(
            queue or pull_queue(), person, name, Ticket(**ticket), intake.Arrival(file, name)
        )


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
    asking = home_codes.enter_code(person, code, "127.0.0.1")
    return home_codes.approve(asking, person, [job.pk for job in jobs])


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


def api_for(holder):
    """The REST API, as a person or as a printer's panel."""
    is_panel = isinstance(holder, Printer)
    key = issue_panel_key(holder) if is_panel else issue_key(holder, Key.Kind.API_KEY, "Test")
    return APIClient(headers={"Authorization": f"Bearer {key}"})


def pages_for(person):
    client = Client()
    client.force_login(person)
    return client


def with_role(name):
    person = make_person(name.lower().replace(" ", "-"))
    person.groups.add(Group.objects.get(name=name))
    return person


def printed(person, printer, *arguments, **options):
    """The charge for a job that has gone all the way."""
    job = hold(person, *arguments, **options)
    release(person, [job.pk], printer)
    run_work()
    return job.charges.get()


def refusal_code(action, *arguments, **options):
    with pytest.raises(Refusal) as refusal:
        action(*arguments, **options)
    return refusal.value.code


def downloaded(response):
    """The rows of a CSV download."""

    async def collect():
        return b"".join([chunk async for chunk in response.streaming_content])

    return list(csv.reader(io.StringIO(async_to_sync(collect)().decode("utf-8-sig"), newline="")))
