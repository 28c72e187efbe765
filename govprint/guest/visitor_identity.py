"""Who a visitor is, as far as their token says, and whether a job can be theirs.

The paper wants the visitor's UPN on every request, but gives us no way to learn it before a job
names its owner. Many authorization servers say, in an ID token or in the access token itself. The
signatures are not checked, since the answer came straight from the home over TLS (OpenID Connect
Core section 3.1.3.7), and a name opens nothing here.
"""

import json
from base64 import urlsafe_b64decode
from collections.abc import Collection, Mapping
from typing import Any

from govprint.ipp.text import clean_text

# The claims that may hold a UPN, with the likeliest first. An email address often differs from it.
_ACCOUNT_NAMES = ("upn", "preferred_username", "username", "user_name", "unique_name", "sub")
_NAMES = (*_ACCOUNT_NAMES, "email")


def claims_with(token_answer: Mapping[str, Any]) -> dict[str, str]:
    """Returns the names in a token endpoint's answer, and in either of its tokens."""
    tokens = (_payload_of(token_answer.get(name)) for name in ("id_token", "access_token"))
    return {
        name: value for each in (*tokens, token_answer) for name, value in claims_in(each).items()
    }


def claims_in(claims: Mapping[str, Any]) -> dict[str, str]:
    return {name: clean_text(claims[name]) for name in _NAMES if isinstance(claims.get(name), str)}


def name_in(claims: Mapping[str, str]) -> str:
    """Returns the claim that is most like a UPN, or "". A `sub` with no domain is only an id."""
    names = [claims[name] for name in _NAMES if name in claims]
    plain = [name for name in names if name != claims.get("sub")]
    return next((name for name in names if "@" in name), plain[0] if plain else "")


def owners_to_print_for(claims: Mapping[str, str], owners: Collection[str]) -> set[str]:
    """Returns those of the listed jobs' owners that can be the visitor.

    A home must list only the visitor's jobs, but one that ignores the token lists everybody's. So
    we print nothing for an owner whom the token rules out, or if we cannot tell which is the one.
    """
    if theirs := {owner for owner in owners if any(_is_same(owner, n) for n in claims.values())}:
        return theirs
    is_ruled_out = any("@" in claims.get(name, "") for name in _ACCOUNT_NAMES)
    are_several = len({owner.casefold() for owner in owners}) > 1
    return set() if is_ruled_out or are_several else set(owners)


def _is_same(one: str, other: str) -> bool:
    """Compares two names without case, and without the domain if only one of them has one."""
    if ("@" in one) != ("@" in other):
        one, other = one.partition("@")[0], other.partition("@")[0]
    return one.casefold() == other.casefold()


def _payload_of(token: object) -> dict[str, Any]:
    """Returns the claims of a JSON Web Token, or none for a token of any other kind."""
    try:
        payload = json.loads(urlsafe_b64decode(str(token).split(".")[1] + "=="))
    except (IndexError, ValueError, RecursionError):
        return {}
    return payload if isinstance(payload, dict) else {}
