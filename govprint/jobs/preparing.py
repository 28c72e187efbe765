"""Makes a job's documents ready for the IPP Proxy that is to fetch them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from govprint.documents import sandbox
from govprint.documents.counting import Contents
from govprint.documents.errors import Unprintable
from govprint.documents.scratch import Scratch
from govprint.jobs import states, store
from govprint.jobs.checking import counts_of, limits, rewrite
from govprint.jobs.models import Document, Job, Stage


def prepare_for_partner(child: Job) -> None:
    """Cut out the pages that were not chosen, so that they never leave the department."""
    if _rewrite_all(child, _cut):
        ticket = replace(child.ticket, page_ranges=())
        counts = counts_of(child.printable_documents, ticket)
        states.move(child, Stage.FETCHABLE, ticket_json=ticket.to_json(), **counts)


def prepare_for_own_proxy(job: Job) -> None:
    """Lay the pages out, since a plain proxy only passes them on."""
    if _rewrite_all(job, _lay_out):
        states.move(job, Stage.FETCHABLE)


def _rewrite_all(job: Job, write: Callable[[Document, Scratch], Contents]) -> bool:
    try:
        for document in job.documents.filter(is_prepared=False, completed_at=None):
            rewrite(document, partial(write, document), is_prepared=True)
    except Unprintable as error:
        states.move(job, Stage.ABORTED, reason=error.reason, message=error.message)
        return False
    return True


def _cut(document: Document, output: Scratch) -> Contents:
    ticket, before = document.job.ticket, document.contents
    sandbox.select_pages(store.read(document), ticket, output, limits())
    chosen = ticket.chosen_pages(before.pages)
    colored = (new for new, old in enumerate(chosen, start=1) if old in before.color_pages)
    return Contents(len(chosen), frozenset(colored))


def _lay_out(document: Document, output: Scratch) -> Contents:
    sandbox.lay_out([store.read(document)], document.job.ticket, output, limits())
    return document.contents  # Counts stay in terms of the pages that the ticket speaks of.
