"""Reads how a job is to be saved and protected, in any of IPP's three spellings.

A client can ask to save a job with job-save-accesses, job-save-disposition or job-storage, and to
hold it for a PIN with job-password. They all reach one model: a `Saving`, which says who can find
the job, and `Credentials`, which must be shown to print it. docs/ipp.md lists the members.

What cannot be honoured is refused, never ignored, since the job would then be less protected than
its sender believes. No refusal repeats a value, since it may be a secret.
"""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

from cryptography.hazmat.primitives.serialization import Encoding
from django.conf import settings

from govprint.crypto.certificates import first_certificate
from govprint.home import print_clients
from govprint.home.tokens import live_authorization, spellings_of
from govprint.http.authorization import bearer_token
from govprint.ipp.codes import Status
from govprint.ipp.message import Attributes
from govprint.ipp.values import UNSUPPORTED
from govprint.jobs.models import Audience
from govprint.jobs.protection import (
    HASHES,
    PASSWORD,
    PIN,
    USER_NAME,
    Credentials,
    Secret,
    check_new_secret,
)
from govprint.jobs.saving import Saving
from govprint.people.models import Person
from govprint.refusals import Refusal
from ipp_endpoint.calls import Call, Unsupported

# The attributes that can hold a secret. `dispatch.py` refuses them over plain HTTP.
SECRET_BEARERS = (
    *("job-password", "job-save-accesses", "job-save-disposition", "document-password"),
    *("document-access", "access-oauth-token", "job-authorization-uri"),
)
SAVE_ATTRIBUTES = (
    *("job-password", "job-password-encryption", "job-release-action"),
    *("job-save-accesses", "job-save-disposition", "job-storage"),
)
SAVE_MEMBERS = (
    *("save-disposition", "save-password", "save-password-encryption", "save-password-repertoire"),
)
STORAGE_MEMBERS = ("job-storage-access", "job-storage-disposition", "job-storage-group")
SAVE_DISPOSITIONS = ("none", "print-save", "save-only")
STORAGE_DISPOSITIONS = ("none", "print-and-store", "store-only")
RELEASE_ACTIONS = ("none", "job-password", "owner-authorized")
REPERTOIRES = ("iana_utf-8_any", "iana_us-ascii_digits")
_TEXT_MEMBERS = {"access-password": PASSWORD, "access-pin": PIN, "access-user-name": USER_NAME}
_DIGEST_BYTES = 32
_MAX_CERTIFICATE_OCTETS = 16_384


@dataclass(frozen=True)
class SaveRequest:
    """How a new job is to be saved, protected and held. `saving` is None if it is not saved."""

    saving: Saving | None
    credentials: Credentials
    hold: bool


def access_members() -> list[str]:
    """Returns the members of job-save-accesses that we support.

    A certificate is among them only if there is a mutual TLS port, where it can be proved.
    """
    certificate = ["access-x509-certificate"] if settings.MTLS_URL else []
    return ["access-oauth-token", "access-oauth-uri", *_TEXT_MEMBERS, *certificate]


def read_save_request(call: Call, owner: Person) -> SaveRequest:
    """Reads how a new job is to be saved and protected, and refuses what cannot be done."""
    said = call.everything
    if not any(name in said for name in (*SAVE_ATTRIBUTES, *SAVE_MEMBERS, *access_members())):
        return SaveRequest(None, Credentials(), False)
    # A member outside its collection is refused. The exception is a release's token, which a print
    # server may carry loose, as the GovPrint paper describes.
    loose = {*SAVE_MEMBERS, *access_members()} - {"access-oauth-token", "access-oauth-uri"}
    for name in sorted(loose & said.keys()):
        raise _refusal(name, "must be inside job-save-accesses or job-save-disposition")
    accesses = _members(said, "job-save-accesses", access_members())
    credentials = Credentials(
        _secrets(said, are_new=True), _token_holder(accesses, required=True), _certificate(accesses)
    )
    action = _keyword(said, "job-release-action", RELEASE_ACTIONS) or "none"
    if action == "job-password" and not credentials.secrets:
        raise _refusal("job-release-action", "needs job-password", Status.CONFLICTING_ATTRIBUTES)
    save = SaveRequest(_saving(said, owner, credentials), credentials, action == "owner-authorized")
    if call.caller.stranger and (save.saving or credentials or save.hold):
        name = next(name for name in SAVE_ATTRIBUTES if name in said)
        raise _refusal(name, "needs an account", Status.FORBIDDEN)
    return save


