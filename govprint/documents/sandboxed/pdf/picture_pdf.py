"""Writes a PDF of one picture a page, straight to a file, so that no page stays in memory."""

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from govprint.documents.scratch import Scratch

_DEVICE_SPACES = {1: "/DeviceGray", 3: "/DeviceRGB", 4: "/DeviceCMYK"}
_CATALOG, _PAGE_TREE = 1, 2
# How each EXIF orientation maps the unit square, to show the picture upright.
_ORIENTATIONS = {
    1: "1 0 0 1 0 0",
    2: "-1 0 0 1 1 0",
    3: "-1 0 0 -1 1 1",
    4: "1 0 0 -1 0 1",
    5: "0 -1 -1 0 1 1",
    6: "0 -1 1 0 0 1",
    7: "0 1 1 0 0 0",
    8: "0 1 -1 0 1 0",
}


@dataclass(frozen=True)
class Picture:
    size: tuple[int, int]
    colors: int
    data: Iterable[bytes]
    """Rows of samples from the top, in pieces of any size, or else a JPEG."""
    bits: int = 8
    is_jpeg: bool = False
    is_inverted: bool = False
    orientation: int = 1
    profile: bytes = b""


class PicturePdf:
    def __init__(self, file: Scratch) -> None:
        self._file = file
        self._offsets: dict[int, int] = {}
        self._last_number = _PAGE_TREE
        self._pages: list[int] = []
        file.write(b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n")

    def add_page(
        self,
        picture: Picture,
        page: tuple[float, float],
        shown: tuple[float, float] | None = None,
    ) -> None:
        """Sizes are in points. The picture is centred, and fills the page unless `shown` says."""
        width, height = shown or page
        left, bottom = (page[0] - width) / 2, (page[1] - height) / 2
        drawing = (
            f"q {width:.4f} 0 0 {height:.4f} {left:.4f} {bottom:.4f} cm "
            f"{_ORIENTATIONS[picture.orientation]} cm /Picture Do Q"
        )
        image, contents = self._add_picture(picture), self._add_stream("", [drawing.encode()])
        self._pages.append(
            self._add(
                f"<</Type/Page/Parent {_PAGE_TREE} 0 R/MediaBox[0 0 {page[0]:.4f} {page[1]:.4f}]"
                f"/Resources<</XObject<</Picture {image} 0 R>>>>/Contents {contents} 0 R>>"
            )
        )

    def finish(self) -> None:
        kids = " ".join(f"{number} 0 R" for number in self._pages)
        self._add(f"<</Type/Pages/Count {len(self._pages)}/Kids[{kids}]>>", _PAGE_TREE)
        self._add(f"<</Type/Catalog/Pages {_PAGE_TREE} 0 R>>", _CATALOG)
        size = len(self._offsets) + 1
        rows = "".join(f"{self._offsets[number]:010} 00000 n \n" for number in range(1, size))
        self._file.write(
            f"xref\n0 {size}\n0000000000 65535 f \n{rows}trailer\n"
            f"<</Size {size}/Root {_CATALOG} 0 R>>\nstartxref\n{self._file.size}\n%%EOF\n".encode()
        )

    def _add_picture(self, picture: Picture) -> int:
        space = _DEVICE_SPACES[picture.colors]
        if picture.profile:
            profile = self._add_stream(f"/N {picture.colors}/Alternate{space}", [picture.profile])
            space = f"[/ICCBased {profile} 0 R]"
        entries = (
            f"/Type/XObject/Subtype/Image/Width {picture.size[0]}/Height {picture.size[1]}"
            f"/BitsPerComponent {picture.bits}/ColorSpace{space}"
        )
        if picture.is_inverted:
            entries += f"/Decode[{'1 0 ' * picture.colors}]"
        if picture.is_jpeg:
            return self._add_stream(f"{entries}/Filter/DCTDecode", picture.data)
        return self._add_stream(f"{entries}/Filter/FlateDecode", _deflated(picture.data))

    def _add_stream(self, entries: str, data: Iterable[bytes]) -> int:
        # The length is known only afterwards, so it is the next object.
        number = self._begin()
        self._file.write(f"<<{entries}/Length {number + 1} 0 R>>\nstream\n".encode())
        length = sum(self._file.write(piece) for piece in data if piece)
        self._file.write(b"\nendstream\nendobj\n")
        self._add(str(length))
        return number

    def _add(self, text: str, number: int | None = None) -> int:
        number = self._begin(number)
        self._file.write(f"{text}\nendobj\n".encode())
        return number

    def _begin(self, number: int | None = None) -> int:
        if number is None:
            number = self._last_number = self._last_number + 1
        self._offsets[number] = self._file.size
        self._file.write(f"{number} 0 obj\n".encode())
        return number


def _deflated(pieces: Iterable[bytes]) -> Iterator[bytes]:
    compressor = zlib.compressobj(level=3)
    yield from map(compressor.compress, pieces)
    yield compressor.flush()
