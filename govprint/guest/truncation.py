"""Notices a PDF that was cut short on its way from a home.

An answer that ends when its connection does looks whole to HTTP wherever it is cut, and so does one
that a gateway has passed on. Such a PDF can often be repaired, and its lost pages then print blank.
"""

from collections.abc import Iterable, Iterator

_HEADER_WITHIN = 1024
_OBJECT, _ENDINGS = b" obj", (b"startxref", b"%%EOF")
_OVERLAP = max(map(len, _ENDINGS))


class CutShort(Exception):
    """A PDF stops among its objects."""


def whole(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Yields a document, and then raises CutShort if it is a PDF with no end after its objects."""
    head, tail, has_ended = b"", b"", False
    for chunk in chunks:
        head += chunk[: _HEADER_WITHIN - len(head)]
        window = tail + chunk
        last_object, last_ending = window.rfind(_OBJECT), max(map(window.rfind, _ENDINGS))
        if last_object != last_ending:  # They are equal only if neither is here.
            has_ended = last_ending > last_object
        tail = window[-_OVERLAP:]
        yield chunk
    if head.lstrip().startswith(b"%PDF-") and not has_ended:
        raise CutShort
