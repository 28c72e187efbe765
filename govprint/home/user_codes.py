"""The code that a person carries from a printer to their phone."""

import secrets
import unicodedata

# No look-alikes, and no vowels to spell words with (RFC 8628 section 6.1).
ALPHABET = "BCDFGHJKMNPRTVWX34679"
LENGTH = 8


def new_user_code() -> str:
    return displayed("".join(secrets.choice(ALPHABET) for _ in range(LENGTH)))


def displayed(code: str) -> str:
    return f"{code[:4]}-{code[4:]}"


def normalized(typed: str) -> str:
    """Case, spaces and dashes do not matter, whichever kind a phone's keyboard puts in."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", typed))).upper()
