"""The table of work that is owed. `durable.py` writes its rows and runs them."""

from django.db import models


class Work(models.Model):
    """One task that is owed to one subject, now or later."""

    task = models.CharField(max_length=64)
    subject_id = models.BigIntegerField()
    """The id of what the task is about, such as a job or a printer. The task knows which model."""
    due_at = models.DateTimeField(db_index=True)
    sent_at = models.DateTimeField(null=True)
    """When a message was last sent, or the row last scheduled. It is cleared after each run."""
    leased_until = models.DateTimeField(null=True)
    """Until then, a worker is taken to be running the task, and no other may start it."""
    failures = models.PositiveIntegerField(default=0)
    """How many runs in a row have raised an error. It sets the wait before the next."""

    class Meta:
        constraints = [models.UniqueConstraint(fields=["task", "subject_id"], name="one_work_row")]

    def __str__(self) -> str:
        return f"{self.task} {self.subject_id}"
