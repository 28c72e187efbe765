"""The ledger's rows: reservations, charges, top-ups and refunds."""

from django.db import models
from django.utils import timezone

from govprint.jobs.models import Job
from govprint.partners.models import Home, Partner
from govprint.people.models import Person


class Amounts(models.Model):
    """The three measures that a quota can limit."""

    impressions = models.PositiveIntegerField(default=0)
    color_impressions = models.PositiveIntegerField("colour impressions", default=0)
    guest_impressions = models.PositiveIntegerField("impressions at partners", default=0)

    class Meta:
        abstract = True


class Reservation(Amounts):
    """Quota set aside for a child job or a visitor's job, until it is settled."""

    job = models.OneToOneField(Job, models.PROTECT, related_name="+")
    person = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    home = models.ForeignKey(Home, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return f"Reservation for job {self.job_id}"


class Printed(Amounts):
    """What was really printed, where and when. Rows are never deleted, and counts never change."""

    sheets = models.PositiveIntegerField()
    two_sided = models.BooleanField(default=False)
    estimated = models.BooleanField(help_text="Our own count, because none was reported.")
    printer = models.CharField(max_length=255)
    reference = models.CharField(
        max_length=255, blank=True, help_text="The made-up job name that both departments know."
    )
    printed_at = models.DateTimeField(db_index=True)
    # Quotas use this, because printed_at may come from a partner's clock.
    recorded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True


class Charge(Printed):
    """What one release of a person's job printed, here or at a partner."""

    person = models.ForeignKey(Person, models.PROTECT, related_name="charges")
    # A charge keeps these ids after its jobs have been pruned.
    job = models.ForeignKey(Job, models.DO_NOTHING, db_constraint=False, related_name="charges")
    child = models.OneToOneField(Job, models.DO_NOTHING, db_constraint=False, related_name="charge")
    partner = models.ForeignKey(Partner, models.PROTECT, null=True, related_name="+")
    service = models.CharField("service's short name", max_length=50)
    service_name = models.CharField("service", max_length=127)
    released_impressions = models.PositiveIntegerField("impressions released", default=0)
    flagged = models.BooleanField(default=False, help_text="Far more was reported than released.")

    class Meta:
        indexes = [models.Index(fields=["person", "recorded_at"], name="charge_by_person")]

    def __str__(self) -> str:
        return f"Charge for job {self.job_id}"


class VisitorCharge(Printed):
    """What a visitor's job printed here. It is our record of the charge that their home makes."""

    home = models.ForeignKey(Home, models.PROTECT, related_name="+", verbose_name="department")

    def __str__(self) -> str:
        return f"Visitor charge {self.pk}"


class Adjustment(Amounts):
    """A top-up, or the refund of a charge. Rows are never deleted, and amounts never change."""

    person = models.ForeignKey(Person, models.PROTECT, related_name="adjustments")
    refunded = models.OneToOneField(Charge, models.PROTECT, null=True, related_name="refund")
    reason = models.CharField(max_length=255)
    author = models.ForeignKey(Person, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    counts_at = models.DateTimeField(default=timezone.now)
    """A moment in the periods that it adds to. For a refund, it is when the charge was recorded."""

    class Meta:
        verbose_name = "top-up or refund"
        verbose_name_plural = "top-ups and refunds"

    def __str__(self) -> str:
        return f"{'Refund' if self.refunded_id else 'Top-up'} for {self.person}"
