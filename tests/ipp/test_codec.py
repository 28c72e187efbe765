from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from govprint.ipp.codes import LANGUAGE_TAGS, OUT_OF_BAND_TAGS, STRING_TAGS, Status, Tag
from govprint.ipp.decoder import Decoder, decode
from govprint.ipp.encoder import encode
from govprint.ipp.errors import BadRequest, IppError
from govprint.ipp.message import Attributes, Group, Message
from govprint.ipp.values import NO_VALUE, UNKNOWN, Localized, Range, Resolution, Value
from tests.support import wire
from tests.support.wire import record

HEAD = b"\x02\x00\x00\x0b\x00\x00\x00\x01\x01"

integers = st.integers(-(2**31), 2**31 - 1)
names = st.from_regex(r"[a-z][a-z0-9-]{0,12}", fullmatch=True)
zones = st.integers(-14 * 60, 14 * 60).map(lambda minutes: timezone(timedelta(minutes=minutes)))
moments = st.builds(
    lambda moment, zone: moment.replace(microsecond=moment.second % 10 * 100_000, tzinfo=zone),
    st.datetimes().filter(lambda moment: 1 < moment.year < 9999),
    zones,
)


def tagged(tags, data):
    return st.builds(Value, st.sampled_from(sorted(tags)), data)


simple_values = st.one_of(
    tagged([Tag.INTEGER, Tag.ENUM], integers),
    tagged([Tag.BOOLEAN], st.booleans()),
    tagged(STRING_TAGS, st.text(max_size=20)),
    tagged(LANGUAGE_TAGS, st.builds(Localized, names, st.text(max_size=20))),
    tagged([Tag.OCTET_STRING, 0x20, 0x38, 0x4B, 0x80], st.binary(max_size=20)),
    tagged([Tag.EXTENSION], st.binary(min_size=4, max_size=20)),
    tagged([Tag.DATE_TIME], moments),
    tagged([Tag.RANGE_OF_INTEGER], st.builds(Range, integers, integers)),
    tagged([Tag.RESOLUTION], st.builds(Resolution, integers, integers, st.integers(3, 4))),
    tagged(OUT_OF_BAND_TAGS, st.none()),
)


def attributes_of(values):
    sets = st.lists(values, min_size=1, max_size=3)
    return st.dictionaries(names, sets, max_size=3).map(Attributes)


values = st.recursive(
    simple_values, lambda inner: tagged([Tag.COLLECTION], attributes_of(inner)), max_leaves=6
)
groups = st.builds(Group, st.integers(1, 15).filter(lambda tag: tag != 3), attributes_of(values))
versions = st.tuples(st.integers(0, 255), st.integers(0, 255))
messages = st.builds(
    Message, st.integers(0, 0xFFFF), integers, versions, st.lists(groups, max_size=3)
)


@given(messages, st.binary(max_size=20))
def test_a_message_and_its_document_survive_a_round_trip(message, document):
    assert decode(encode(message) + document) == (message, document)


@given(messages)
def test_a_message_can_arrive_one_octet_at_a_time(message):
    decoder = Decoder()
    *early, last = (decoder.feed(bytes([octet])) for octet in encode(message))
    assert (set(early), last) == ({None}, message)


@given(messages, st.data())
def test_every_truncation_is_a_bad_request(message, data):
    octets = encode(message)
    with pytest.raises(BadRequest, match="ends"):
        decode(octets[: data.draw(st.integers(0, len(octets) - 1))])


@given(messages, st.lists(st.tuples(st.integers(0), st.integers(0, 255)), min_size=1, max_size=4))
def test_a_corrupted_message_is_refused_or_reads_as_another_message(message, damage):
    octets = bytearray(encode(message))
    for position, octet in damage:
        octets[position % len(octets)] = octet
    try:
        read, _ = decode(bytes(octets))
    except BadRequest:
        return
    assert decode(encode(read)) == (read, b"")


def test_the_octets_agree_with_an_independent_encoder():
    size = [(wire.INTEGER, "x-dimension", 21000), (wire.INTEGER, "y-dimension", 29700)]
    noon = datetime(2026, 6, 1, 12, tzinfo=UTC)
    theirs = wire.message(
        2,
        [
            (wire.COLLECTION, "media-col", [(wire.COLLECTION, "media-size", size)]),
            (wire.RANGE, "page-ranges", (1, 3), (7, 9)),
            (wire.DATE, "date-time-at-completed", noon),
            (wire.NO_VALUE, "time-at-completed", b""),
        ],
    )
    ours = {
        "attributes-charset": "utf-8",
        "attributes-natural-language": "en",
        "media-col": {"media-size": {"x-dimension": 21000, "y-dimension": 29700}},
        "page-ranges": [Range(1, 3), Range(7, 9)],
        "date-time-at-completed": noon,
        "time-at-completed": NO_VALUE,
    }
    assert encode(Message(2, 7, groups=[Group.of(1, ours)])) == theirs


