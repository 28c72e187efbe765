"""The kit's state as a home, which is also the record of what a Guest Service did."""

import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime

from govprint.conformance.attributes import number
from govprint.conformance.checks import NotTested
from govprint.conformance.exchanges import Exchange
from govprint.conformance.guest.listener import Handshake
from govprint.conformance.guest.set_up import SetUp
from govprint.conformance.samples import PDF, Sample
from govprint.conformance.timing import Timing
from govprint.ipp.codes import JobState, Operation, Status
from govprint.ipp.message import Attributes

USER = "visitor@conformance.example"


@dataclass(eq=False)
class Reported:
    """A job or a document, with the guest's successful requests about it."""

    exchanges: list[Exchange] = field(default_factory=list, kw_only=True)
    state: JobState = field(default=JobState.PENDING, kw_only=True)

    def sent(self, *operations: Operation) -> list[Exchange]:
        return [each for each in self.exchanges if each.operation in operations]

    @property
    def reports(self) -> list[Exchange]:
        return self.sent(Operation.UPDATE_JOB_STATUS, Operation.UPDATE_DOCUMENT_STATUS)

    @property
    def report(self) -> Attributes:
        """All that the guest has reported, with later values in place of earlier ones."""
        return Attributes(item for each in self.reports for item in each.asked.items())

    @property
    def refusals(self) -> list[Exchange]:
        return [each for each in self.exchanges if is_refusal(each.asked)]


@dataclass(eq=False)
class Document(Reported):
    number: int
    sample: Sample
    format: str = PDF


@dataclass(eq=False)
class Job(Reported):
    id: int
    documents: list[Document]
    says_how_many: bool = True
    """Whether it has number-of-documents, which the paper does not promise."""
    is_chunked: bool = False
    is_listed: bool = False
    is_taken: bool = False
    created_at: datetime = field(default_factory=lambda: datetime.now(UTC))

    @property
    def is_over(self) -> bool:
        return self.state.is_final or all(document.refusals for document in self.documents)

    @property
    def impressions(self) -> int:
        return sum(document.sample.impressions for document in self.documents)

    @property
    def sheets(self) -> int:
        return sum(document.sample.sheets for document in self.documents)


@dataclass(eq=False)
class Visit:
    """One press of "guest print" at a panel, and how the kit means it to end."""

    jobs: list[Job] = field(default_factory=list)
    error: str = ""
    """The OAuth error that ends it, if a token does not."""
    is_slowed: bool = False
    """Whether its second poll is told to slow down."""
    is_decided: bool = False
    grant: "Grant | None" = None
    started: bool | None = None
    """What the operator said when asked to start it."""
    is_waited_for: bool = False
    """Whether the guest has had all its time. Before that, what it has not done is no fault."""


@dataclass(eq=False)
class Grant:
    request: Exchange
    visit: Visit | None
    """None for a code that the kit did not ask for, as from a test of the connection."""
    user_code: str
    expires_at: float
    device_code: str = field(default_factory=lambda: secrets.token_urlsafe(32))
    token: str = ""
    polls: list[Exchange] = field(default_factory=list)


@dataclass(eq=False)
class Subscription:
    request: Exchange
    events: list[str]
    lease: int
    queued: list[dict[str, object]] = field(default_factory=list)
    is_cancelled: bool = False


@dataclass
class Evidence:
    """Whoever changes it holds `changed`, and notifies that afterwards."""

    set_up: SetUp
    timing: Timing
    url: str
    handshakes: list[Handshake]
    exchanges: list[Exchange] = field(default_factory=list)
    visits: dict[str, Visit] = field(default_factory=dict)
    expected: Visit | None = None
    """The visit that the next device code is for."""
    grants: list[Grant] = field(default_factory=list)
    subscriptions: dict[int, Subscription] = field(default_factory=dict)
    answers: dict[tuple[str, str], bool | None] = field(default_factory=dict)
    """What the operator saw, by a document's mark and the thing asked about."""
    stopped: str = ""
    changed: threading.Condition = field(default_factory=threading.Condition)
    # A guest may remember the ids of an earlier run, so each run starts somewhere new.
    last_id: int = field(default_factory=lambda: secrets.randbelow(10**6) * 100)

    def new_id(self) -> int:
        self.last_id += 1
        return self.last_id

    def wait_until(self, condition: Callable[[], object], seconds: float) -> bool:
        give_up_at = time.monotonic() + seconds
        with self.changed:
            # A failed handshake notifies nobody, so it looks again now and then.
            while not condition() and (left := give_up_at - time.monotonic()) > 0:
                self.changed.wait(min(left, 0.2))
            return bool(condition())

    def sent(self, *operations: Operation) -> list[Exchange]:
        return [each for each in self.exchanges if each.operation in operations]

    def polls_after_job(self) -> list[Exchange]:
        """Returns the requests for events that came after the first job was reported."""
        reports = self.visits["main"].jobs[0].reports
        polls = self.sent(Operation.GET_NOTIFICATIONS)
        return [each for each in polls if each.ok and (not reports or each.at > reports[-1].at)]

    def missing(self) -> NotTested:
        return NotTested(self.stopped or "An earlier step failed.")

    def grant(self, name: str = "main") -> Grant:
        if name not in self.visits:
            raise self.missing()
        if grant := self.visits[name].grant:
            if not self.visits[name].is_waited_for:
                raise self.missing()
            return grant
        raise NotTested(self.stopped or "The guest asked for no code for this visit.")

    def offered(self, name: str = "main") -> list[Job]:
        """Returns the jobs of a visit whose token the guest collected."""
        if not self.grant(name).token:
            raise NotTested(self.stopped or "The guest did not collect this visit's token.")
        return self.visits[name].jobs

    def fetched(self, name: str = "main", index: int = 0) -> Job:
        """Returns a job of which the guest fetched a document."""
        job = self.offered(name)[index]
        if not any(document.sent(Operation.FETCH_DOCUMENT) for document in job.documents):
            raise NotTested("The guest fetched no document of the job.")
        return job


def is_refusal(asked: Attributes) -> bool:
    return (number(asked, "fetch-status-code") or 0) >= Status.BAD_REQUEST
