"""Opens and saves PDFs in scratch files."""

import io

import pikepdf
import pypdfium2

from govprint.documents.scratch import CHUNK_BYTES, Scratch

NEWEST_VERSION = "1.7"


def _reader(file: Scratch) -> io.BufferedReader:
    return io.BufferedReader(file.duplicate())


def open_pdf(file: Scratch) -> pikepdf.Pdf:
    return pikepdf.open(_reader(file), access_mode=pikepdf.AccessMode.stream)


def open_for_rendering(file: Scratch) -> pypdfium2.PdfDocument:
    return pypdfium2.PdfDocument(_reader(file), autoclose=True)


def save_pdf(pdf: pikepdf.Pdf, file: Scratch) -> None:
    """Unencrypted, and with its streams as they are, which keeps large files quick."""
    with io.BufferedWriter(file.duplicate(), CHUNK_BYTES) as writer:
        pdf.save(
            writer,
            force_version=min(pdf.pdf_version, NEWEST_VERSION),
            compress_streams=False,
            stream_decode_level=pikepdf.StreamDecodeLevel.none,
            fix_metadata_version=False,
        )
