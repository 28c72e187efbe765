"""Requests and responses, and typed access to their attributes.

A `Message` holds a list of `Group`s. Each group has `Attributes`, which map a name to a list of
`Value`s, since any attribute may have several. A collection is a value whose data is itself
`Attributes`. Build a group from plain values with `Group.of`, and read it with methods such as
`Attributes.integer`.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Self, TypeVar

from govprint.ipp.codes import LANGUAGE_TAGS, OUT_OF_BAND_TAGS, STRING_TAGS, GroupTag, Tag
from govprint.ipp.errors import BadRequest
from govprint.ipp.syntaxes import syntax_of
from govprint.ipp.values import Localized, Range, Value

T = TypeVar("T")


class Attributes(dict[str, list[Value]]):
    """One group's attributes, or a collection's members, in order.

    The reading methods treat a missing attribute and an out-of-band value, such as no-value, alike.
    All but `lenient` raise BadRequest for the wrong syntax, or for several values where there must
    be one.
    """

    @classmethod
    def of(cls, plain: Mapping[str, object]) -> Self:
        """Builds attributes from plain values, tagging each with its attribute's syntax.

        A list is a 1setOf and a dict is a collection. None or an empty list leaves the attribute
        out. A Value is used as it is. Any other value raises KeyError unless its name is in
        `syntaxes.py`.
        """
        attributes = cls()
        for name, given in plain.items():
            items = given if isinstance(given, list) else [given]
            if values := [_tagged(name, item) for item in items if item is not None]:
                attributes[name] = values
        return attributes

    def integers(self, name: str) -> list[int]:
        return self._all(name, int, "an integer", (Tag.INTEGER, Tag.ENUM))

    def integer(self, name: str) -> int | None:
        return _only(name, self.integers(name))

    def boolean(self, name: str) -> bool | None:
        return _only(name, self._all(name, bool, "a boolean", (Tag.BOOLEAN,)))

    def strings(self, name: str) -> list[str]:
        found = self._all(name, object, "a string", STRING_TAGS | LANGUAGE_TAGS)
        return [data.text if isinstance(data, Localized) else str(data) for data in found]

    def string(self, name: str) -> str | None:
        return _only(name, self.strings(name))

    def octets(self, name: str) -> bytes:
        """Returns all the values joined, which is how IPP carries a long octetString."""
        found = self._all(name, object, "an octetString", STRING_TAGS | {Tag.OCTET_STRING})
        return b"".join(data if isinstance(data, bytes) else str(data).encode() for data in found)

    def ranges(self, name: str) -> list[Range]:
        return self._all(name, Range, "a rangeOfInteger", (Tag.RANGE_OF_INTEGER,))

    def date_time(self, name: str) -> datetime | None:
        return _only(name, self._all(name, datetime, "a dateTime", (Tag.DATE_TIME,)))

    def collections(self, name: str) -> list["Attributes"]:
        return self._all(name, Attributes, "a collection", (Tag.COLLECTION,))

    def collection(self, name: str) -> "Attributes":
        """Returns the members of the attribute's one collection, or no members if it is missing."""
        return _only(name, self.collections(name)) or Attributes()

    def lenient(self, name: str, kind: type[T]) -> list[T]:
        """Returns the values of one Python type, and ignores the rest.

        It is for peers that mix syntaxes in an attribute.
        """
        found = (value.data for value in self.get(name, ()))
        plain = (data.text if isinstance(data, Localized) else data for data in found)
        return [data for data in plain if isinstance(data, kind)]

    def _all(self, name: str, kind: type[T], expected: str, tags: Collection[int]) -> list[T]:
        found = []
        for value in self.get(name, ()):
            if value.tag in tags and isinstance(value.data, kind):
                found.append(value.data)
            elif value.tag not in OUT_OF_BAND_TAGS:
                raise BadRequest(f"{name} must be {expected}.")
        return found


def _only(name: str, found: list[T]) -> T | None:
    if len(found) > 1:
        raise BadRequest(f"{name} must have one value, not {len(found)}.")
    return found[0] if found else None


def _tagged(name: str, data: object) -> Value:
    if isinstance(data, Value):
        return data
    if isinstance(data, dict) and not isinstance(data, Attributes):
        data = Attributes.of(data)
    return Value(syntax_of(name), data)


@dataclass(slots=True)
class Group:
    """An attribute group, such as a request's operation attributes or one job in a response."""

    tag: int
    attributes: Attributes = field(default_factory=Attributes)

    @classmethod
    def of(cls, tag: GroupTag, plain: Mapping[str, object]) -> Self:
        return cls(tag, Attributes.of(plain))


@dataclass(slots=True)
class Message:
    """An IPP request or response, without any document data that follows it."""

    code: int
    """The operation of a request, or the status of a response."""
    request_id: int = 1
    version: tuple[int, int] = (2, 0)
    groups: list[Group] = field(default_factory=list)

    @property
    def operation_attributes(self) -> Attributes:
        return self.group(GroupTag.OPERATION)

    def group(self, tag: GroupTag) -> Attributes:
        """Returns the attributes of the first group with this tag, or else empty ones."""
        return next((group.attributes for group in self.groups if group.tag == tag), Attributes())

    def every(self, tag: GroupTag) -> list[Attributes]:
        """Returns the attributes of each group with this tag, such as the jobs from Get-Jobs."""
        return [group.attributes for group in self.groups if group.tag == tag]

    def merged(self, *tags: GroupTag) -> Attributes:
        """Returns the attributes of the first group with each tag, combined. Later tags win.

        It is for attributes that different peers put in different groups.
        """
        return Attributes(item for tag in tags for item in self.group(tag).items())


def operation_group(plain: Mapping[str, object]) -> Group:
    """Builds an operation group that starts with the charset and the language.

    RFC 8011 section 4.1.4 requires those two to come first.
    """
    preamble = {"attributes-charset": "utf-8", "attributes-natural-language": "en"}
    return Group.of(GroupTag.OPERATION, {**preamble, **plain})
