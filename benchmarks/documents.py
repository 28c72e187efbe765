"""Whether the work on a document grows in proportion to its pages."""

import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks import pdfs
from benchmarks.figures import seconds_for, show
from govprint.documents import sandbox
from govprint.documents.media import A4
from govprint.documents.raster_options import RasterOptions
from govprint.documents.scratch import Scratch
from govprint.documents.ticket import ONE_SIDED, Ticket
from tests.support.tools import tool

_LIMITS = sandbox.Limits(seconds=1800)
_GREY = RasterOptions(A4, ONE_SIDED, 300, "sgray_8", "normal")
_STEPS: dict[str, Callable[[bytes, Scratch], object]] = {
    "Counting": lambda pdf, out: sandbox.examine([pdf], out, _LIMITS),
    "Converting, 2-up": lambda pdf, out: sandbox.lay_out(
        [[pdf]], Ticket(number_up=2), out, _LIMITS
    ),
    "Rasterising, grey at 300 dpi": lambda pdf, out: sandbox.rasterize([pdf], _GREY, out, _LIMITS),
}


def measure(folder: Path) -> None:
    short, long = pdfs.of_text(100), pdfs.of_text(1000)
    _run(_STEPS["Counting"], pdfs.of_text(1))  # Starts the sandbox.
    for work, step in _STEPS.items():
        few, many = (
            seconds_for(partial(_run, step, short), 3),
            seconds_for(partial(_run, step, long)),
        )
        show(work, f"100 pages {few:.2f} s, 1,000 pages {many:.2f} s, ratio {many / few:.1f}")
    (folder / "short.pdf").write_bytes(short)
    device = ["-sDEVICE=pwgraster", "-r300", "-dcupsColorSpace=18", "-dcupsBitsPerColor=8"]
    command = [tool("gs"), "-q", *device, "-o", folder / "gs.pwg", folder / "short.pdf"]
    theirs = seconds_for(partial(subprocess.run, command, check=True, capture_output=True), 3)
    show(
        "  pages each second",
        f"{100 / few:.0f}, Ghostscript {100 / theirs:.0f}, ratio {theirs / few:.2f}",
    )


def _run(step: Callable[[bytes, Scratch], object], pdf: bytes) -> None:
    with Scratch.create() as output:
        step(pdf, output)
