import pytest

from govprint.ipp.text import clean_text, device_id, repair_utf8


@pytest.mark.parametrize(
    ("raw", "text"),
    [
        ("Café".encode(), "Café"),
        ("Café – menu".encode("cp1252"), "Café – menu"),
        ("Tŷ bach ŵ".encode()[:-1], "Tŷ bach \ufffd"),
    ],
)
def test_titles_that_are_not_utf8_are_repaired(raw, text):
    assert repair_utf8(raw) == text


def test_names_become_one_composed_line_within_the_octet_limit():
    assert clean_text(" Cafe\u0301\r\n\x00\x1bmenu\u202e ") == "Café menu"
    assert clean_text("é" * 200) == "é" * 127


def test_spellings_of_one_uuid_are_one_device():
    bare = "0A1B2C3D-0000-4000-8000-00000000000F"
    assert device_id(bare) == device_id(f"URN:UUID:{bare}") == f"urn:uuid:{bare.lower()}"
