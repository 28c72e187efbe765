"""Makes text from other people's software safe to store and to pass on."""

import re
import unicodedata
import uuid

MAX_NAME_OCTETS = 255
MAX_TEXT_OCTETS = 1023

# Matches control characters, line separators, direction controls and lone surrogates. Control
# characters lock up some printers, and direction overrides disguise a name.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]+")


def repair_utf8(raw: bytes) -> str:
    """Decodes text that should be UTF-8 but may be cut short or in Windows' code page."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        # Text with no valid multi-byte character at all is taken to be Windows-1252.
        if raw.decode(errors="ignore").isascii():
            return raw.decode("cp1252", errors="replace")
        return raw.decode(errors="replace")


def clean_text(text: str, max_octets: int = MAX_NAME_OCTETS) -> str:
    """Returns the text as one printable line in NFC (RFC 5198), of at most `max_octets` octets.

    Longer text is cut at a character boundary.
    """
    line = unicodedata.normalize("NFC", _UNPRINTABLE.sub(" ", text)).strip()
    return line.encode()[:max_octets].decode(errors="ignore").rstrip()


def device_id(given: str) -> str:
    """Returns an output-device-uuid in a form that can be compared.

    A UUID becomes a lower-case `urn:uuid:` URI. The GovPrint discussion paper also allows a name,
    which is returned as it is. Raises ValueError for a name that `clean_text` would change.
    """
    try:
        return uuid.UUID(given.lower()).urn
    except ValueError:
        if given != clean_text(given):
            raise ValueError("must be a URI such as urn:uuid:..., of at most 255 octets") from None
        return given
