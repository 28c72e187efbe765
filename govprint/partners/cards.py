"""What two departments tell each other when they pair, and how each reads it.

A card is a JSON object in which a department describes itself. The invitation file is one, and so
are the request and the reply in `pairing.py`. Django forms validate them.
"""

import json
from typing import Any

from django import forms
from django.conf import settings
from django.urls import reverse

from govprint.crypto.own_authority import authority_to_trust
from govprint.http.public_urls import ipps_uri, mtls_url
from govprint.partners.credentials import newest_own_certificate
from govprint.refusals import Refusal
from govprint.validators import validate_certificates, validate_https_url, validate_ipps_uri

FORMAT = "govprint-pairing-1"


class Card(forms.Form):
    """A department's description of itself.

    `authority` signs its server's certificate, and is empty if a public authority does.
    `certificate` is the client certificate that it will present. `mtls_printer_uri` is its
    Infrastructure Printer's address for mutual TLS, if it has one.
    """

    name = forms.CharField(max_length=127)
    slug = forms.SlugField(max_length=50)
    url = forms.CharField(max_length=255, validators=[validate_https_url])
    authority = forms.CharField(required=False, validators=[validate_certificates])
    mtls_printer_uri = forms.CharField(
        required=False, max_length=255, validators=[validate_ipps_uri]
    )
    certificate = forms.CharField(validators=[validate_certificates])


class InvitationCard(Card):
    """The card in an invitation file, with the one-time secret that accepts the invitation."""

    invitation_secret = forms.RegexField(r"^[0-9a-f]{64}\Z")


class CredentialsCard(Card):
    """A card with the credentials that its reader is to use when calling its writer."""

    client_id = forms.CharField(max_length=255)
    client_secret = forms.CharField(max_length=255)


def our_card(**more: str) -> dict[str, str]:
    printer = mtls_url(reverse("ipp-infrastructure"))
    return {
        "format": FORMAT,
        "name": settings.SERVICE_NAME,
        "slug": settings.SERVICE_SLUG,
        "url": settings.SERVICE_URL,
        "authority": authority_to_trust(),
        "mtls_printer_uri": printer and ipps_uri(printer),
        "certificate": newest_own_certificate().pem,
        **more,
    }


def read_card(data: bytes, kind: type[Card]) -> dict[str, Any]:
    """Returns the validated fields of a card of this kind, or raises Refusal.

    It takes bytes because the JSON may have been through an editor, and be in UTF-16 or have a
    byte-order mark.
    """
    try:
        fields = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise _unreadable(f"it is not JSON ({error})") from None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise _unreadable(f"its format is not {FORMAT}")
    card = kind({name: value for name, value in fields.items() if isinstance(value, str)})
    for name, errors in card.errors.items():
        raise _unreadable(f"its {name} is wrong ({errors[0]})")
    return card.cleaned_data


def _unreadable(cause: str) -> Refusal:
    return Refusal("unreadable", f"This is not a govprint invitation or reply: {cause}.")
