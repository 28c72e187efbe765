"""The driver for a printer that is a folder: one PDF for each job, and then its ticket as JSON.

The ticket is written last, so a job has printed only if its ticket is there.
"""

import json
from pathlib import Path

from govprint.backends.atomic_files import write_file
from govprint.i18n import say
from govprint.printers.drivers.base import PrinterUnavailable, Printout, Receipt
from govprint.printers.ticket_attributes import ticket_attributes


class FolderDriver:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def send(self, printout: Printout) -> Receipt:
        ticket = {
            **ticket_attributes(printout.ticket),
            "finishings": printout.ticket.finishings or ["none"],
            "job-name": printout.name,
            "job-originating-user-name": printout.user_name,
        }
        del ticket["page-ranges"]
        path = self._folder / f"{printout.reference}.pdf"
        try:
            write_file(path, printout.data.chunks())
            write_file(path.with_suffix(".json"), [json.dumps(ticket, indent=2).encode()])
        except OSError as error:
            if self._folder.is_dir():
                path.unlink(missing_ok=True)
            raise PrinterUnavailable(
                say("Its folder cannot be written: {strerror}.", strerror=error.strerror)
            ) from error
        return Receipt()

    def was_printed(self, reference: str) -> bool:
        return (self._folder / f"{reference}.json").exists()
