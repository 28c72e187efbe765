from django.db import models
from django.utils import timezone

from govprint.jobs.models import Job
from govprint.people.models import Person
from govprint.policy.models import ForPeople


class Quota(ForPeople):
    """How much each person that it covers may print in a calendar month."""

    impressions = models.PositiveIntegerField(
        "impressions a month", help_text="An impression is one printed side of a sheet."
    )

    def __str__(self) -> str:
        return f"Quota for {self.audience}"


class Reservation(models.Model):
    """Quota set aside for a child job, from its release until it is settled."""

    child = models.OneToOneField(Job, models.PROTECT, related_name="+")
    person = models.ForeignKey(Person, models.PROTECT, related_name="+")
    impressions = models.PositiveIntegerField()

    def __str__(self) -> str:
        return f"Reservation for job {self.child_id}"


class Charge(models.Model):
    """What was really printed, where and when. Rows are only ever added."""

    person = models.ForeignKey(Person, models.PROTECT, related_name="charges")
    job = models.ForeignKey(Job, models.PROTECT, related_name="charges")
    child = models.OneToOneField(Job, models.PROTECT, related_name="charge")
    impressions = models.PositiveIntegerField()
    color_impressions = models.PositiveIntegerField("colour impressions")
    sheets = models.PositiveIntegerField()
    estimated = models.BooleanField(help_text="Our own count, because none was reported.")
    service = models.CharField("service's short name", max_length=50)
    service_name = models.CharField("service", max_length=127)
    printer = models.CharField(max_length=255)
    printed_at = models.DateTimeField()
    # Quotas use this, because printed_at comes from a partner's clock.
    recorded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = [models.Index(fields=["person", "recorded_at"], name="charge_by_person")]

    def __str__(self) -> str:
        return f"Charge for job {self.job_id}"