def presented_credentials(call: Call) -> Credentials:
    """Returns the credentials that a request to print a saved job shows."""
    accesses = _members(call.everything, "job-save-accesses", access_members())
    bearer = bearer_token(call.envelope.authorization)
    return Credentials(
        _secrets(call.everything, are_new=False),
        _token_holder(accesses, required=False) or (call.person if bearer else None),
        proved_fingerprint=call.envelope.fingerprint,
    )


def refuse_save_attributes(call: Call, names: Collection[str] = SAVE_ATTRIBUTES) -> None:
    """Refuses these attributes in a request that comes too late to protect or to save its job."""
    for name in names:
        given = [value.data for value in call.everything.get(name, ())]
        if any(data and data != "none" for data in given):
            raise _refusal(name, "belongs in the request that creates a new job")


def _refusal(
    name: str, problem: str, status: int = Status.ATTRIBUTES_OR_VALUES_NOT_SUPPORTED
) -> Unsupported:
    return Unsupported(Attributes({name: [UNSUPPORTED]}), f"{name} {problem}.", status)


def _members(said: Attributes, name: str, known: Collection[str]) -> Attributes:
    """Returns a collection's members, and refuses any that is not in `known`."""
    members = said.collection(name)
    for member in members:
        if member not in known:
            raise _refusal(name, f"has the member {member}, which is not supported")
    return members


def _keyword(said: Attributes, name: str, choices: Collection[str]) -> str | None:
    keyword = said.string(name)
    if keyword is not None and keyword not in choices:
        raise _refusal(name, f"must be one of {', '.join(choices)}")
    return keyword


def _saving(said: Attributes, owner: Person, credentials: Credentials) -> Saving | None:
    """Returns how the job is to be saved, or None if it is not. The spellings must agree."""
    storage = _members(said, "job-storage", STORAGE_MEMBERS)
    stored = _keyword(storage, "job-storage-disposition", STORAGE_DISPOSITIONS)
    access = _keyword(storage, "job-storage-access", Audience.values)
    disposition = said.collection("job-save-disposition")
    saved = _keyword(disposition, "save-disposition", SAVE_DISPOSITIONS)
    if storage and not stored:
        raise _refusal("job-storage", "needs job-storage-disposition", Status.BAD_REQUEST)
    # The two lists of dispositions run in parallel, so an index means the same in both.
    ways = {STORAGE_DISPOSITIONS.index(stored)} if stored else set()
    ways |= {SAVE_DISPOSITIONS.index(saved)} if saved else set()
    if len(ways) > 1:
        raise _refusal(
            "job-storage", "and job-save-disposition differ", Status.CONFLICTING_ATTRIBUTES
        )
    # With no disposition named, either collection implies index 1, which is "print-save".
    is_implied = bool(disposition) or "job-save-accesses" in said
    way = SAVE_DISPOSITIONS[ways.pop() if ways else is_implied]
    if way == "none":
        return None
    by_default = Audience.PUBLIC if credentials and not storage else Audience.OWNER
    try:
        group = storage.string("job-storage-group") or ""
        return Saving(save_only=way == "save-only").shared_with(access or by_default, group, owner)
    except Refusal:
        raise _refusal("job-storage-group", "must be a group that you belong to") from None


