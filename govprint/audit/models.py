"""The audit trail's entries, and the kinds of action that they record."""

from django.db import models
from django.utils import timezone


class Action(models.TextChoices):
    SIGN_IN = "sign-in", "Signed in"
    FAILED_SIGN_IN = "failed-sign-in", "Failed to sign in"
    APPROVAL = "approval", "Approved a release"
    REFUSAL = "refusal", "Refused, or was refused"
    FETCH = "fetch", "Fetched a document"
    ADMIN_CHANGE = "admin-change", "Made a change"
    EXPORT = "export", "Exported records"


class Entry(models.Model):
    """One thing that somebody did. It never names a document.

    It holds text and no foreign keys, so that it outlives the people and things that it mentions.
    """

    happened_at = models.DateTimeField(default=timezone.now, db_index=True)
    action = models.CharField(max_length=20, choices=Action)
    actor = models.CharField("who", max_length=255, blank=True, db_index=True)
    detail = models.TextField(blank=True)
    address = models.CharField(max_length=64, blank=True)
    request_id = models.CharField("request ID", max_length=32, blank=True)

    class Meta:
        verbose_name = "audit entry"
        verbose_name_plural = "audit trail"

    def __str__(self) -> str:
        return f"Entry {self.pk}"
