"""Runs the PDF libraries in a subprocess with limits, because bad files crash them."""

import json
import logging
import os
import signal
from collections.abc import Iterable, Sequence, Set
from contextlib import ExitStack, suppress
from dataclasses import asdict
from typing import Any

from govprint.documents import ram_folder
from govprint.documents.counting import Contents
from govprint.documents.errors import Unprintable
from govprint.documents.fork_server import ForkServer, environment
from govprint.documents.limits import Limits
from govprint.documents.media import A4
from govprint.documents.raster_options import RasterOptions
from govprint.documents.scratch import Scratch
from govprint.documents.ticket import Ticket
from govprint.i18n import say

__all__ = ["Limits", "draw_page", "examine", "lay_out", "rasterize", "select_pages", "warm"]

logger = logging.getLogger(__name__)

_server = ForkServer()
warm = _server.warm
"""Call this when a document is expected, so that it does not wait for the libraries to load."""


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


def draw_page(source: Iterable[bytes], page: int, pixels: int, limits: Limits) -> bytes:
    """A WebP picture whose longer side has this many pixels."""
    with Scratch.create() as output:
        _run({"action": "draw", "page": page, "pixels": pixels}, [source], output, limits)
        return b"".join(output.chunks())


def _run(
    order: dict[str, Any], sources: Sequence[Iterable[bytes]], output: Scratch, limits: Limits
) -> dict[str, Any]:
    with ExitStack() as stack:
        files = [output, *(stack.enter_context(Scratch.create(source)) for source in sources)]
        context = {"keys": [file.key.hex() for file in files], "environment": environment()}
        reply = _ask({**order, **context, "limits": asdict(limits)}, files, limits.seconds)
    if not reply.endswith("\n"):
        logger.warning("The sandbox ended without an answer")
        raise Unprintable(
            "document-unprintable-error",
            say(
                "The document is damaged or too complex to read. Save it as a new PDF and "
                "try again."
            ),
        )
    answer: dict[str, Any] = json.loads(reply)
    if "failure" in answer:
        # The subprocess answers for every fault of a document, so this one is ours.
        raise RuntimeError(f"The sandbox failed: {answer['failure'][-2000:]}")
    if "reason" in answer:
        raise Unprintable(answer["reason"], answer["message"])
    return answer


def _ask(request: dict[str, Any], files: Sequence[Scratch], seconds: int) -> str:
    pid, connection = _server.fork([file.descriptor for file in files])
    with connection, connection.makefile() as answers:
        connection.settimeout(seconds)
        try:
            connection.sendall(json.dumps(request).encode() + b"\n")
            return answers.readline()
        except ConnectionError:
            return ""
        except TimeoutError:
            with suppress(ProcessLookupError):
                os.killpg(pid, signal.SIGKILL)  # With any converter that it started.
            raise Unprintable(
                "document-unprintable-error",
                say(
                    "The document took over {seconds} seconds to read. Print it in parts.",
                    seconds=seconds,
                ),
            ) from None
