"""Reads one order on standard input, and writes one answer on standard output."""

import errno
import json
import resource
import sys
from contextlib import suppress
from typing import Any

from govprint.documents.errors import Unprintable
from govprint.documents.sandbox import Limits
from govprint.documents.sandboxed.examining import examine
from govprint.documents.sandboxed.layout import lay_out, select_pages
from govprint.documents.scratch import Scratch
from govprint.documents.ticket import Ticket


def _confine(limits: Limits) -> None:
    for name, value in (
        (resource.RLIMIT_AS, limits.memory_bytes),
        (resource.RLIMIT_CPU, limits.seconds + 1),
        (resource.RLIMIT_FSIZE, 2 * limits.file_bytes + 1024**2),
        (resource.RLIMIT_CORE, 0),
    ):
        with suppress(ValueError):  # The system's own limit is lower, or it has none.
            resource.setrlimit(name, (value, value))


def _carry_out(order: dict[str, Any], limits: Limits) -> dict[str, Any]:
    output, *sources = (Scratch(number, bytes.fromhex(key)) for number, key in order["files"])
    if order["action"] == "examine":
        contents = examine(sources[0], output, limits.pages)
        return {"pages": contents.pages, "color_pages": sorted(contents.color_pages)}
    ticket = Ticket.from_json(order["ticket"])
    if order["action"] == "select":
        select_pages(sources[0], ticket, output)
    else:
        lay_out(sources, ticket, output)
    return {}


def _explain(error: Exception) -> Unprintable:
    if isinstance(error, Unprintable):
        return error
    if isinstance(error, OSError) and error.errno == errno.ENOSPC:
        raise error
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.EFBIG:
        return Unprintable(
            "document-unprintable-error", "The document expands too far to read. Print it in parts."
        )
    return Unprintable(
        "document-format-error", "The PDF is damaged. Save or export it again, then resend it."
    )


def main() -> None:
    order = json.load(sys.stdin)
    limits = Limits(**order["limits"])
    _confine(limits)
    try:
        answer = _carry_out(order, limits)
    except Exception as error:  # Damaged files raise errors of every kind.
        explained = _explain(error)
        answer = {"reason": explained.reason, "message": explained.message}
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    main()
