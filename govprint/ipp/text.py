"""Text from other people's software, made safe to store and to pass on."""

import re
import unicodedata
import uuid

MAX_NAME_OCTETS = 255
MAX_TEXT_OCTETS = 1023

# Control characters lock up some printers, and direction overrides disguise a name.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]+")


def repair_utf8(raw: bytes) -> str:
    """Read text that should be UTF-8 but may be cut short or in Windows' code page."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        if raw.decode(errors="ignore").isascii():
            return raw.decode("cp1252", errors="replace")
        return raw.decode(errors="replace")


def clean_text(text: str, max_octets: int = MAX_NAME_OCTETS) -> str:
    """One line in NFC (RFC 5198), cut at a character boundary."""
    line = unicodedata.normalize("NFC", _UNPRINTABLE.sub(" ", text)).strip()
    return line.encode()[:max_octets].decode(errors="ignore").rstrip()


def device_id(given: str) -> str:
    """An output-device-uuid in a form that can be compared. The paper also allows a name."""
    try:
        return uuid.UUID(given.lower()).urn
    except ValueError:
        if given != clean_text(given):
            raise ValueError("must be a URI such as urn:uuid:..., of at most 255 octets") from None
        return given
