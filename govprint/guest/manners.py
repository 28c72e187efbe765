"""The manners in which a request to a home can carry the visitor's token, and say who is asking.

The paper lists access-oauth-token and access-oauth-uri, but not where they go or how the token is
spelt. PWG 5100.18 puts them inside document-access, in Base64, and RFC 6750 puts a token in the
Authorization header. The URI may be meant as the issuer or as its token endpoint.
requesting-user-name is the visitor's UPN in the paper, and the proxy's own name in the standard.
`conversation.py` tries these until the home takes one.
"""

from base64 import b64encode
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from govprint.ipp.codes import Tag
from govprint.ipp.text import MAX_TEXT_OCTETS, clean_text
from govprint.ipp.values import MAX_FIELD_OCTETS, Value


class Manner(NamedTuple):
    """One way to ask. The defaults are the plainest reading of the paper."""

    place: str = "attributes"
    """Where the token goes among the attributes: "attributes", "document-access" or "nowhere"."""
    is_bearer: bool = False
    """Whether the token goes in the Authorization header, in place of our own credentials."""
    is_base64: bool = False
    uri: str = "advertised"
    """Which of `Access.uris` goes with the token."""
    user: str = "visitor"
    """Whose name is the requesting-user-name: "visitor", "ours" or "nobody"."""
    syntax: str = "octets"
    """The registered "octets", split if long. The paper gives none, so also "whole" or "text"."""

    @property
    def has_token(self) -> bool:
        return self.is_bearer or self.place != "nowhere"


OWN_IDENTITY = Manner("nowhere")
BEARER = Manner("nowhere", is_bearer=True)

_IN_ATTRIBUTES = list(product(("attributes", "document-access"), (False, True)))
_CARRIAGES = (
    OWN_IDENTITY,
    Manner(),
    BEARER,
    *(
        Manner(place, False, is_base64, uri)
        for uri in ("advertised", "token endpoint", "issuer", "entered")
        for place, is_base64 in _IN_ATTRIBUTES
    ),
    *(Manner(place, True, is_base64) for place, is_base64 in _IN_ATTRIBUTES),
    *(
        Manner(place, False, is_base64, syntax=syntax)
        for syntax in ("whole", "text")
        for place, is_base64 in _IN_ATTRIBUTES
    ),
)
EVERY_MANNER = tuple(
    each._replace(user=user) for user in ("visitor", "ours", "nobody") for each in _CARRIAGES
)
"""The likeliest come first. Many come to the same request, which is then sent only once."""


@dataclass
class Access:
    """What we have to show a home. Outside a visit, that is only our own name."""

    own_name: str
    token: str = field(default="", repr=False)
    uris: dict[str, str] = field(default_factory=dict)
    """The authorization server's addresses, under the names that `Manner.uri` uses."""
    visitor_name: str = ""

    def attributes(self, manner: Manner) -> dict[str, object]:
        """Returns the operation attributes of a request in this manner."""
        names = {"visitor": self.visitor_name or self.own_name, "ours": self.own_name}
        if self.visitor_name:  # Leaving the name out is worth trying only if we cannot give it.
            names["nobody"] = self.visitor_name
        who = {"requesting-user-name": clean_text(names.get(manner.user, "")) or None}
        if manner.place == "nowhere":
            return {**who}
        token = b64encode(self.token.encode()) if manner.is_base64 else self.token.encode()
        size = MAX_FIELD_OCTETS if manner.syntax == "whole" else MAX_TEXT_OCTETS
        tag = Tag.TEXT if manner.syntax == "text" else Tag.OCTET_STRING
        pieces = [Value(tag, token[at : at + size]) for at in range(0, len(token), size)]
        access = {
            "access-oauth-token": pieces,
            "access-oauth-uri": self.uris[manner.uri],
        }
        return {**who, **(access if manner.place == "attributes" else {manner.place: access})}

    def authorization(self, manner: Manner) -> str:
        """Returns the Authorization header for this manner, or "" for our own credentials."""
        return f"Bearer {self.token}" if manner.is_bearer else ""

    def hidden_in(self, text: str) -> str:
        """Returns a home's words without the token, which some homes quote when they refuse it."""
        spellings = (b64encode(self.token.encode()).decode(), self.token) if self.token else ()
        for spelling in spellings:
            # The quotation may have been cut short, so its start is what is looked for.
            while spelling[:16] in text:
                before, _, after = text.partition(spelling[:16])
                text = f"{before}(the token) {after.partition(' ')[2]}"
        return text.strip()
