"""Issues and recognises print passwords and API keys."""

import secrets

from govprint.people.models import Key, Person
from govprint.sealing import digest, new_secret

_TYPEABLE = "abcdefghjkmnpqrstuvwxyz23456789"


def issue_key(person: Person, kind: Key.Kind, name: str) -> str:
    """Returns the secret, which cannot be read back later."""
    secret = _print_password() if kind == Key.Kind.PRINT_PASSWORD else new_secret()
    Key.objects.create(person=person, kind=kind, name=name, digest=digest(secret))
    return secret


def holder_of(secret: str, kind: Key.Kind) -> Person | None:
    holders = Person.objects.filter(keys__digest=digest(secret), keys__kind=kind, is_active=True)
    return holders.first()


def _print_password() -> str:
    """99 bits, in a form that can be typed into a print dialogue."""
    return "-".join("".join(secrets.choice(_TYPEABLE) for _ in range(5)) for _ in range(4))
