"""Makes exactly what one of our printers is to be given. Each option is applied once.

We apply page ranges and number-up, and the printer applies sides, colour and finishing. Copies are
left to the printer if it can make them, and are otherwise repeated in the file. `left_for` gives
the printer's share of the ticket, and `render` applies the rest.
"""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace

from govprint.documents import sandbox
from govprint.documents.scratch import Scratch
from govprint.documents.ticket import MONOCHROME, Ticket
from govprint.jobs.checking import limits
from govprint.jobs.models import Document, Job
from govprint.jobs.storage import store
from govprint.printers.models import Printer
from govprint.printers.traits import PDF_MEDIA_TYPE, PWG_RASTER_MEDIA_TYPE


def format_for(printer: Printer) -> str:
    """Returns the media type to send: PDF, unless the printer needs raster and can take it."""
    traits = printer.traits
    use_raster = traits.raster_types and (printer.prefers_raster or not traits.takes_pdf)
    return PWG_RASTER_MEDIA_TYPE if use_raster else PDF_MEDIA_TYPE


def left_for(printer: Printer, job: Job) -> Ticket:
    """Returns the part of the ticket that the printer applies. We apply the rest."""
    ticket = job.ticket.after_layout()
    most = printer.traits.max_copies or ticket.copies
    # A raster printer holds one page at a time, so it cannot collate copies.
    if (
        not printer.makes_copies
        or ticket.copies > most
        or format_for(printer) == PWG_RASTER_MEDIA_TYPE
    ):
        ticket = replace(ticket, copies=1)
    if printer.driver == Printer.Driver.FOLDER:
        return ticket
    # Ask for the mode that we charge for, whatever the printer would have made of "auto".
    return replace(ticket, print_color_mode="color" if job.color_impressions else MONOCHROME)


def render(printer: Printer, job: Job, documents: list[Document], output: Scratch) -> None:
    """Writes the documents as one file in `format_for(printer)`, or raises Unprintable."""
    ticket, left = job.ticket, left_for(printer, job)
    with ExitStack() as stack:
        sources = [_source(document, printer, stack) for document in documents]
        if format_for(printer) == PDF_MEDIA_TYPE:
            sandbox.lay_out(sources, ticket, output, limits(), ticket.copies // left.copies)
            return
        pdf = stack.enter_context(Scratch.create())
        sandbox.lay_out(sources, ticket, pdf, limits())
        options = printer.traits.raster_options(replace(left, copies=ticket.copies))
        sandbox.rasterize(pdf.chunks(), options, output, limits(job.impressions or 0))


def _source(document: Document, printer: Printer, stack: ExitStack) -> Iterator[bytes]:
    """Returns a document's PDF, turned grey first if a colour printer is to print it in grey.

    Some colour printers ignore "monochrome", so they are given nothing in colour.
    """
    colored = document.contents.color_pages
    if not (colored and printer.color and document.job.ticket.print_color_mode == MONOCHROME):
        return store.read(document)
    grey = stack.enter_context(Scratch.create())
    sandbox.select_pages(store.read(document), Ticket(), grey, limits(len(colored)), colored)
    return grey.chunks()