OPEN, CLOSE, MEMBER = record(0x34, "c", b""), record(0x37, "", b""), record(0x4A, "", b"m")
ONE = record(0x21, "", bytes(4))
MALFORMED = {
    "short integer": (record(0x21, "a", b"\0"), "1 octets"),
    "long enum": (record(0x23, "a", bytes(5)), "5 octets"),
    "boolean of 2": (record(0x22, "a", b"\2"), "0 or 1"),
    "month 13": (record(0x31, "a", b"\x07\xea\x0d\x01\0\0\0\0+\0\0"), "month"),
    "no sign on the zone": (record(0x31, "a", b"\x07\xea\x01\x01\0\0\0\0x\0\0"), "offset"),
    "before year 1 in UTC": (record(0x31, "a", b"\0\x01\x01\x01\0\0\0\0+\x05\0"), "year"),
    "short range": (record(0x33, "a", bytes(4)), "4 octets"),
    "language overruns": (record(0x35, "a", b"\0\x09en\0\0"), "add up"),
    "short extension": (record(0x7F, "a", b"\0"), "extended"),
    "negative length": (b"\x44\xff\xff", "negative"),
    "nameless first value": (ONE, "no attribute"),
    "repeated attribute": (record(0x44, "a", b"x") * 2, "twice"),
    "name with a control character": (record(0x44, "a\0", b"x"), "printable"),
    "open collection": (OPEN + MEMBER + ONE, "not closed"),
    "stray end": (CLOSE, "outside"),
    "stray member": (MEMBER, "outside"),
    "member without value": (OPEN + MEMBER + CLOSE, "no value"),
    "value without member": (OPEN + ONE + CLOSE, "no attribute"),
    "nameless member": (OPEN + record(0x4A, "", b"") + ONE + CLOSE, "no name"),
    "repeated member": (OPEN + (MEMBER + ONE) * 2 + CLOSE, "twice"),
    "named value in a collection": (OPEN + record(0x44, "a", b"x") + CLOSE, "inside"),
    "reserved group": (b"\x00", "reserved"),
}


@pytest.mark.parametrize(("body", "cause"), MALFORMED.values(), ids=MALFORMED)
def test_a_malformed_message_is_refused_with_its_cause(body, cause):
    with pytest.raises(BadRequest, match=cause):
        decode(HEAD + body + b"\x03")


def test_an_attribute_needs_a_group():
    with pytest.raises(BadRequest, match="before any group"):
        decode(HEAD[:-1] + record(0x44, "a", b"x") + b"\x03")


def nested(depth):
    return OPEN + (MEMBER + record(0x34, "", b"")) * (depth - 1)


def test_sixteen_levels_are_read_and_the_seventeenth_is_refused_as_it_starts():
    assert decode(HEAD + nested(16) + CLOSE * 16 + b"\x03")
    with pytest.raises(BadRequest, match="16 deep"):
        Decoder().feed(HEAD + nested(17))


@pytest.mark.parametrize("filler", [record(0x30, "", bytes(9995)), b"\x02" * 10_000])
@pytest.mark.slow
def test_attributes_are_refused_as_they_pass_a_megabyte(filler):
    decoder = Decoder()
    assert decoder.feed(HEAD + record(0x30, "a", b"") + filler * 99) is None
    with pytest.raises(IppError) as refusal:
        decoder.feed(filler)
    assert refusal.value.status == Status.REQUEST_ENTITY_TOO_LARGE


def test_document_data_does_not_count_towards_that_limit():
    assert len(decode(HEAD + b"\x03" + bytes(2_000_000))[1]) == 2_000_000


def test_a_tolerant_decoder_reads_what_printers_really_send():
    body = record(0x44, "a", b"x") + record(0x44, "a", b"y") + record(0x31, "clock", bytes(11))
    attributes = Decoder(tolerant=True).feed(HEAD + body + b"\x03").groups[0].attributes
    assert attributes == {"a": [Value(Tag.KEYWORD, "x")], "clock": [UNKNOWN]}


def test_typed_readers_name_the_attribute_at_fault():
    attributes = Attributes.of({"job-name": ["a", "b"], "job-id": NO_VALUE})
    assert attributes.integer("job-id") is None
    with pytest.raises(BadRequest, match="job-name must be an integer"):
        attributes.integer("job-name")
    with pytest.raises(BadRequest, match="job-name must have one value"):
        attributes.string("job-name")
