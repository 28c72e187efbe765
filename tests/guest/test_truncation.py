"""Telling a PDF that was cut short from one that is whole."""

import pytest

from govprint.guest.truncation import CutShort, whole
from tests.support.pdfs import make_pdf


def in_pieces(data, size):
    return [data[at : at + size] for at in range(0, len(data), size)]


@pytest.mark.parametrize("size", [1, 7, 100_000])
def test_a_whole_pdf_passes_however_it_is_divided_or_padded(size):
    data = make_pdf(3) + bytes(5000)
    assert b"".join(whole(in_pieces(data, size))) == data


@pytest.mark.parametrize("size", [1, 7, 100_000])
def test_the_end_of_an_earlier_revision_does_not_hide_a_cut(size):
    with pytest.raises(CutShort):
        list(whole(in_pieces(make_pdf(3) + b"40 0 obj\n<< /Type", size)))
