import os

from hypothesis import given
from hypothesis import strategies as st

from govprint.documents.scratch import Scratch


@given(st.lists(st.binary(max_size=70), max_size=5), st.integers(0, 300), st.integers(0, 300))
def test_any_part_of_what_was_written_reads_back(chunks, start, length):
    with Scratch.create(chunks) as scratch:
        scratch.seek(start)
        assert scratch.read(length) == b"".join(chunks)[start : start + length]


def test_the_disk_holds_only_ciphertext():
    with Scratch.create([b"classified " * 100]) as scratch:
        on_disk = os.pread(scratch.descriptor, 2000, 0)
    assert len(on_disk) == 1100
    assert b"classified" not in on_disk
