"""A machine's password, which can be replaced without a moment when neither works.

The previous secret goes on working for OVERLAP, which gives the machine's owner time to put in the
new one. Only their digests are stored.
"""

from datetime import timedelta

from django.db import models
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from govprint.crypto.sealing import digest, new_secret

OVERLAP = timedelta(days=7)


class RotatingSecret(models.Model):
    """The base of a model whose rows authenticate to us with a secret, such as a partner."""

    secret_digest = models.CharField(max_length=64, blank=True, editable=False)
    previous_secret_digest = models.CharField(max_length=64, blank=True, editable=False)
    previous_secret_ends_at = models.DateTimeField(
        "previous secret works until", null=True, editable=False
    )

    class Meta:
        abstract = True

    def rotate_secret(self, secret: str = "") -> str:
        """Saves a new secret, random unless given, and returns it. It cannot be read back later."""
        secret = secret or new_secret()
        self.previous_secret_digest, self.secret_digest = self.secret_digest, digest(secret)
        if self.previous_secret_digest:
            self.previous_secret_ends_at = timezone.now() + OVERLAP
        self.save()
        return secret

    def end_previous_secret(self) -> None:
        """Ends the overlap at once, so that only the newest secret works, and saves."""
        self.previous_secret_digest, self.previous_secret_ends_at = "", None
        self.save()

    def accepts_secret(self, secret: str) -> bool:
        good = [self.secret_digest]
        if self.previous_secret_ends_at and self.previous_secret_ends_at > timezone.now():
            good.append(self.previous_secret_digest)
        return any(constant_time_compare(digest(secret), each) for each in good)
