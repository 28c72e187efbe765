import uuid

from django.db import models
from django.utils import timezone

from govprint.documents.counting import Contents, Usage, count
from govprint.documents.ticket import Ticket
from govprint.ipp.codes import JobState
from govprint.partners.models import Partner, PrintServer
from govprint.people.models import Key, Person
from govprint.printers.models import Queue
from govprint.sealing import seal, unseal

_PASSWORD = "document password"


class Stage(models.TextChoices):
    """Where a job is. Finer than IPP's job-state, which the state table derives from it."""

    INCOMING = "incoming", "Arriving"
    CHECKING = "checking", "Being checked"
    LOCKED = "locked", "Needs its password"
    HELD = "held", "Waiting"
    READY = "ready", "About to print"
    RELEASED = "released", "Released"
    PREPARING = "preparing", "Being prepared"
    FETCHABLE = "fetchable", "Waiting for the printer to fetch it"
    QUEUED = "queued", "Waiting for the printer"
    SENDING = "sending", "Being sent to the printer"
    PRINTING = "printing", "Printing"
    STOPPED = "stopped", "Stopped at the printer"
    CANCELING = "canceling", "Being cancelled"
    COMPLETED = "completed", "Printed"
    CANCELED = "canceled", "Cancelled"
    ABORTED = "aborted", "Not printed"
    UNKNOWN = "unknown", "Outcome unknown"


class JobQuerySet(models.QuerySet["Job"]):
    def submitted_by(self, person: Person) -> "JobQuerySet":
        return self.filter(owner=person, parent=None)


class Job(models.Model):
    """One of three things: a job that a person submitted, its child, or a visitor's job.

    A child is one release of its parent to one printer. A visitor's job has no owner.
    """

    id = models.AutoField(primary_key=True)  # IPP's job-id has 32 bits.
    uuid = models.UUIDField("UUID", default=uuid.uuid4, editable=False)
    queue = models.ForeignKey(Queue, models.PROTECT, related_name="jobs")
    owner = models.ForeignKey(Person, models.PROTECT, null=True, related_name="jobs")
    parent = models.ForeignKey("self", models.PROTECT, null=True, related_name="children")
    print_server = models.ForeignKey(PrintServer, models.SET_NULL, null=True, related_name="+")
    queue_url = models.ForeignKey(Key, models.SET_NULL, null=True, related_name="+")
    user_name = models.CharField(max_length=255)
    name = models.CharField(max_length=255)
    ticket_json = models.JSONField("ticket", default=dict)
    changes = models.JSONField(default=list)
    """Sentences that say where, and why, the printing differs from what was asked."""

    stage = models.CharField(max_length=16, choices=Stage)
    state = models.CharField(max_length=20)
    state_reasons = models.JSONField(default=list)
    state_message = models.TextField(blank=True)
    cancel_requested = models.BooleanField(default=False)
    hold_requested = models.BooleanField(default=False)

    pages = models.PositiveIntegerField(null=True)
    color_pages = models.PositiveIntegerField("colour pages", null=True)
    impressions = models.PositiveIntegerField(null=True)
    color_impressions = models.PositiveIntegerField("colour impressions", null=True)
    sheets = models.PositiveIntegerField(null=True)

    # What the printer or the partner says came out. Null when it has not said.
    used_ticket_json = models.JSONField("ticket used", null=True)
    impressions_completed = models.PositiveIntegerField(null=True)
    color_impressions_completed = models.PositiveIntegerField(null=True)
    sheets_completed = models.PositiveIntegerField(null=True)

    partner = models.ForeignKey(Partner, models.PROTECT, null=True, related_name="jobs")
    device_uuid = models.CharField("printer's UUID", max_length=255, blank=True)
    device_name = models.CharField("printer's name", max_length=255, blank=True)
    printer_job_id = models.IntegerField(null=True)

    created_at = models.DateTimeField(default=timezone.now)
    fetched_at = models.DateTimeField(null=True)
    processing_at = models.DateTimeField(null=True)
    stalled_since = models.DateTimeField(null=True)
    completed_at = models.DateTimeField(null=True)

    objects = JobQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["owner", "-id"], name="job_by_owner"),
            models.Index(fields=["queue", "state"], name="job_by_queue_state"),
        ]

    def __str__(self) -> str:
        return f"Job {self.pk}"

    @property
    def ticket(self) -> Ticket:
        return Ticket.from_json(self.ticket_json)

    @property
    def used_ticket(self) -> Ticket:
        return Ticket.from_json(self.used_ticket_json or self.ticket_json)

    @property
    def is_submitted(self) -> bool:
        return self.owner_id is not None and self.parent_id is None

    @property
    def has_ended(self) -> bool:
        return self.completed_at is not None

    @property
    def printable_documents(self) -> list["Document"]:
        return [document for document in self.documents.all() if not document.is_withdrawn]

    def usage_with(self, ticket: Ticket) -> Usage:
        return count((document.contents for document in self.printable_documents), ticket)


class StoredFile(models.Model):
    """One encrypted file in the document store. Deleting the row destroys its key."""

    name = models.CharField(max_length=32, unique=True)
    sealed_key = models.TextField()
    size = models.BigIntegerField()

    def __str__(self) -> str:
        return self.name


class Document(models.Model):
    job = models.ForeignKey(Job, models.CASCADE, related_name="documents")
    number = models.PositiveIntegerField()
    uuid = models.UUIDField(default=uuid.uuid4, editable=False)
    name = models.CharField(max_length=255, blank=True)
    format = models.CharField(max_length=255)
    size = models.BigIntegerField()
    file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="documents")
    state = models.CharField(max_length=20, default=JobState.PENDING.keyword)
    sealed_password = models.TextField(blank=True)
    """Kept only until the document has been checked."""
    was_password_asked = models.BooleanField(default=False)
    is_withdrawn = models.BooleanField(default=False)
    is_prepared = models.BooleanField(default=False)
    """Whether its file has been made ready for an IPP Proxy."""
    pages = models.PositiveIntegerField(null=True)
    color_page_numbers = models.JSONField(default=list)
    impressions_completed = models.PositiveIntegerField(null=True)
    created_at = models.DateTimeField(default=timezone.now)
    fetched_at = models.DateTimeField(null=True)
    completed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["job", "number"], name="document_numbers")]

    def __str__(self) -> str:
        return f"Document {self.number} of job {self.job_id}"

    @property
    def contents(self) -> Contents:
        return Contents(self.pages or 0, frozenset(self.color_page_numbers), self.format)

    @property
    def password(self) -> str:
        return self.sealed_password and unseal(self.sealed_password, _PASSWORD)

    @password.setter
    def password(self, password: str) -> None:
        self.sealed_password = password and seal(password, _PASSWORD)
