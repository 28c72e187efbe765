"""What must hold for any input to our own parsers, and some good inputs to start from."""

import struct
from contextlib import suppress
from datetime import UTC, datetime

from govprint.documents.errors import Unprintable
from govprint.documents.limits import Limits
from govprint.documents.media import A4
from govprint.documents.sandboxed.raster_header import SYNC_WORD, ColorSpace, PageHeader
from govprint.documents.sandboxed.readers import raster
from govprint.documents.scratch import Scratch
from govprint.ipp.decoder import Decoder, decode
from govprint.ipp.encoder import encode
from govprint.ipp.errors import IppError
from tests.support import wire

_LINES = b"\x01\x01\x00\xff\x10\x20" + b"\x00\x80"


def ipp(data):
    """It is a client's error, or it can be sent back and reads the same in two pieces."""
    with suppress(IppError):
        Decoder(tolerant=True).feed(data)
    try:
        message, rest = decode(data)
    except IppError as error:
        assert 0x400 <= error.status < 0x500  # noqa: PT017
        return
    assert decode(encode(message))[0] == message
    decoder, middle = Decoder(), (len(data) - len(rest)) // 2
    assert decoder.feed(data[:middle]) is None
    assert decoder.feed(data[middle:]) == message


def pwg(data):
    _convert(raster.convert_pwg, SYNC_WORD + data)


def apple(data):
    _convert(raster.convert_apple, b"UNIRAST\0" + data)


def _convert(convert, data):
    """It is refused by the reader's own checks, or it makes a PDF."""
    refusals = suppress(Unprintable, ValueError, EOFError, IndexError)
    with Scratch.create([data]) as source, Scratch.create() as output, refusals:
        convert(source, output, Limits(pages=5))
        assert next(output.chunks()).startswith(b"%PDF-")


SEEDS = {
    ipp: wire.message(
        2,
        [(wire.DATE, "a", datetime(2026, 1, 2, tzinfo=UTC)), (0x35, "b", b"\0\2en\0\1x")],
        [
            (
                wire.JOB,
                [(wire.COLLECTION, "c", [(wire.RANGE, "d", (1, 2)), (wire.BOOLEAN, "e", True)])],
            )
        ],
    ),
    pwg: PageHeader(4, 3, 72, 72, ColorSpace.SGRAY, 8, 8, 4).pack(A4) + _LINES,
    apple: struct.pack(">iBB10xiii8x", 1, 8, 0, 4, 3, 72) + _LINES,
}
