"""Issues and recognises print passwords, API keys and secret queue URLs.

Each is a random secret, which the person sees once. Its `Key` row holds only its digest, and a
secret that is presented later is looked up by that digest.
"""

import secrets
from http import HTTPStatus

from django.urls import reverse

from govprint.crypto.sealing import digest, new_secret
from govprint.http.public_urls import public_url
from govprint.i18n import say
from govprint.people.models import Key, Person
from govprint.refusals import Refusal

MAX_KEYS = 50
# Leaves out i, l, o, 0 and 1, which are easily mistaken for each other.
_TYPEABLE = "abcdefghjkmnpqrstuvwxyz23456789"


def issue_key(person: Person, kind: Key.Kind, name: str) -> str:
    """Makes a key and returns its secret, which cannot be read back later."""
    secret = _print_password() if kind == Key.Kind.PRINT_PASSWORD else new_secret()
    Key.objects.create(person=person, kind=kind, name=name, digest=digest(secret))
    return secret


def issue_for_use(person: Person, kind: Key.Kind, name: str) -> str:
    """Makes a key, and returns what to type or paste: the secret, or the address that holds it.

    Unlike `issue_key`, it refuses a person who already has MAX_KEYS.
    """
    if person.keys.count() >= MAX_KEYS:
        problem = say("You can have {most} passwords and keys. Revoke one first.", most=MAX_KEYS)
        raise Refusal("too_many_keys", problem, HTTPStatus.CONFLICT)
    secret = issue_key(person, kind, name)
    return queue_url(secret) if kind == Key.Kind.QUEUE_URL else secret


def live_key(secret: str, kind: Key.Kind) -> Key | None:
    """Returns the key of this kind that has this secret, if its holder's account is active."""
    keys = Key.objects.filter(digest=digest(secret), kind=kind, person__is_active=True)
    return keys.select_related("person").first()


def holder_of(secret: str, kind: Key.Kind) -> Person | None:
    key = live_key(secret, kind)
    return key.person if key else None


def queue_url(secret: str) -> str:
    """Returns a secret queue's URL as https, which Windows asks for. It also works as ipps."""
    return public_url(reverse("ipp-personal", args=[secret]))


def _print_password() -> str:
    """Returns 99 random bits, in a form that can be typed into a print dialogue."""
    return "-".join("".join(secrets.choice(_TYPEABLE) for _ in range(5)) for _ in range(4))
