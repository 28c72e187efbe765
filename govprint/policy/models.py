"""Policy rules, policy services, and the key and tokens behind Get-User-Printer-Attributes."""

from django.contrib.auth.models import Group
from django.core.validators import MinValueValidator
from django.db import models

from govprint.people.models import Person
from govprint.printers.models import Queue
from govprint.validators import validate_certificates, validate_ipps_uri

PERSON_OR_GROUP = models.CheckConstraint(
    condition=models.Q(person=None) | models.Q(group=None),
    name="%(class)s_person_or_group",
    violation_error_message="Choose a person or a group, not both.",
)


class ForPeople(models.Model):
    """Something that applies to one person, to each member of a group, or to everyone."""

    person = models.ForeignKey(Person, models.CASCADE, null=True, blank=True, related_name="+")
    group = models.ForeignKey(
        Group,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="+",
        help_text="Leave the person and the group empty to mean everyone.",
    )

    class Meta:
        abstract = True
        constraints = [PERSON_OR_GROUP]

    @staticmethod
    def covering(person: Person | None) -> models.Q:
        """Returns a filter for the rows that apply to a person, or with None for everyone's."""
        if person is None:
            return models.Q(person=None, group=None)
        groups = Person.groups.through.objects.filter(person=person).values("group")
        return (
            models.Q(person=person) | models.Q(group__in=groups) | models.Q(person=None, group=None)
        )

    @property
    def audience(self) -> str:
        return str(self.person or self.group or "Everyone")

    @property
    def closeness(self) -> int:
        """Ranks what is said of a person above their groups, and their groups above everyone."""
        return 2 if self.person_id else 1 if self.group_id else 0


class Rule(ForPeople):
    """A rule that allows or forbids. A part that is left empty is decided by other rules."""

    name = models.CharField(max_length=100, blank=True, help_text="To tell it from others.")
    queue = models.ForeignKey(
        Queue,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="+",
        help_text="Only for jobs that are sent to, or released at, this queue.",
    )
    application = models.CharField(
        max_length=255,
        blank=True,
        help_text="Only for jobs that say they come from this program. * stands for anything.",
    )

    printing = models.BooleanField("may print", null=True, blank=True)
    color = models.BooleanField("may print in colour", null=True, blank=True)
    one_sided = models.BooleanField("may print one-sided", null=True, blank=True)
    media = models.JSONField("paper", default=list, blank=True)
    max_copies = models.PositiveIntegerField(
        "most copies", null=True, blank=True, validators=[MinValueValidator(1)]
    )
    max_pages = models.PositiveIntegerField(
        "most pages in a job", null=True, blank=True, validators=[MinValueValidator(1)]
    )
    guest_printing = models.BooleanField("may print at partners", null=True, blank=True)
    # This is not a relation, as deleting the last named partner must not open all the others.
    partner_ids = models.JSONField("only at", default=list, blank=True)

    def __str__(self) -> str:
        where = f" at {self.queue}" if self.queue else ""
        program = f" from {self.application}" if self.application else ""
        return self.name or f"Rule for {self.audience}{where}{program}"

    @property
    def rank(self) -> tuple[bool, int, bool]:
        """Orders rules by whether they name a program, then closeness, then naming a queue."""
        return bool(self.application), self.closeness, self.queue_id is not None


class PolicyService(models.Model):
    """Another installation's queue, which says what each person may print at some of ours."""

    uri = models.CharField(
        "URI",
        max_length=255,
        validators=[validate_ipps_uri],
        help_text="As it gives it in printer-uri-supported, such as "
        "ipps://policy.example.org:443/ipp/print.",
    )
    ca_certificates = models.TextField(
        "certificate authority",
        blank=True,
        validators=[validate_certificates],
        help_text="In PEM form. Leave empty if a public authority signs its certificate.",
    )
    queues = models.ManyToManyField(Queue, related_name="policy_services")
    public_keys = models.JSONField(editable=False, default=dict)

    def __str__(self) -> str:
        return self.uri


class SigningKey(models.Model):
    """The one key with which we sign, when we are somebody's policy service."""

    sealed_key = models.TextField()

    def __str__(self) -> str:
        return "Signing key"


class OptionsToken(models.Model):
    """A user-options-token that Get-User-Printer-Attributes gave out."""

    person = models.ForeignKey(Person, models.CASCADE, related_name="+")
    queue = models.ForeignKey(Queue, models.CASCADE, related_name="+")
    number = models.IntegerField()
    expires_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return f"Options token {self.pk}"
