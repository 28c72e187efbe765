"""Writes the wire format of RFC 8010. Document data, if any, simply follows."""

import struct
from collections.abc import Iterator

from govprint.ipp.codes import GroupTag, Tag
from govprint.ipp.message import Attributes, Message
from govprint.ipp.values import Value, counted, pack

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
