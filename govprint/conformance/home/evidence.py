"""What the journey saw of a Home Service."""

from dataclasses import dataclass, field

from govprint.conformance.attributes import Ticket, number, read_ticket, texts
from govprint.conformance.checks import NotTested
from govprint.conformance.exchanges import Exchange
from govprint.conformance.home.target import Target
from govprint.conformance.samples import Sample
from govprint.ipp.codes import GroupTag, JobState
from govprint.ipp.message import Attributes


@dataclass
class TakenDocument:
    number: int
    fetch: Exchange
    described: Exchange | None = None
    """Get-Document-Attributes, where a home may keep what Fetch-Document leaves out."""
    acknowledgement: Exchange | None = None
    report: Exchange | None = None

    @property
    def attributes(self) -> Attributes:
        more = self.described.said if self.described and self.described.ok else {}
        return Attributes({**more, **self.fetch.said})


@dataclass
class TakenJob:
    """A job that the kit fetched, with each exchange that it got as far as."""

    id: int
    samples: list[Sample]
    """The documents that were put into it."""
    listing: Exchange
    fetch: Exchange
    acknowledgement: Exchange | None = None
    documents: list[TakenDocument] = field(default_factory=list)
    report: Exchange | None = None
    read_back: Exchange | None = None
    """Get-Job-Attributes after the report, which a home need not allow a partner."""

    @property
    def attributes(self) -> Attributes:
        return Attributes({**jobs_in(self.listing).get(self.id, {}), **self.fetch.said})

    @property
    def impressions(self) -> int:
        return sum(sample.impressions for sample in self.samples)

    @property
    def sheets(self) -> int:
        return sum(sample.sheets for sample in self.samples)

    def ticket_of(self, document: TakenDocument) -> Ticket:
        return read_ticket(self.attributes) | read_ticket(document.attributes)


@dataclass
class Evidence:
    target: Target
    device_uuid: str
    seen: dict[str, Exchange] = field(default_factory=dict)
    """The exchanges that checks ask for by name."""
    skipped: dict[str, str] = field(default_factory=dict)
    """Why a named exchange or job was not tried."""
    jobs: dict[str, TakenJob] = field(default_factory=dict)
    """The "first" job, which the person released, and the "print server" job."""
    refusals: dict[str, dict[str, list[Exchange]]] = field(default_factory=dict)
    """The requests that should be refused, by operation and then by what was wrong with them."""
    events: list[tuple[Attributes, Exchange]] = field(default_factory=list)
    answers: dict[str, bool | None] = field(default_factory=dict)
    """What the operator said to each step."""
    exchanges: list[Exchange] = field(default_factory=list)
    readings: list[str] = field(default_factory=list)
    stopped: str = ""

    def need(self, name: str) -> Exchange:
        if name not in self.seen:
            raise self.missing(name)
        return self.seen[name]

    def need_ok(self, name: str) -> Exchange:
        """Returns a successful exchange. Its failure is for another check to report."""
        exchange = self.need(name)
        if not exchange.ok:
            raise NotTested(exchange.outcome, exchange)
        return exchange

    def job(self, name: str = "first") -> TakenJob:
        """Returns a job for which Fetch-Job succeeded."""
        if name not in self.jobs:
            raise self.missing(name)
        job = self.jobs[name]
        if not job.fetch.ok:
            raise NotTested(job.fetch.outcome, job.fetch)
        return job

    def documents(self) -> list[tuple[TakenJob, TakenDocument]]:
        """Returns every document that was fetched. There is at least one."""
        self.job()
        found = [(j, d) for j in self.jobs.values() for d in j.documents if d.fetch.ok]
        if not found:
            raise NotTested(self.stopped or "No document could be fetched.")
        return found

    def without_token(self, name: str) -> list[Exchange]:
        """Returns the kit's attempts to "list" or "fetch" under its own credentials alone."""
        return self.refusals.get(name, {}).get("no token", [])

    def missing(self, name: str = "") -> NotTested:
        return NotTested(self.skipped.get(name) or self.stopped or "An earlier step failed.")


def jobs_in(listing: Exchange) -> dict[int, Attributes]:
    """Returns the jobs that Get-Jobs listed, by id."""
    jobs = listing.response.every(GroupTag.JOB) if listing.ok else []
    return {job_id: job for job in jobs if (job_id := number(job, "job-id")) is not None}


def fetchable_in(listing: Exchange) -> list[int]:
    """Returns the ids of the jobs on offer: those marked so, or else those that are waiting."""
    jobs = jobs_in(listing)
    marked = [
        key for key, job in jobs.items() if "job-fetchable" in texts(job, "job-state-reasons")
    ]
    waiting = (None, JobState.PENDING, JobState.PROCESSING_STOPPED)
    return marked or [key for key, job in jobs.items() if number(job, "job-state") in waiting]
