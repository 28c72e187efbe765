"""The secrets that protect a job: storing them under Argon2, and checking them.

A job can be protected by a password, a PIN, a user name, a person's OAuth token or a client
certificate. Whoever prints it must show all that it has. This is separate from the password of an
encrypted PDF, which `checking.py` deals with.

An IPP client may send a secret as typed, or as a SHA-2 or SHA-3 hash. So that either form matches
the other, a typed secret is first put through both hashes, and what we store is Argon2 of each
digest.

`check_credentials` counts the guess and returns a `Pass`. It runs before the release's transaction,
and `releases/gate.py` then asks only for the pass.
"""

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
"""The hashes that a client may apply to a secret, by their job-password-encryption keywords."""
PASSWORD, PIN, USER_NAME = "password", "pin", "user_name"
SHORTEST, LONGEST = 4, 255
# The wrong guesses allowed in the throttle's window: by one person at one job, by one person at all
# jobs, and by everyone but its owner at one job.
GUESSES_AT_ONE_JOB, GUESSES_FOR_CALLER, GUESSES_BY_EVERYONE = 5, 20, 50

# These are OWASP's lowest costs for Argon2id. Django's own take 100 MB for each guess in progress.
_HASHER = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)


@dataclass(frozen=True, repr=False)
class Secret:
    """A password, PIN or user name, held only as digests so that typed and hashed forms compare."""

    digests: Mapping[str, tuple[bytes, ...]]
    """The digests under each hash, by its name. For typed text, the first is of the NFC form."""

    @classmethod
    def typed(cls, text: str) -> Self:
        """Hashes text as given, in NFC and in NFD, since a client may have hashed either form."""
        nfc, nfd = unicodedata.normalize("NFC", text), unicodedata.normalize("NFD", text)
        forms = [form.encode(errors="replace") for form in dict.fromkeys((nfc, nfd, text))]
        return cls(
            {name: tuple(of(form).digest() for form in forms) for name, of in HASHES.items()}
        )

    def agrees_with(self, other: "Secret") -> bool:
        """Says whether both are the same secret, as far as a hash that they share can show."""
        shared = self.digests.keys() & other.digests.keys()
        return any(set(self.digests[name]) & set(other.digests[name]) for name in shared)


@dataclass(frozen=True, repr=False)
class Credentials:
    """What a caller gives, either to protect a new job or to print a protected one."""

    secrets: Mapping[str, Secret] = field(default_factory=dict)
    """The secrets by kind: `PASSWORD`, `PIN` or `USER_NAME`."""
    token_holder: Person | None = None
    """The person whose OAuth token the caller has shown."""
    certificate: str = ""
    """The certificate to protect a job with, in PEM."""
    proved_fingerprint: str = ""
    """The fingerprint of the certificate whose key the caller has proved that it holds."""

    @classmethod
    def typed(cls, texts: Mapping[str, str]) -> Self:
        kinds = (PASSWORD, PIN, USER_NAME)
        return cls({kind: Secret.typed(texts[kind]) for kind in kinds if texts.get(kind)})

    def __bool__(self) -> bool:
        return bool(self.secrets or self.token_holder or self.certificate)


class Pass(NamedTuple):
    """Proof for the gate that a job's secrets have just been given. A new password voids it."""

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
    """Raises Refusal if the text is not acceptable as a new secret of this kind."""
    if kind == PIN and not (text.isascii() and text.isdigit()):
        raise Refusal("bad_secret", say("A PIN can have only the digits 0 to 9."))
    # Unicode's category Cc is the control characters, and Cs is the surrogates.
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in text):
        raise Refusal("bad_secret", say("A password cannot have control characters."))
    shortest = 1 if kind == USER_NAME else SHORTEST
    if not shortest <= len(unicodedata.normalize("NFC", text)) <= LONGEST:
        problem = say("Use from {least} to {most} characters.", least=shortest, most=LONGEST)
        raise Refusal("bad_secret", problem)


def protection_from(credentials: Credentials) -> Protection | None:
    """Returns an unsaved Protection that asks for these credentials, or None if there are none.

    Hashing is slow, so call this before the transaction that saves the result.
    """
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
    """Returns a pass for the job, or raises Refusal if the credentials are missing or wrong.

    It also refuses after too many wrong guesses. Call it outside any transaction, which would roll
    back the count of those.
    """
    if job.protection is not None:
        _check_complete(job, job.protection, given)
        limits = {
            f"job {job.pk} by {person.pk}": GUESSES_AT_ONE_JOB,
            f"jobs by {person.pk}": GUESSES_FOR_CALLER,
        }
        # No one guesser can reach the limit for everyone, and it never keeps the owner out.
        if person.pk != job.owner_id:
            limits[f"job {job.pk}"] = GUESSES_BY_EVERYONE
        with guessing(limits):
            if not is_met(job.protection, given):
                raise WrongPassword
    return Pass(job.pk, job.protection_id)


def is_met(protection: Protection, given: Credentials) -> bool:
    """Says whether the credentials meet all of the protection. The caller must limit guesses."""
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
    """Raises Refusal if something that the job needs was not given. That is not a wrong guess."""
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
    """Returns the secret that was given for one kind.

    If the job has only one of a password and a PIN, it does not matter which a client calls it.
    """
    other = {PASSWORD: PIN, PIN: PASSWORD}.get(kind, kind)
    stand_in = None if other in protection.verifiers else given.secrets.get(other)
    return given.secrets.get(kind) or stand_in


def _matches(verifiers: Mapping[str, str], secret: Secret | None) -> bool:
    """Says whether a secret matches, under the first hash that it and the verifiers both have."""
    name = next((name for name in verifiers if secret and name in secret.digests), "")
    for digest in secret.digests[name] if secret and name else ():
        try:
            return _HASHER.verify(verifiers[name], digest)
        except VerifyMismatchError:
            continue
    return False
