"""An IPP request as the home sees it, and what an operation answers."""

from dataclasses import dataclass, field

from tests.support import wire

_NAMES = {code: name for name, code in wire.OPERATIONS.items()}


class Call:
    def __init__(self, http):
        self.http, self.message = http, wire.Answer(http.body)
        self.operation = _NAMES.get(self.message.status, "Unknown")
        self.attributes = self.group(wire.OPERATION)

    def group(self, tag):
        return next(iter(self.message.every(tag)), {})

    def get(self, name):
        return self.attributes.get(name, [None])[0]


@dataclass
class Reply:
    groups: list = field(default_factory=list)
    attributes: list = field(default_factory=list)
    data: bytes = b""
    ignored: list = field(default_factory=list)
    """The names for the group of unsupported attributes."""
    status: int = wire.OK

    def encoded(self, call, version):
        groups, status = self.groups, self.status
        if self.ignored:
            groups = [(wire.UNSUPPORTED, [(0x10, name, b"") for name in self.ignored]), *groups]
            status = status or wire.SUBSTITUTED
        head = wire.message(status, self.attributes, groups, version, call.message.request_id)
        return head + self.data
