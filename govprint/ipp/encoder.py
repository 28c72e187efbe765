"""Writes the wire format of RFC 8010.

A message is a header, its groups and an end-of-attributes tag. Document data, if any, simply
follows. A group is a tag of one octet, then a record for each value. A record is the value's tag, a
name and the value's octets, with a length before each of the last two. A record with an empty name
adds a value to the attribute before it.

A collection is a run of records: one that begins it, then each member's name and values, then one
that ends it. `values.py` packs the other kinds of value.
"""

import struct
from collections.abc import Iterator

from govprint.ipp.codes import GroupTag, Tag
from govprint.ipp.message import Attributes, Message
from govprint.ipp.values import Value, counted, pack

# The major and minor version, the operation or status, and the request id.
HEADER = struct.Struct(">BBHi")


def encode(message: Message) -> bytes:
    parts = [HEADER.pack(*message.version, message.code, message.request_id)]
    for group in message.groups:
        parts.append(bytes([group.tag]))
        for name, values in group.attributes.items():
            parts.extend(_records(name, values))
    parts.append(bytes([GroupTag.END]))
    return b"".join(parts)


def _records(name: str, values: list[Value]) -> Iterator[bytes]:
    """Yields the records of one attribute, or of a collection's member if `name` is empty."""
    for value in values:
        if isinstance(value.data, Attributes):
            yield _record(Tag.COLLECTION, name, b"")
            for member, member_values in value.data.items():
                yield _record(Tag.MEMBER_NAME, "", member.encode())
                yield from _records("", member_values)
            yield _record(Tag.END_COLLECTION, "", b"")
        else:
            yield _record(value.tag, name, pack(value))
        name = ""  # Only an attribute's first value is named.


def _record(tag: int, name: str, octets: bytes) -> bytes:
    return bytes([tag]) + counted(name.encode()) + counted(octets)
