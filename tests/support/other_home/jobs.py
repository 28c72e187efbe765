"""The jobs that wait at home, and what the home has been told about them."""

from dataclasses import dataclass, field

from tests.support import wire
from tests.support.other_home.contents import PDF
from tests.support.other_home.switches import UPN

ENDED = (wire.CANCELED, wire.ABORTED, wire.COMPLETED)
NEVER = float("inf")

_SYNTAXES = {
    "copies": wire.INTEGER,
    "number-up": wire.INTEGER,
    "finishings": wire.ENUM,
    "page-ranges": wire.RANGE,
}


def ticket(*attributes, **options):
    """Job Template attributes, from those given whole and from keywords. A list is a 1setOf."""
    made = list(attributes)
    for keyword, value in options.items():
        name = keyword.replace("_", "-")
        values = value if isinstance(value, list) else [value]
        made.append((_SYNTAXES.get(name, wire.KEYWORD), name, *values))
    return made


@dataclass
class Document:
    label: str
    pages: int = 2
    ticket: list = field(default_factory=list)
    kind: str = PDF
    fetchable_after: float = 0
    """Seconds from the token."""
    arrives_after: float = 0
    """Until then its job is incoming, and does not count it."""
    refusal: int | str | None = None
    """How Fetch-Document always fails for it."""

    was_fetched: bool = False
    is_acknowledged: bool = False
    state: int = wire.PENDING
    told: dict = field(default_factory=dict)
    """The latest value of each attribute that the guest has reported."""


class Job:
    def __init__(
        self,
        *documents,
        ticket=(),
        fetchable_after=0,
        state=None,
        device=None,
        owner=UPN,
        canceled_after=None,
        taken_after=None,
    ):
        """A job with a `state` was not released. One with a `device` is for another printer."""
        self.documents, self.ticket = list(documents), list(ticket)
        self.fetchable_after, self.canceled_after = fetchable_after, canceled_after
        self.state, self.device, self.owner = state, device, owner
        self.taken_after = taken_after
        """The operation after which another guest acknowledges it."""
        self.id, self.told = None, {}
        self.was_fetched = self.is_acknowledged = False

    def is_fetchable(self, age):
        return self.state is None and age >= self.fetchable_after

    def arrived(self, age):
        return [document for document in self.documents if age >= document.arrives_after]

    def reasons(self, age, incoming):
        reasons = ["job-fetchable"] if self.is_fetchable(age) else []
        reasons += [incoming] if self.arrived(age) != self.documents else []
        usual = {
            wire.HELD: "job-hold-until-specified",
            wire.CANCELED: "job-canceled-by-user",
            wire.COMPLETED: "job-completed-successfully",
        }
        return reasons or [usual.get(self.state, "none")]
