from django.db import models


class Work(models.Model):
    """One task that is owed to one subject, now or later."""

    task = models.CharField(max_length=64)
    subject_id = models.BigIntegerField()
    due_at = models.DateTimeField(db_index=True)
    sent_at = models.DateTimeField(null=True)
    leased_until = models.DateTimeField(null=True)
    failures = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["task", "subject_id"], name="one_work_row")]

    def __str__(self) -> str:
        return f"{self.task} {self.subject_id}"
