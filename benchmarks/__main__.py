import argparse
import os
import platform
import tempfile
from pathlib import Path

from benchmarks import beside_cups, documents, idle, roaming, scale, waiters

PARTS = {
    "cups": beside_cups.measure,
    "gigabyte": roaming.measure_gigabyte,
    "tap": roaming.measure_taps,
    "poll": scale.measure_poll,
    "waiters": waiters.measure,
    "scale": scale.measure,
    "documents": documents.measure,
    "idle": idle.measure,
}

parser = argparse.ArgumentParser("./run bench", description="Measure govprint beside CUPS.")
parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(PARTS)}")
chosen = parser.parse_args().parts or PARTS
if unknown := set(chosen) - PARTS.keys():
    parser.error(f"there is no part called {min(unknown)}")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
for name in chosen:
    print(f"\n{name}", flush=True)
    with tempfile.TemporaryDirectory(prefix="govprint-bench-") as folder:
        PARTS[name](Path(folder))
