"""IPP values, and the octets of each simple syntax (RFC 8010 section 3.9)."""

import struct
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from typing import NamedTuple

from govprint.ipp.codes import LANGUAGE_TAGS, OUT_OF_BAND_TAGS, STRING_TAGS, Tag
from govprint.ipp.text import repair_utf8

# IPP's code for the units of a resolution.
DOTS_PER_INCH = 3
MAX_FIELD_OCTETS = 2**15 - 1

_INTEGER = struct.Struct(">i")
_RANGE = struct.Struct(">ii")
_RESOLUTION = struct.Struct(">iib")
# The year; month, day, hour, minute, second and tenths; then the sign, hours and minutes from UTC.
_DATE_TIME = struct.Struct(">H6Bc2B")


class Range(NamedTuple):
    """A rangeOfInteger, which includes both of its ends."""

    lower: int
    upper: int


class Resolution(NamedTuple):
    across: int
    down: int
    units: int = DOTS_PER_INCH


class Localized(NamedTuple):
    """A textWithLanguage or nameWithLanguage."""

    language: str
    text: str


@dataclass(frozen=True, slots=True)
class Value:
    """One value of an attribute: its tag and its data.

    The data is None for an out-of-band value, such as no-value, where the tag says everything. It
    is bytes for an octetString, and for a tag that we do not know.
    """

    tag: int
    data: object = None


NO_VALUE = Value(Tag.NO_VALUE)
UNKNOWN = Value(Tag.UNKNOWN)
UNSUPPORTED = Value(Tag.UNSUPPORTED)


def counted(octets: bytes) -> bytes:
    """Returns the octets with their length, in two octets, before them."""
    if len(octets) > MAX_FIELD_OCTETS:
        raise ValueError(f"an IPP field holds at most {MAX_FIELD_OCTETS} octets")
    return len(octets).to_bytes(2) + octets


def pack(value: Value) -> bytes:
    """Returns the octets of a value other than a collection.

    The data's Python type chooses the encoding. It is not checked against the tag.
    """
    match value.data:
        case None:
            return b""
        case bool(flag):
            return bytes([flag])
        case int(number):
            return _INTEGER.pack(number)
        case str(text):
            return text.encode()
        case bytes(octets):
            return octets
        case Range(lower, upper):
            return _RANGE.pack(lower, upper)
        case Resolution(across, down, units):
            return _RESOLUTION.pack(across, down, units)
        case Localized(language, text):
            return counted(language.encode()) + counted(text.encode())
        case datetime() as moment:
            return _pack_date_time(moment)
    raise TypeError(f"{type(value.data).__name__} is not an IPP value")


def unpack(tag: int, octets: bytes) -> Value:
    """Reads a value other than a collection from its octets.

    Raises ValueError, saying why, when the octets do not suit the tag.
    """
    if tag in STRING_TAGS:
        return Value(tag, repair_utf8(octets))
    if tag in OUT_OF_BAND_TAGS:
        return Value(tag)
    if tag in LANGUAGE_TAGS:
        return Value(tag, _unpack_localized(octets))
    match tag:
        case Tag.INTEGER | Tag.ENUM:
            return Value(tag, _INTEGER.unpack(_sized(octets, _INTEGER))[0])
        case Tag.BOOLEAN:
            if octets not in (b"\x00", b"\x01"):
                raise ValueError("a boolean is one octet, 0 or 1")
            return Value(tag, octets == b"\x01")
        case Tag.RANGE_OF_INTEGER:
            return Value(tag, Range(*_RANGE.unpack(_sized(octets, _RANGE))))
        case Tag.RESOLUTION:
            return Value(tag, Resolution(*_RESOLUTION.unpack(_sized(octets, _RESOLUTION))))
        case Tag.DATE_TIME:
            return Value(tag, _unpack_date_time(octets))
        case Tag.EXTENSION if len(octets) < 4:
            raise ValueError("an extended value starts with a tag of 4 octets")
    return Value(tag, octets)


def _sized(octets: bytes, layout: struct.Struct) -> bytes:
    if len(octets) != layout.size:
        raise ValueError(f"it has {len(octets)} octets where its syntax has {layout.size}")
    return octets


def _unpack_localized(octets: bytes) -> Localized:
    split = 2 + int.from_bytes(octets[:2])
    text = octets[split + 2 :]
    if len(octets) < split + 2 or int.from_bytes(octets[split : split + 2]) != len(text):
        raise ValueError("the lengths of its language and text do not add up")
    return Localized(repair_utf8(octets[2:split]), repair_utf8(text))


def _pack_date_time(moment: datetime) -> bytes:
    offset = moment.utcoffset()
    if offset is None:
        raise ValueError("an IPP dateTime needs a time zone")
    hours, minutes = divmod(abs(offset) // timedelta(minutes=1), 60)
    sign = b"-" if offset < timedelta() else b"+"
    tenths = moment.microsecond // 100_000
    return _DATE_TIME.pack(*moment.timetuple()[:6], tenths, sign, hours, minutes)


def _unpack_date_time(octets: bytes) -> datetime:
    fields = _DATE_TIME.unpack(_sized(octets, _DATE_TIME))
    year, month, day, hour, minute, second, tenths, sign, zone_hours, zone_minutes = fields
    if sign not in (b"+", b"-") or zone_minutes > 59:
        raise ValueError("its offset from UTC is not valid")
    offset = timedelta(hours=zone_hours, minutes=zone_minutes) * (-1 if sign == b"-" else 1)
    second = 59 if second == 60 else second  # Python has no leap seconds.
    moment = datetime(year, month, day, hour, minute, second, tenths * 100_000, timezone(offset))
    try:
        moment.astimezone(UTC)
    except OverflowError:
        raise ValueError("its year is out of range") from None
    return moment
