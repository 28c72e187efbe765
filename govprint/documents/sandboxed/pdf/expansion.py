"""Refuses PDFs whose streams expand beyond reason, before a renderer or printer meets them.

A small file can hold a stream that decompresses to gigabytes. So qpdf's decoders are limited to
`STREAM_BYTES` for any one stream. The streams are then decoded in turn, and their sizes are taken
from an allowance that grows with the size of the file. A picture is judged by its declared width
and height instead, and only the filters outside its last one are decoded.
"""

from collections.abc import Iterable

import pikepdf

from govprint.documents.errors import Unprintable, expands_too_far
from govprint.i18n import say

STREAM_BYTES = 256 * 1024**2
# A0 at 600 dpi, or A3 at 1200 dpi, is under this.
IMAGE_PIXELS = 600_000_000
_ORDINARY_RATIO = 50
_PICTURE_CODECS = {"/DCTDecode", "/DCT", "/JPXDecode", "/JBIG2Decode", "/CCITTFaxDecode", "/CCF"}


def limit_decoders() -> None:
    """Limits the memory that qpdf may use to decode one stream, for the rest of this process."""
    pikepdf.settings.set_qpdf_limits(
        flate_max_memory=STREAM_BYTES,
        run_length_max_memory=STREAM_BYTES,
        png_max_memory=STREAM_BYTES,
        tiff_max_memory=STREAM_BYTES,
    )


def check_expansion(pdf: pikepdf.Pdf, file_bytes: int) -> None:
    """Raises Unprintable if the streams expand too far. Call `limit_decoders` first."""
    allowance = 2 * STREAM_BYTES + _ORDINARY_RATIO * file_bytes
    for item in pdf.objects:
        # Attachments and metadata are dropped unread.
        if isinstance(item, pikepdf.Stream) and item.get("/Type") not in (
            "/EmbeddedFile",
            "/Metadata",
        ):
            allowance -= _expanded_size(pdf, item)
            if allowance < 0:
                raise expands_too_far()
    check_warnings(pdf.get_warnings())


def check_warnings(warnings: Iterable[object]) -> None:
    """Raises Unprintable if any of qpdf's warnings or errors says that a decoder hit its limit.

    qpdf reports that in words only, as it does any damaged stream.
    """
    if any("memory limit" in str(warning) for warning in warnings):
        raise expands_too_far()


def check_pixels(width: int, height: int, most: int = IMAGE_PIXELS) -> None:
    """Raises Unprintable if a picture has more than `most` pixels."""
    if width * height > most:
        raise Unprintable(
            "document-unprintable-error",
            say(
                "A picture of {width} by {height} pixels is too large to print. Reduce "
                "its resolution and resend it.",
                width=f"{width:,}",
                height=f"{height:,}",
            ),
        )


def filters_of(stream: pikepdf.Object) -> list[str]:
    """Returns the names of a stream's filters, in the order in which they are undone."""
    return [str(name) for name in _listed(stream.get("/Filter"))]


def unwrap(pdf: pikepdf.Pdf, stream: pikepdf.Object) -> bytes:
    """Returns a picture's data with every filter undone but the last."""
    outer = _listed(stream.get("/Filter"))[:-1]
    if not outer:
        return stream.read_raw_bytes()
    wrapping = pdf.make_stream(stream.read_raw_bytes(), Filter=outer)
    if parameters := _listed(stream.get("/DecodeParms"))[: len(outer)]:
        wrapping.DecodeParms = parameters
    try:
        return wrapping.read_bytes(pikepdf.StreamDecodeLevel.specialized)
    finally:
        wrapping.write(b"")  # The PDF holds every object that it has made until it is closed.


def _listed(item: pikepdf.Object | None) -> list[pikepdf.Object]:
    if item is None:
        return []
    return list(item) if isinstance(item, pikepdf.Array) else [item]


def _expanded_size(pdf: pikepdf.Pdf, stream: pikepdf.Stream) -> int:
    """Returns how much of the allowance a stream uses, which is nothing if it has no filter."""
    filters = filters_of(stream)
    is_picture = stream.get("/Subtype") == pikepdf.Name.Image
    if is_picture:
        check_pixels(int(stream.get("/Width", 0)), int(stream.get("/Height", 0)))
    try:
        # A picture's last filter is read only as far as its declared size.
        if is_picture or _PICTURE_CODECS.intersection(filters):
            return len(unwrap(pdf, stream)) if len(filters) > 1 else 0
        return (
            len(stream.get_stream_buffer(pikepdf.StreamDecodeLevel.specialized)) if filters else 0
        )
    except (pikepdf.PikepdfError, RuntimeError) as error:
        check_warnings([error, *pdf.get_warnings()])
        return 0  # Viewers draw what they can of a damaged stream.
