import unicodedata
from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.models import PermissionsMixin
from django.core.validators import RegexValidator
from django.db import models
from django.utils import timezone


def normalize_upn(upn: str) -> str:
    """UPNs are compared without case, so they are stored in one."""
    return unicodedata.normalize("NFC", upn.strip().lower())


class PersonManager(BaseUserManager["Person"]):
    def get_by_natural_key(self, username: str | None) -> "Person":
        return self.get(upn=normalize_upn(username or ""))

    def create_user(self, upn: str, password: str | None = None, **fields: Any) -> "Person":
        person = self.model(upn=upn, **fields)
        person.set_password(password)
        person.save()
        return person

    def create_superuser(self, upn: str, password: str | None = None, **fields: Any) -> "Person":
        return self.create_user(upn, password, is_staff=True, is_superuser=True, **fields)


class Person(AbstractBaseUser, PermissionsMixin):
    upn = models.CharField(
        "UPN",
        max_length=255,
        unique=True,
        help_text="The name that they sign in with, usually their work email address.",
        # HTTP Basic cannot carry a colon in a name.
        validators=[RegexValidator(r"^[^\s:@]+@[^\s:@]+\Z", "Enter a UPN like name@example.org.")],
    )
    name = models.CharField(max_length=255, blank=True)
    is_active = models.BooleanField("active", default=True)
    is_staff = models.BooleanField("may open admin", default=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)

    objects: ClassVar[PersonManager] = PersonManager()

    USERNAME_FIELD = EMAIL_FIELD = "upn"

    class Meta:
        verbose_name_plural = "people"

    def __str__(self) -> str:
        return self.upn

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.upn = normalize_upn(self.upn)
        super().save(*args, **kwargs)

    @classmethod
    def normalize_username(cls, username: Any) -> Any:
        return normalize_upn(username) if isinstance(username, str) else username


class Key(models.Model):
    """A random secret that stands for a person in one place. Deleting it revokes it."""

    class Kind(models.TextChoices):
        PRINT_PASSWORD = "print-password", "Print password"
        API_KEY = "api-key", "API key"
        QUEUE_URL = "queue-url", "Secret printer address"

    person = models.ForeignKey(Person, models.CASCADE, related_name="keys")
    kind = models.CharField(max_length=20, choices=Kind)
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)

    def __str__(self) -> str:
        return self.name


class Attempt(models.Model):
    """A guess at a secret, kept while it counts towards a throttle."""

    counter = models.CharField(max_length=64, db_index=True)
    expires_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.counter
