"""The options for making PWG Raster, for a printer that takes no PDF."""

from dataclasses import dataclass
from typing import Literal

RasterType = Literal["sgray_8", "srgb_8", "black_1"]
SheetBack = Literal["normal", "flipped", "rotated", "manual-tumble"]


@dataclass(frozen=True)
class RasterOptions:
    media: str
    sides: str
    resolution: int
    """Dots to the inch, both across and down."""
    type: RasterType
    """The colour space, and the bits for each colour."""
    sheet_back: SheetBack
    """Which way up the printer wants the back of a two-sided sheet."""
    copies: int = 1
    """How many times the pages are repeated. The printer must then be asked for one copy."""
