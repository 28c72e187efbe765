"""The secrets that protect a job: storing them under Argon2, and checking them."""

import hashlib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import NamedTuple, Self

from argon2 import PasswordHasher
from argon2.exceptions import VerifyMismatchError

from govprint.crypto.certificates import fingerprint, first_certificate
from govprint.i18n import say
from govprint.jobs.models import Job, Protection
from govprint.people.models import Person
from govprint.people.throttle import guessing
from govprint.refusals import Refusal

HASHES = {"sha3-256": hashlib.sha3_256, "sha2-256": hashlib.sha256}
PASSWORD, PIN, USER_NAME = "password", "pin", "user_name"
SHORTEST, LONGEST = 4, 255
GUESSES_AT_ONE_JOB, GUESSES_FOR_CALLER, GUESSES_BY_EVERYONE = 5, 20, 50

# OWASP's least for Argon2id. Django's own takes 100 MB for each guess that is in progress.
_HASHER = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)


@dataclass(frozen=True, repr=False)
class Secret:
    digests: Mapping[str, tuple[bytes, ...]]
    """What each hash makes of it. The first is that of its NFC form."""

    @classmethod
    def typed(cls, text: str) -> Self:
        """A client that hashed it may have done so in either normal form."""
        nfc, nfd = unicodedata.normalize("NFC", text), unicodedata.normalize("NFD", text)
        forms = [form.encode(errors="replace") for form in dict.fromkeys((nfc, nfd, text))]
        return cls(
            {name: tuple(of(form).digest() for form in forms) for name, of in HASHES.items()}
        )

    def agrees_with(self, other: "Secret") -> bool:
        shared = self.digests.keys() & other.digests.keys()
        return any(set(self.digests[name]) & set(other.digests[name]) for name in shared)


@dataclass(frozen=True, repr=False)
class Credentials:
    secrets: Mapping[str, Secret] = field(default_factory=dict)
    token_holder: Person | None = None
    certificate: str = ""
    """To protect a job with, in PEM."""
    proved_fingerprint: str = ""
    """Of the certificate whose key the caller has proved that it holds."""

    @classmethod
    def typed(cls, texts: Mapping[str, str]) -> Self:
        kinds = (PASSWORD, PIN, USER_NAME)
        return cls({kind: Secret.typed(texts[kind]) for kind in kinds if texts.get(kind)})

    def __bool__(self) -> bool:
        return bool(self.secrets or self.token_holder or self.certificate)


class Pass(NamedTuple):
    """Shows the gate that a job's present secrets have just been given."""

    job_id: int
    protection_id: int | None


class PasswordRequired(Refusal):
    def __init__(self, job: Job) -> None:
        problem = say("“{name}” is protected. Enter its password or PIN.", name=job.name)
        super().__init__("password_required", problem, HTTPStatus.FORBIDDEN)


class WrongPassword(Refusal):
    def __init__(self) -> None:
        problem = say("That password or PIN is wrong. Check it and try again.")
        super().__init__("wrong_password", problem, HTTPStatus.FORBIDDEN)


def check_new_secret(kind: str, text: str) -> None:
    if kind == PIN and not (text.isascii() and text.isdigit()):
        raise Refusal("bad_secret", say("A PIN can have only the digits 0 to 9."))
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in text):
        raise Refusal("bad_secret", say("A password cannot have control characters."))
    shortest = 1 if kind == USER_NAME else SHORTEST
    if not shortest <= len(unicodedata.normalize("NFC", text)) <= LONGEST:
        problem = say("Use from {least} to {most} characters.", least=shortest, most=LONGEST)
        raise Refusal("bad_secret", problem)


def protection_from(credentials: Credentials) -> Protection | None:
    """Unsaved. It is slow, so make it before the transaction that saves it."""
    if not credentials:
        return None
    verifiers = {
        kind: {name: _HASHER.hash(digests[0]) for name, digests in secret.digests.items()}
        for kind, secret in credentials.secrets.items()
    }
    return Protection(
        verifiers=verifiers,
        token_holder=credentials.token_holder,
        certificate=credentials.certificate,
    )


def check_credentials(job: Job, given: Credentials, person: Person) -> Pass:
    """Call it outside any transaction, which would roll back the count of wrong guesses."""
    if job.protection is not None:
        _check_complete(job, job.protection, given)
        limits = {
            f"job {job.pk} by {person.pk}": GUESSES_AT_ONE_JOB,
            f"jobs by {person.pk}": GUESSES_FOR_CALLER,
        }
        # No one guesser can reach this, and it never keeps the owner out.
        if person.pk != job.owner_id:
            limits[f"job {job.pk}"] = GUESSES_BY_EVERYONE
        with guessing(limits):
            if not is_met(job.protection, given):
                raise WrongPassword
    return Pass(job.pk, job.protection_id)


def is_met(protection: Protection, given: Credentials) -> bool:
    # Every secret is tried, so that the time taken does not say which was wrong.
    matches = [
        _matches(verifiers, _given_for(kind, protection, given))
        for kind, verifiers in protection.verifiers.items()
    ]
    holder = given.token_holder.pk if given.token_holder else None
    pem = protection.certificate
    return (
        all(matches)
        and protection.token_holder_id in (None, holder)
        and (not pem or fingerprint(first_certificate(pem)) == given.proved_fingerprint)
    )


def _check_complete(job: Job, protection: Protection, given: Credentials) -> None:
    lacks_token = protection.token_holder_id and not given.token_holder
    if lacks_token or (protection.certificate and not given.proved_fingerprint):
        problem = say(
            "“{name}” needs a token or a certificate, which only a print program can give.",
            name=job.name,
        )
        raise Refusal("password_required", problem, HTTPStatus.FORBIDDEN)
    if not all(_given_for(kind, protection, given) for kind in protection.verifiers):
        raise PasswordRequired(job)


def _given_for(kind: str, protection: Protection, given: Credentials) -> Secret | None:
    """With only one of a password and a PIN, it does not matter which a client calls it."""
    other = {PASSWORD: PIN, PIN: PASSWORD}.get(kind, kind)
    stand_in = None if other in protection.verifiers else given.secrets.get(other)
    return given.secrets.get(kind) or stand_in


def _matches(verifiers: Mapping[str, str], secret: Secret | None) -> bool:
    name = next((name for name in verifiers if secret and name in secret.digests), "")
    for digest in secret.digests[name] if secret and name else ():
        try:
            return _HASHER.verify(verifiers[name], digest)
        except VerifyMismatchError:
            continue
    return False
