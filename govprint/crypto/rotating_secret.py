"""A machine's password, which can be replaced without a moment when neither works."""

from datetime import timedelta

from django.db import models
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from govprint.crypto.sealing import digest, new_secret

OVERLAP = timedelta(days=7)


class RotatingSecret(models.Model):
    secret_digest = models.CharField(max_length=64, blank=True, editable=False)
    previous_secret_digest = models.CharField(max_length=64, blank=True, editable=False)
    previous_secret_ends_at = models.DateTimeField(
        "previous secret works until", null=True, editable=False
    )

    class Meta:
        abstract = True

    def rotate_secret(self, secret: str = "") -> str:
        """Saves. Returns the new secret, which cannot be read back later."""
        secret = secret or new_secret()
        self.previous_secret_digest, self.secret_digest = self.secret_digest, digest(secret)
        if self.previous_secret_digest:
            self.previous_secret_ends_at = timezone.now() + OVERLAP
        self.save()
        return secret

    def end_previous_secret(self) -> None:
        self.previous_secret_digest, self.previous_secret_ends_at = "", None
        self.save()

    def accepts_secret(self, secret: str) -> bool:
        good = [self.secret_digest]
        if self.previous_secret_ends_at and self.previous_secret_ends_at > timezone.now():
            good.append(self.previous_secret_digest)
        return any(constant_time_compare(digest(secret), each) for each in good)
