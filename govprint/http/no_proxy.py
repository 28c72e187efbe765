"""The hosts that are reached without the outbound proxy, written as people write NO_PROXY.

A name also covers every name under it, with or without a leading `.` or `*.`. An address or a
network covers only a URL that is written with an address. No name is looked up, because a network
with a proxy often cannot resolve the names outside it.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import IPv4Network, IPv6Network, ip_address, ip_network

_WITH_PORT = re.compile(r"(?:\[(?P<bracketed>.+)\]|(?P<plain>[^:]+))(?::(?P<port>[0-9]{1,5}))?")
# The last label is not a number, so that a mistyped address does not pass for a name.
_NAME = re.compile(r"([a-z0-9_-]+\.)*(?![0-9]+\Z)[a-z0-9_-]+")


@dataclass(frozen=True)
class DirectHosts:
    """One entry of the list: a domain, a network or `*`, on one port or on any."""

    hosts: str | IPv4Network | IPv6Network
    port: int | None = None

    def covers(self, host: str, port: int) -> bool:
        """Says whether the entry covers a host, which is given in ASCII and without brackets."""
        if self.port not in (None, port):
            return False
        host = host.lower().removesuffix(".")
        if isinstance(self.hosts, str):
            return self.hosts in ("*", host) or host.endswith(f".{self.hosts}")
        try:
            return ip_address(host) in self.hosts
        except ValueError:
            return False


def read_exceptions(text: str) -> tuple[DirectHosts, ...]:
    """Reads entries separated by commas or spaces. Raises ValueError, naming any that is wrong."""
    return tuple(_entry(each) for each in text.replace(",", " ").split())


def _entry(given: str) -> DirectHosts:
    with suppress(ValueError):  # A bare IPv6 address has colons, but no port.
        return DirectHosts(ip_network(given, strict=False))
    if match := _WITH_PORT.fullmatch(given):
        host, port = match["bracketed"] or match["plain"], match["port"] and int(match["port"])
        if port is None or 0 < int(port) < 2**16:
            with suppress(ValueError):
                return DirectHosts(_hosts(host), int(port) if port else None)
    raise ValueError(f"{given!r} is not a name, an address or a network")


def _hosts(text: str) -> str | IPv4Network | IPv6Network:
    if text == "*":
        return text
    domain = text.removeprefix("*.").removeprefix(".").removesuffix(".")
    name = domain.encode("idna").decode().lower()
    return name if _NAME.fullmatch(name) else ip_network(text, strict=False)
