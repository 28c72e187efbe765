"""Removes what a JPEG says about its origin, without decoding it (ITU-T T.81, annex B)."""

import re
from collections.abc import Iterator

_START, _END, _SCAN, _COMMENT = 0xD8, 0xD9, 0xDA, 0xFE
_JFIF, _ADOBE = 0xE0, 0xEE
_APPLICATIONS = range(0xE0, 0xF0)
# Baseline, extended and progressive, all with Huffman coding.
_FRAMES_IN_PDF = {0xC0, 0xC1, 0xC2}
# Stuffed bytes, restart markers and padding belong to a scan's data.
_MARKER = re.compile(rb"\xff[^\x00\x01\xd0-\xd7\xff]")


def without_metadata(data: bytes) -> bytes:
    """No EXIF, XMP, IPTC, comments or thumbnails, and nothing after the picture's end."""
    kept = []
    for marker, segment in _segments(data):
        # The fixed fields of these two say how the colours are encoded.
        if marker == _JFIF and segment[4:9] == b"JFIF\0" and len(segment) >= 18:
            kept.append(b"\xff\xe0\x00\x10" + segment[4:16] + b"\0\0")
        elif marker == _ADOBE and segment[4:9] == b"Adobe" and len(segment) >= 16:
            kept.append(b"\xff\xee\x00\x0e" + segment[4:16])
        elif marker != _COMMENT and marker not in _APPLICATIONS:
            kept.append(segment)
    return b"".join(kept)


def suits_pdf(data: bytes) -> bool:
    return any(marker in _FRAMES_IN_PDF for marker, _ in _segments(data))


def _segments(data: bytes) -> Iterator[tuple[int, bytes]]:
    end = 0
    while found := _MARKER.search(data, end):
        start, end = found.span()
        marker = data[start + 1]
        if marker not in (_START, _END):
            end += int.from_bytes(data[end : end + 2])
        if marker == _SCAN:
            following = _MARKER.search(data, end)
            end = following.start() if following else len(data)
        yield marker, data[start:end]
        if marker == _END:
            return
