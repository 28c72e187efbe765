"""What every driver is given, and what it may answer."""

from dataclasses import dataclass
from typing import Protocol

from govprint.documents.scratch import Scratch
from govprint.documents.ticket import Ticket
from govprint.ipp.codes import JobState


class PrinterError(Exception):
    """The message is a sentence for the person who is printing."""


class PrinterUnavailable(PrinterError):
    """Nothing was printed, and another try may work."""


class PrinterRefused(PrinterError):
    """Nothing was printed, and another try would fare no better."""


class FormatRefused(PrinterRefused):
    """Nothing was printed, but another format may work."""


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
    format: str
    data: Scratch


@dataclass(frozen=True)
class Progress:
    state: JobState
    impressions: int | None = None
    message: str = ""
    failed_on_format: bool = False


@dataclass(frozen=True)
class Receipt:
    printer_job_id: int | None = None
    """None when it has already printed."""
    ignored: frozenset[str] = frozenset()
    """The attributes that the printer says it will not apply."""


class Driver(Protocol):
    def send(self, printout: Printout) -> Receipt: ...

    def was_printed(self, reference: str) -> bool | None:
        """After a crash while sending: whether it printed, or None if there is no telling."""
