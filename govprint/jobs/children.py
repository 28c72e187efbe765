"""Makes the child job that carries one release of a held job to one printer.

The child has its own ticket and its own document rows, over the same stored files as its parent.
The parent is left whole, so it can be offered again if the child fails. The caller is
`releases/gate.py`.
"""

from dataclasses import dataclass

from django.conf import settings

from govprint.documents.fitting import Fit
from govprint.documents.ticket import MONOCHROME, Ticket
from govprint.jobs import states
from govprint.jobs.checking import counts_of
from govprint.jobs.models import Document, Job, Stage
from govprint.partners.models import Partner
from govprint.printers.models import Printer
from govprint.printers.queues import direct_queue, infrastructure_queue


@dataclass(frozen=True)
class PartnerPrinter:
    """A printer at a partner, as the partner described it. It need not have said anything."""

    partner: Partner
    uuid: str = ""
    name: str = ""
    location: str = ""


Destination = Printer | PartnerPrinter


def create_child(parent: Job, fitted: Fit, destination: Destination) -> Job:
    """Saves a child of `parent` with the fitted ticket, and starts it towards the destination."""
    ticket = fitted.ticket
    documents = [
        document.copy(number)
        for number, document in enumerate(_with_chosen_pages(parent, ticket), start=1)
    ]
    child = Job(
        owner=parent.owner,
        parent=parent,
        user_name=parent.user_name,
        name=parent.name,
        ticket_json=ticket.to_json(),
        changes=list(fitted.changes),
        device_name=destination.name,
        **counts_of(documents, ticket),
    )
    if isinstance(destination, Printer):
        child.queue = direct_queue(destination)
        return states.begin(child, Stage.QUEUED, documents)

    # A name can be as sensitive as the document, so a partner gets made-up ones.
    child.name = f"{settings.SERVICE_SLUG}-{child.uuid.hex[:16]}"
    for document in documents:
        document.name = f"{child.name}-{document.number}.pdf"
    child.queue, child.partner = infrastructure_queue(), destination.partner
    child.device_uuid = destination.uuid
    has_color_to_remove = child.color_pages and ticket.print_color_mode == MONOCHROME
    needs_work = ticket.page_ranges or has_color_to_remove
    return states.begin(child, Stage.PREPARING if needs_work else Stage.FETCHABLE, documents)


def _with_chosen_pages(job: Job, ticket: Ticket) -> list[Document]:
    """Returns the job's documents that have at least one page within the ticket's page ranges."""
    documents = job.printable_documents
    return [document for document in documents if ticket.chosen_pages(document.contents.pages)]
