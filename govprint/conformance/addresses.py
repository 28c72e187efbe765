"""Says whether an address, from a person or from a peer, is one that the kit can use."""

from urllib.parse import urlsplit

from govprint.ipp.text import MAX_TEXT_OCTETS


def is_url(given: str, *schemes: str) -> bool:
    if not (given.isprintable() and len(given.encode()) <= MAX_TEXT_OCTETS):
        return False
    try:
        parts = urlsplit(given)
        return bool(parts.scheme in schemes and parts.hostname and parts.port != 0)
    except ValueError:
        return False
