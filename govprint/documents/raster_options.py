"""What a printer that takes no PDF needs of its PWG Raster."""

from dataclasses import dataclass
from typing import Literal

RasterType = Literal["sgray_8", "srgb_8", "black_1"]
SheetBack = Literal["normal", "flipped", "rotated", "manual-tumble"]


@dataclass(frozen=True)
class RasterOptions:
    media: str
    sides: str
    resolution: int
    """Dots to the inch, both ways."""
    type: RasterType
    sheet_back: SheetBack
    copies: int = 1
    """Made by repeating the pages, so the printer must be asked for one copy."""
