import io

import pikepdf

from govprint.conformance.attributes import A3
from govprint.conformance.samples import Sample
from tests.support.pdfs import page_texts


def test_a_sample_is_a_sound_pdf_whose_pages_carry_its_mark():
    sample = Sample("First document", 2, {"media": A3})
    with pikepdf.open(io.BytesIO(sample.pdf()), attempt_recovery=False) as pdf:
        assert pdf.check_pdf_syntax() == []
        assert [list(page.mediabox) for page in pdf.pages] == [[0, 0, 842, 1191]] * 2
    assert f"{sample.mark}, page 2 of 2" in page_texts(sample.pdf())[1]


def test_each_copy_of_a_two_sided_sample_starts_on_a_new_sheet():
    sample = Sample("", 5, {"copies": 3, "number-up": 2, "sides": "two-sided-long-edge"})
    assert (sample.impressions, sample.sheets) == (9, 6)
