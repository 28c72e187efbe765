"""What a reading is: a home, the jobs that wait there, and what should come of a visit."""

from dataclasses import dataclass, field

from tests.support.other_home.jobs import Document, Job
from tests.support.other_home.switches import Switches

A4, A3 = "iso_a4_210x297mm", "iso_a3_297x420mm"
TWO_SIDED = "two-sided-long-edge"
PICTURE = "Picture"
"""Both the label of a document that has no text, and what its page is called."""
CANCELLED = "Cancelled"
"""The label of a document that was cancelled alone, so that its job is whole without it."""

ENDPOINTS = ("device_authorization_endpoint", "token_endpoint")


@dataclass(frozen=True)
class Printout:
    """One job at the printer. A page is named by its text, and a blank one is ""."""

    pages: list
    copies: int = 1
    sides: str = "one-sided"
    media: str = A4
    finishings: tuple = ()
    is_monochrome: bool = False


def pages(*labels):
    """The pages of documents that have two each."""
    return [f"{label} {number}" for label in labels for number in (1, 2)]


@dataclass(frozen=True)
class Reading:
    name: str
    switches: Switches
    jobs: list = field(default_factory=lambda: [Job(Document("A"))])
    entered: tuple = ()
    """The optional fields that an administrator has to fill in, with their true values."""
    mistyped: dict = field(default_factory=dict)
    """Fields that the administrator got wrong. "{host}" stands for the print host's URL."""
    printer: dict = field(default_factory=dict)
    """How the guest's printer falls short of one that can do everything."""
    approves: bool | None = True
    """Whether the person approves or refuses. With None they do nothing."""

    paper: list = field(default_factory=lambda: [Printout(pages("A"))])
    is_only_order_fixed: bool = False
    """Whether the pages may be divided among the printer's jobs in any way."""
    says: str = ""
    """Words by which the guest must tell the home of a change that it has made."""
    may_print: tuple = ()
    """Labels of documents in a job that cannot be finished, which may come out or not."""
    ends: tuple = ("completed",)
    """The states in which the visit may end. "refused" means that it does not start."""
    within: int = 60
    """The seconds by which it has ended, and the home has been told."""
    is_fault_visible: bool = False
    """Whether the fault can be found without a person."""


def reading(name, **options):
    """Takes the fields of both `Reading` and `Switches`."""
    own = {key: options.pop(key) for key in list(options) if key in Reading.__annotations__}
    return Reading(name, Switches(**options), **own)
