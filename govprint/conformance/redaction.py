"""Hides secrets in text, and makes a peer's text safe for a terminal, XML and HTML.

A peer may echo a secret in Base64, cut it short or split it. So every spelling of a secret is cut
into overlapping pieces, and any text that matches a piece is hidden. Secrets come from the options
and from the exchanges themselves, where they are recognised by the name that they travel under.
"""

import html
import json
import re
from base64 import b64decode, b64encode
from contextlib import suppress
from urllib.parse import quote, quote_plus, unquote_plus

from govprint.conformance.attributes import token_in
from govprint.conformance.exchanges import Body, Exchange

HIDDEN = "[hidden]"
SECRET_NAMES = (
    *("access_token", "refresh_token", "id_token", "device_code"),
    *("client_secret", "client_assertion", "access-oauth-token", "access-password"),
)
_PIECE = 10
# Anything shorter would match ordinary words. It is still hidden where its name gives it away.
_SHORTEST = 4
# This reads JSON and forms alike, even when they are too damaged to parse.
_NAMED = re.compile(rf"""(?:{"|".join(SECRET_NAMES)})(?:["']\s*:\s*["']|=)([^"'&\s]+)""")
_UNSAFE = re.compile(
    "[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


class Secrets:
    def __init__(self) -> None:
        self._known: set[str] = set()
        self._pieces: dict[int, set[str]] = {}

    def add(self, *secrets: str) -> None:
        for secret in set(secrets) - self._known:
            self._known.add(secret)
            for spelling in _spellings(secret) if len(secret) >= _SHORTEST else ():
                size = min(len(spelling), _PIECE)
                pieces = (spelling[at : at + size] for at in range(len(spelling) - size + 1))
                self._pieces.setdefault(size, set()).update(pieces)

    def learn(self, exchange: Exchange) -> None:
        """Adds every secret that either side of an exchange carried."""
        self.add(*_NAMED.findall(exchange.url))
        self.add(*_carried_by(exchange.request), *_carried_by(exchange.answer))

    def hide(self, text: str) -> str:
        """Returns the text with no secret in it, and with its control characters spelt out."""
        covered = bytearray(len(text))
        for size, pieces in self._pieces.items():
            for at in range(len(text) - size + 1):
                if text[at : at + size] in pieces:
                    covered[at : at + size] = b"\x01" * size
        for run in reversed(list(re.finditer(b"\x01+", covered))):
            text = text[: run.start()] + HIDDEN + text[run.end() :]
        return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text)

    def line(self, text: str, limit: int = 600) -> str:
        """Returns the text as `hide` does, on one line, so that it cannot pose as ours."""
        safe = self.hide(text[: limit * 20]).replace("\n", r"\n")
        return safe if len(safe) <= limit else f"{safe[:limit]}..."


def _carried_by(body: Body) -> list[str]:
    scheme, _, credential = body.headers.get("authorization", "").partition(" ")
    found = [credential, *_NAMED.findall(body.octets[:100_000].decode(errors="replace"))]
    found += [value for name, value in body.json.items() if name in SECRET_NAMES]
    if scheme.lower() == "basic":
        with suppress(ValueError):
            found.append(b64decode(credential).decode(errors="replace").partition(":")[2])
    found += [token_in(group.attributes) for group in body.ipp[0].groups]
    return [each for value in found for each in (str(value), unquote_plus(str(value)))]


def _spellings(secret: str) -> set[str]:
    octets = secret.encode(errors="replace")
    found = {secret, quote(octets, safe=""), quote_plus(octets), octets.hex()}
    found |= {html.escape(secret), json.dumps(secret)[1:-1], repr(octets)[2:-1]}
    # Inside longer Base64, a secret may start at any of three offsets. The characters that it
    # shares with its neighbours are left out.
    for offset, shared in enumerate((0, 2, 3)):
        whole = b64encode(bytes(offset) + octets).decode()
        own = whole[shared : (offset + len(octets)) * 4 // 3]
        found |= {own, own.replace("+", "-").replace("/", "_")}
    return found
