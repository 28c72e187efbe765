"""./run tool python -m tests.fuzz ipp|pwg|apple [libFuzzer options, such as -max_total_time=600]"""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["govprint"]):
    from tests.fuzz import targets

target = getattr(targets, sys.argv[1])
with tempfile.TemporaryDirectory() as corpus:
    Path(corpus, "seed").write_bytes(targets.SEEDS[target])
    atheris.Setup([sys.argv[0], "-timeout=25", *sys.argv[2:], corpus], target)
    atheris.Fuzz()
