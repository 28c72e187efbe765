"""Who may call the Infrastructure Printer: the partner's identity, and the person's token."""

import base64
from contextlib import suppress

from tests.support import wire
from tests.support.other_home.oauth import basic_credentials
from tests.support.other_home.switches import (
    ATTRIBUTES,
    BASIC_401,
    BEARER,
    BEARER_401,
    DOCUMENT_ACCESS,
    UPN,
    VALUE_TOO_LONG,
    Refused,
)


def advertised_server(switches, oauth):
    """The printer's oauth-authorization-server-uri, which need not be spelt as the issuer is."""
    return f"{oauth.issuer}/as" if switches.oauth_uri == "advertised" else oauth.issuer


def check_access(switches, oauth, call):
    if call.operation == "Get-Printer-Attributes" and switches.describes_itself_to_anyone:
        return
    is_partner = _is_partner(switches, call.http)
    places = _places(call)
    if places and call.operation in switches.no_token_for:
        raise Refused(switches.refusal, "This operation takes no token.")
    if switches.refuses_spare_tokens and (len(places) > 1 or places.keys() - {*switches.carriers}):
        raise Refused(switches.refusal, "The token is in the wrong place.")
    has_token = False
    for carrier in places.keys() & {*switches.carriers}:
        if carrier == BEARER:
            tokens = [places[BEARER]]
        else:
            tokens = _tokens_in(switches, oauth, call, places[carrier]) if is_partner else []
        if not any(map(oauth.is_live, tokens)):
            raise Refused(switches.refusal, "The token is not valid.")
        has_token = True
    if not has_token and (call.operation in switches.token_for or not is_partner):
        if "Authorization" not in call.http.headers and not is_partner:
            raise Refused(BASIC_401 if switches.identity else BEARER_401, "Who is calling?")
        raise Refused(switches.refusal, "Not allowed.")
    name = call.get("requesting-user-name")
    if name is None and call.operation in switches.user_name_for:
        raise Refused(wire.BAD_REQUEST, "requesting-user-name is missing.")
    if name != UPN and call.operation in switches.upn_for:
        raise Refused(switches.refusal, "The job is not this user's.")


def _is_partner(switches, request):
    if switches.identity == "certificate":
        return request.has_certificate
    given = basic_credentials(request)
    if given is None or switches.identity is None:
        return False
    # RFC 7617 has no form encoding, unlike the OAuth endpoints.
    if switches.identity == "forgotten" or given != (switches.client_id, switches.client_secret):
        raise Refused(BASIC_401, "Unknown partner.")
    return True


def _places(call):
    """What each carrier that the request uses holds."""
    places = {}
    scheme, _, token = call.http.headers.get("Authorization", "").partition(" ")
    if scheme == "Bearer":
        places[BEARER] = token
    if "access-oauth-token" in call.attributes:
        places[ATTRIBUTES] = call.attributes
    if "access-oauth-token" in (call.get("document-access") or {}):
        places[DOCUMENT_ACCESS] = call.get("document-access")
    return places


def _tokens_in(switches, oauth, call, members):
    """Each token that the attributes could mean."""
    syntaxes = {tag for name, tag in call.message.tags if name == "access-oauth-token"}
    if syntaxes - {*switches.token_syntaxes}:
        raise Refused(wire.BAD_REQUEST, "access-oauth-token has the wrong syntax.")
    values = [v if isinstance(v, bytes) else v.encode() for v in members["access-oauth-token"]]
    if switches.token_values == "split" and max(map(len, values)) > 1023:
        raise Refused(VALUE_TOO_LONG, "A value is over 1023 octets.")
    wanted = {
        "issuer": oauth.issuer,
        "token endpoint": oauth.token_endpoint,
        "advertised": advertised_server(switches, oauth),
    }.get(switches.oauth_uri)
    if wanted and members.get("access-oauth-uri") != [wanted]:
        return []
    joined = values[0] if switches.token_values == "whole" else b"".join(values)
    tokens = [joined] if "plain" in switches.encodings else []
    if "base64" in switches.encodings:
        with suppress(ValueError):
            tokens.append(base64.b64decode(joined, validate=True))
    return [token.decode("latin-1") for token in tokens]
