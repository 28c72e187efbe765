"""Runs the PDF libraries in a subprocess with limits, because bad files crash them."""

import json
import logging
import os
import signal
import subprocess
import sys
from collections.abc import Iterable, Sequence, Set
from contextlib import ExitStack, suppress
from dataclasses import asdict
from typing import Any

from govprint.documents import ram_folder
from govprint.documents.counting import Contents
from govprint.documents.errors import Unprintable
from govprint.documents.limits import Limits
from govprint.documents.media import A4
from govprint.documents.raster_options import RasterOptions
from govprint.documents.scratch import Scratch
from govprint.documents.ticket import Ticket

__all__ = ["Limits", "examine", "lay_out", "rasterize", "select_pages"]

logger = logging.getLogger(__name__)

# The subprocess gets none of the service's secrets.
_INHERITED = ("PATH", "PYTHONPATH", "TMPDIR", "LANG", "LD_LIBRARY_PATH")


def examine(
    source: Iterable[bytes], output: Scratch, limits: Limits, password: str = "", media: str = A4
) -> Contents:
    """Count a document, and write a PDF of its pages and nothing else. Raises Unprintable.

    A JPEG or PNG is fitted on `media`. Every other format has page sizes of its own.
    """
    with ram_folder.reserved(limits.seconds) as folder:
        order = {"action": "examine", "password": password, "media": media, "folder": str(folder)}
        found = _run(order, [source], output, limits)
    return Contents(found["pages"], frozenset(found["color_pages"]), found["media_type"])


def lay_out(
    sources: Sequence[Iterable[bytes]],
    ticket: Ticket,
    output: Scratch,
    limits: Limits,
    copies: int = 1,
) -> None:
    """Write one PDF with the ticket's page ranges, number-up and paper size applied.

    The ticket's copies are left to the printer. For one that cannot make them, pass `copies`.
    """
    order = {"action": "lay-out", "ticket": ticket.to_json(), "copies": copies}
    _run(order, sources, output, limits)


def rasterize(
    pdf_source: Iterable[bytes], options: RasterOptions, output: Scratch, limits: Limits
) -> None:
    """Write a laid-out PDF as PWG Raster."""
    _run({"action": "rasterize", "options": asdict(options)}, [pdf_source], output, limits)


def select_pages(
    source: Iterable[bytes],
    ticket: Ticket,
    output: Scratch,
    limits: Limits,
    greyed: Set[int] = frozenset(),
) -> None:
    """Write a PDF of only the pages in the ticket's ranges. `greyed` numbers the source's pages."""
    order = {"action": "select", "ticket": ticket.to_json(), "greyed": sorted(greyed)}
    _run(order, [source], output, limits)


def _run(
    order: dict[str, Any], sources: Sequence[Iterable[bytes]], output: Scratch, limits: Limits
) -> dict[str, Any]:
    with ExitStack() as stack:
        files = [output, *(stack.enter_context(Scratch.create(source)) for source in sources)]
        keys = [(file.descriptor, file.key.hex()) for file in files]
        request = json.dumps({**order, "files": keys, "limits": asdict(limits)}).encode()
        process = stack.enter_context(_start(files))
        try:
            reply, complaint = process.communicate(request, timeout=limits.seconds)
        except subprocess.TimeoutExpired:
            raise Unprintable(
                "document-unprintable-error",
                f"The document took over {limits.seconds} seconds to read. Print it in parts.",
            ) from None
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)  # With any converter that it started.
    if process.returncode > 0:
        # The subprocess answers for every fault of a document, so this one is ours.
        raise RuntimeError(f"The sandbox failed: {complaint.decode(errors='replace')[-2000:]}")
    if process.returncode < 0:
        logger.warning("The sandbox was ended by signal %d", -process.returncode)
        raise Unprintable(
            "document-unprintable-error",
            "The document is damaged or too complex to read. Save it as a new PDF and try again.",
        )
    answer: dict[str, Any] = json.loads(reply)
    if "reason" in answer:
        raise Unprintable(answer["reason"], answer["message"])
    return answer


def _start(files: Sequence[Scratch]) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "govprint.documents.sandboxed"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        pass_fds=[file.descriptor for file in files],
        env={name: os.environ[name] for name in _INHERITED if name in os.environ},
        start_new_session=True,  # Ctrl-C on the service is not the document's fault.
    )
