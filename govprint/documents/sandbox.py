"""Runs the PDF libraries in a subprocess with limits, because bad files crash them."""

import json
import logging
import os
import subprocess
import sys
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from typing import Any

from govprint.documents.counting import Contents
from govprint.documents.errors import Unprintable
from govprint.documents.scratch import Scratch
from govprint.documents.ticket import Ticket

logger = logging.getLogger(__name__)

# The subprocess gets none of the service's secrets.
_INHERITED = ("PATH", "PYTHONPATH", "TMPDIR", "LANG", "LD_LIBRARY_PATH")


@dataclass(frozen=True)
class Limits:
    pages: int = 10_000
    file_bytes: int = 1024**3
    memory_bytes: int = 3 * 1024**3
    seconds: int = 300


def examine(source: Iterable[bytes], output: Scratch, limits: Limits) -> Contents:
    """Count a document, and write a PDF of its pages and nothing else. Raises Unprintable."""
    found = _run({"action": "examine"}, [source], output, limits)
    return Contents(found["pages"], frozenset(found["color_pages"]))


def lay_out(
    sources: Sequence[Iterable[bytes]], ticket: Ticket, output: Scratch, limits: Limits
) -> None:
    """Write one PDF with the ticket's page ranges, number-up and paper size applied."""
    _run({"action": "lay-out", "ticket": ticket.to_json()}, sources, output, limits)


def select_pages(source: Iterable[bytes], ticket: Ticket, output: Scratch, limits: Limits) -> None:
    """Write a PDF of only the pages in the ticket's ranges."""
    _run({"action": "select", "ticket": ticket.to_json()}, [source], output, limits)


def _run(
    order: dict[str, Any], sources: Sequence[Iterable[bytes]], output: Scratch, limits: Limits
) -> dict[str, Any]:
    with ExitStack() as stack:
        files = [output, *(stack.enter_context(Scratch.create(source)) for source in sources)]
        order["files"] = [(file.descriptor, file.key.hex()) for file in files]
        try:
            process = subprocess.run(
                [sys.executable, "-P", "-m", "govprint.documents.sandboxed"],
                input=json.dumps({**order, "limits": asdict(limits)}).encode(),
                capture_output=True,
                pass_fds=[file.descriptor for file in files],
                env={name: os.environ[name] for name in _INHERITED if name in os.environ},
                timeout=limits.seconds,
                start_new_session=True,  # Ctrl-C on the service is not the document's fault.
            )
        except subprocess.TimeoutExpired:
            raise Unprintable(
                "document-unprintable-error",
                f"The document took over {limits.seconds} seconds to read. Print it in parts.",
            ) from None
    if process.returncode > 0:
        # The subprocess answers for every fault of a document, so this one is ours.
        raise RuntimeError(f"The sandbox failed: {process.stderr.decode(errors='replace')[-2000:]}")
    if process.returncode < 0:
        logger.warning("The sandbox was ended by signal %d", -process.returncode)
        raise Unprintable(
            "document-unprintable-error",
            "The document is damaged or too complex to read. Save it as a new PDF and try again.",
        )
    answer: dict[str, Any] = json.loads(process.stdout)
    if "reason" in answer:
        raise Unprintable(answer["reason"], answer["message"])
    return answer
