"""The header of a page of PWG Raster (PWG 5102.4, section 4.3).

A file is the sync word, then a header of fixed size and the compressed lines for each page.
`readers/raster.py` and `writers/raster.py` deal with the lines.
"""

import struct
from dataclasses import dataclass
from enum import IntEnum
from typing import Self

SYNC_WORD = b"RaS2"
HEADER_BYTES = 1796


class ColorSpace(IntEnum):
    """The colour spaces that we can read, by their codes in the header."""

    GRAY = 0  # Only CUPS and Apple raster have this one.
    RGB = 1
    BLACK = 3
    CMYK = 6
    SGRAY = 18
    SRGB = 19
    ADOBE_RGB = 20

    @property
    def colors(self) -> int:
        """The number of samples in a pixel."""
        if self in (ColorSpace.GRAY, ColorSpace.BLACK, ColorSpace.SGRAY):
            return 1
        return 4 if self == ColorSpace.CMYK else 3

    @property
    def white(self) -> bytes:
        """The byte that fills a white area. It is zero where samples measure ink, not light."""
        return b"\0" if self in (ColorSpace.BLACK, ColorSpace.CMYK) else b"\xff"


# Where each 32-bit field starts. Those not listed are zero, which means the printer's default.
_OFFSETS = {
    "duplex": 272,
    "across_dpi": 276,
    "down_dpi": 280,
    "copies": 340,
    "width_points": 352,
    "height_points": 356,
    "tumble": 368,
    "width": 372,
    "height": 376,
    "bits_per_color": 384,
    "bits_per_pixel": 388,
    "bytes_per_line": 392,
    "color_order": 396,
    "color_space": 400,
    "colors": 420,
    "total_pages": 452,
    "cross_feed_transform": 456,
    "feed_transform": 460,
}
_SIZE_NAME_AT, _STRING_BYTES = 1732, 64


@dataclass(frozen=True)
class PageHeader:
    """The header fields that we use. `width` and `height` are in pixels."""

    width: int
    height: int
    across_dpi: int
    down_dpi: int
    color_space: int
    bits_per_color: int
    bits_per_pixel: int
    bytes_per_line: int
    colors: int = 0
    color_order: int = 0
    width_points: int = 0
    height_points: int = 0
    duplex: int = 0
    tumble: int = 0
    copies: int = 1
    total_pages: int = 0
    cross_feed_transform: int = 1
    """-1 when each line runs from right to left."""
    feed_transform: int = 1
    """-1 when the lines run from bottom to top."""

    @property
    def unit_bytes(self) -> int:
        """The size of what a run repeats: one pixel, or one byte if pixels are smaller."""
        return max(self.bits_per_pixel // 8, 1)

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        return cls(**{name: struct.unpack_from(">i", data, at)[0] for name, at in _OFFSETS.items()})

    def pack(self, media: str) -> bytes:
        """Returns the header's bytes, with `media` as the name of the page size."""
        data = bytearray(b"PwgRaster".ljust(HEADER_BYTES, b"\0"))
        for name, at in _OFFSETS.items():
            struct.pack_into(">i", data, at, getattr(self, name))
        struct.pack_into(f"{_STRING_BYTES - 1}s", data, _SIZE_NAME_AT, media.encode())
        return bytes(data)
