"""Reads the Authorization header."""

from base64 import b64decode

from govprint.ipp.text import repair_utf8


def basic_credentials(header: str) -> tuple[str, str] | None:
    """Returns the name and password of a Basic header, or None if it is not a well-formed one."""
    try:
        pair = repair_utf8(b64decode(_parameter(header, "basic") or "", validate=True))
    except ValueError:
        return None
    name, colon, password = pair.partition(":")
    return (name, password) if colon else None


def bearer_token(header: str) -> str | None:
    return _parameter(header, "bearer")


def _parameter(header: str, scheme: str) -> str | None:
    """Returns what follows the scheme's name, or None if the header has another scheme."""
    given, _, parameter = header.strip().partition(" ")
    return parameter.strip() if given.lower() == scheme else None