def _secrets(said: Attributes, *, are_new: bool) -> dict[str, Secret]:
    """Returns the secrets that a request gives, by kind. New ones are checked for being valid.

    save-password counts as the password. job-password counts as the PIN, or as the password if
    there is already a PIN. Either is dropped if it only repeats another secret.
    """
    accesses = said.collection("job-save-accesses")
    secrets = {
        kind: _plain(name, accesses.octets(name), kind if are_new else None)
        for name, kind in _TEXT_MEMBERS.items()
        if name in accesses
    }
    others = [
        ("save-password", _save_password(_members(said, "job-save-disposition", SAVE_MEMBERS)))
    ]
    if octets := said.octets("job-password"):
        encryption = _keyword(said, "job-password-encryption", ("none", *HASHES)) or "none"
        if encryption == "none":
            others.append(
                ("job-password", _plain("job-password", octets, PASSWORD if are_new else None))
            )
        else:
            others.append(("job-password", _hashed("job-password", octets, encryption)))
    for name, secret in others:
        if secret and not any(map(secret.agrees_with, secrets.values())):
            free = [PIN, PASSWORD] if name == "job-password" else [PASSWORD]
            kind = next((kind for kind in free if kind not in secrets), None)
            if kind is None:
                raise _refusal(name, "differs from access-password", Status.CONFLICTING_ATTRIBUTES)
            secrets[kind] = secret
    return secrets


def _save_password(disposition: Attributes) -> Secret | None:
    """Returns the hashed save-password, if any. Its three members must all be given, or none."""
    missing = [name for name in SAVE_MEMBERS[1:] if name not in disposition]
    if len(missing) == len(SAVE_MEMBERS[1:]):
        return None
    encryption = _keyword(disposition, "save-password-encryption", HASHES)
    _keyword(disposition, "save-password-repertoire", REPERTOIRES)
    if missing or not encryption:
        lacking = " and ".join(missing or ["save-password-encryption"])
        raise _refusal("job-save-disposition", f"also needs {lacking}", Status.BAD_REQUEST)
    return _hashed("save-password", disposition.octets("save-password"), encryption)


def _plain(name: str, octets: bytes, checked_as: str | None) -> Secret:
    """Reads a secret that was sent as text. A new one must be valid for the kind `checked_as`."""
    try:
        text = octets.decode()
        if checked_as:
            check_new_secret(checked_as, text)
    except UnicodeDecodeError:
        raise _refusal(name, "must be UTF-8") from None
    except Refusal as refusal:
        raise _refusal(name, f"is refused. {refusal.message.rstrip('.')}") from None
    return Secret.typed(text)


def _hashed(name: str, octets: bytes, encryption: str) -> Secret:
    if len(octets) == 2 * _DIGEST_BYTES:  # Some clients send the hash in hexadecimal.
        with suppress(ValueError):
            octets = bytes.fromhex(octets.decode())
    if len(octets) != _DIGEST_BYTES:
        raise _refusal(name, f"must be the {_DIGEST_BYTES} octets of a {encryption} hash")
    return Secret({encryption: (octets,)})


def _token_holder(accesses: Attributes, *, required: bool) -> Person | None:
    """Returns the person whose token is in job-save-accesses, if there is one.

    It may be a print client's token or a release's. If `required`, one that is not live is refused.
    """
    if not {"access-oauth-token", "access-oauth-uri"} & accesses.keys():
        return None
    if (accesses.string("access-oauth-uri") or settings.SERVICE_URL).rstrip(
        "/"
    ) != settings.SERVICE_URL:
        raise _refusal("access-oauth-uri", f"must be {settings.SERVICE_URL}")
    token = accesses.octets("access-oauth-token").decode(errors="replace")
    holder = next(filter(None, map(print_clients.token_holder, spellings_of(token))), None)
    if holder is None and (granted := live_authorization(token)) and granted.release:
        holder = granted.release.person
    if holder is None and required:
        raise _refusal("access-oauth-token", "is not a live token", Status.NOT_AUTHORIZED)
    return holder


def _certificate(accesses: Attributes) -> str:
    name = "access-x509-certificate"
    if name not in accesses:
        return ""
    pem = accesses.octets(name)[:_MAX_CERTIFICATE_OCTETS].decode(errors="replace")
    try:
        return first_certificate(pem).public_bytes(Encoding.PEM).decode()
    except ValueError:
        raise _refusal(name, "must be a certificate in PEM") from None
