"""People, their single sign-on identities, their keys, and the guesses that are being counted.

A person is known by their UPN (user principal name), which looks like an email address.
"""

import unicodedata
from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import PermissionsMixin
from django.core.validators import RegexValidator
from django.db import models
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.functional import cached_property

from govprint.i18n import say


def normalize_upn(upn: str) -> str:
    """Returns a UPN in lower case and NFC, as it is stored, so that case never matters."""
    return unicodedata.normalize("NFC", upn.strip().lower())


UPN_PATTERN = r"^[^\s:@]+@[^\s:@]+\Z"  # HTTP Basic cannot carry a colon in a name.
# The UPNs of two accounts that stand in for others. See `PersonManager`.
NO_ACCOUNT, ANONYMISED = "no-account@govprint.invalid", "anonymised@govprint.invalid"


class PersonManager(BaseUserManager["Person"]):
    def get_by_natural_key(self, username: str | None) -> "Person":
        return self.get(upn=normalize_upn(username or ""))

    def create_user(self, upn: str, password: str | None = None, **fields: Any) -> "Person":
        person = self.model(upn=upn, **fields)
        person.set_password(password)
        person.save()
        return person

    def without_account(self) -> "Person":
        """Returns the one account that owns everything that strangers print at an open queue."""
        fields = {"name": "People with no account", "password": make_password(None)}
        return self.get_or_create(fields, upn=NO_ACCOUNT)[0]

    def anonymised(self) -> "Person":
        """Returns the one account that owns all history that is too old to name anybody."""
        fields = {"name": "Anonymised", "password": make_password(None), "is_active": False}
        return self.get_or_create(fields, upn=ANONYMISED)[0]

    def create_superuser(self, upn: str, password: str | None = None, **fields: Any) -> "Person":
        return self.create_user(upn, password, is_superuser=True, **fields)


class Person(AbstractBaseUser, PermissionsMixin):
    """An account in this department, and Django's user model. A visitor has none."""

    upn = models.CharField(
        "UPN",
        max_length=255,
        unique=True,
        help_text="The name that they sign in with, usually their work email address.",
        validators=[RegexValidator(UPN_PATTERN, "Enter a UPN like name@example.org.")],
    )
    name = models.CharField(max_length=255, blank=True)
    is_active = models.BooleanField("active", default=True)
    awaits_identity = models.BooleanField(default=False, editable=False)
    """Whether an administrator has said that the next single sign-on with this UPN is theirs."""
    access_ended_at = models.DateTimeField(null=True, editable=False)
    """When their access was last ended. Every session from before then is invalid."""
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

    @cached_property
    def is_staff(self) -> bool:
        """Says whether they may open admin: as a superuser, or by a group with permissions.

        Such a group is called a role.
        """
        return self.is_superuser or self.groups.filter(permissions__isnull=False).exists()

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        """Returns the hash that Django checks each session against.

        It covers `access_ended_at` as well as the password, so ending a person's access ends their
        sessions even if they have no password to change.
        """
        value = f"{self.password} {self.access_ended_at and self.access_ended_at.timestamp()}"
        return salted_hmac("govprint session", value, secret, algorithm="sha256").hexdigest()

    @classmethod
    def normalize_username(cls, username: Any) -> Any:
        return normalize_upn(username) if isinstance(username, str) else username


class Identity(models.Model):
    """Who a person is at the identity provider. Unlike an email address, it is never reused."""

    person = models.OneToOneField(Person, models.CASCADE)
    issuer = models.CharField(max_length=255)
    subject = models.CharField(max_length=255)
    group_ids = models.JSONField(default=list)
    """The groups that the provider put them in, and may therefore take them out of."""

    class Meta:
        verbose_name_plural = "identities"
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="one_identity")]

    def __str__(self) -> str:
        return f"{self.subject} at {self.issuer}"


class Key(models.Model):
    """A random secret that stands for a person in one place. Deleting it revokes it."""

    class Kind(models.TextChoices):
        PRINT_PASSWORD = "print-password", say("Print password")
        API_KEY = "api-key", say("API key")
        QUEUE_URL = "queue-url", say("Secret printer address")

    person = models.ForeignKey(Person, models.CASCADE, related_name="keys")
    kind = models.CharField(max_length=20, choices=Kind)
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)

    def __str__(self) -> str:
        return self.name


class Attempt(models.Model):
    """A guess at a secret, kept while it counts towards a limit in `throttle.py`."""

    counter = models.CharField(max_length=64, db_index=True)
    expires_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.counter
