"""What every driver is given, and what it may answer."""

from dataclasses import dataclass
from typing import Protocol

from govprint.documents.ticket import Ticket
from govprint.ipp.client import Payload
from govprint.ipp.codes import JobState


class PrinterError(Exception):
    """The message is a sentence for the person who is printing."""


class PrinterUnavailable(PrinterError):
    """Nothing was printed, and another try may work."""


class PrinterRefused(PrinterError):
    """Nothing was printed, and another try would fare no better."""


class OutcomeUnknown(PrinterError):
    """It may have printed, so it must not be sent again."""


@dataclass(frozen=True)
class Printout:
    reference: str
    """Unique to the job, and safe as a file name."""
    name: str
    user_name: str
    ticket: Ticket
    """What is left for the printer to apply."""
    pdf: Payload


@dataclass(frozen=True)
class Progress:
    state: JobState
    impressions: int | None = None
    message: str = ""


class Driver(Protocol):
    def send(self, printout: Printout) -> int | None:
        """Returns the printer's id for the job, or None if it is already printed."""

    def was_printed(self, reference: str) -> bool | None:
        """After a crash while sending: whether it printed, or None if there is no telling."""

    def progress(self, printer_job_id: int, user_name: str) -> Progress: ...

    def cancel(self, printer_job_id: int, user_name: str) -> None: ...
