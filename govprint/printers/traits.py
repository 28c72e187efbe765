"""How a printer must be spoken to, as against what it can do to paper."""

from dataclasses import dataclass, field
from typing import cast, get_args

from govprint.documents.raster_options import RasterOptions, RasterType, SheetBack
from govprint.documents.ticket import MONOCHROME, Ticket
from govprint.ipp.message import Attributes
from govprint.ipp.values import DOTS_PER_INCH, Range, Resolution

PDF_MEDIA_TYPE = "application/pdf"
PWG_RASTER_MEDIA_TYPE = "image/pwg-raster"
_GOOD_RESOLUTION = 300


@dataclass(frozen=True)
class Traits:
    ipp_major_version: int = 2
    takes_pdf: bool = True
    max_copies: int | None = None
    raster_types: list[str] = field(default_factory=list)
    raster_resolution: int = _GOOD_RESOLUTION
    sheet_back: str = "normal"
    finishing_numbers: dict[str, int] = field(default_factory=dict)
    """The printer's own enum for "staple" and "punch", which may name a position."""

    def raster_options(self, ticket: Ticket) -> RasterOptions:
        grey = ["sgray_8", "black_1"]
        is_grey = ticket.print_color_mode == MONOCHROME
        liked = [*grey, "srgb_8"] if is_grey else ["srgb_8", *grey]
        kind = cast(RasterType, next(name for name in liked if name in self.raster_types))
        back = cast(SheetBack, self.sheet_back)
        return RasterOptions(
            ticket.media, ticket.sides, self.raster_resolution, kind, back, ticket.copies
        )


def read_traits(said: Attributes, finishing_numbers: dict[str, int], major_version: int) -> Traits:
    formats = [name.lower() for name in said.lenient("document-format-supported", str)]
    copies = [each.upper for each in said.lenient("copies-supported", Range)]
    types = said.lenient("pwg-raster-document-type-supported", str) or ["sgray_8"]
    backs = said.lenient("pwg-raster-document-sheet-back", str)
    return Traits(
        ipp_major_version=major_version,
        takes_pdf=PDF_MEDIA_TYPE in formats or not formats,
        max_copies=max(copies + said.lenient("copies-supported", int), default=1),
        raster_types=[
            name
            for name in get_args(RasterType)
            if name in types and PWG_RASTER_MEDIA_TYPE in formats
        ],
        raster_resolution=_resolution(said),
        sheet_back=next((name for name in backs if name in get_args(SheetBack)), "normal"),
        finishing_numbers=finishing_numbers,
    )


def _resolution(said: Attributes) -> int:
    """The least that is good, since the data grows with its square."""
    square = [
        each.across
        for each in said.lenient("pwg-raster-document-resolution-supported", Resolution)
        if each.across == each.down and each.units == DOTS_PER_INCH and 72 <= each.across <= 1200
    ]
    good = [dots for dots in square if dots >= _GOOD_RESOLUTION]
    return min(good) if good else max(square, default=_GOOD_RESOLUTION)
