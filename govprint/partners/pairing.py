"""Pairs two departments in both directions, from one invitation.

1. `invite` makes a file, which one administrator sends to the other. It holds the inviter's card
   (`cards.py`), and its only secret works once.
2. At the other department, `import_invitation` calls the inviter with that secret, over TLS that
   is verified as the file says. It sends its own card, with credentials for the inviter to use.
3. At the inviter, `accept` uses up the invitation, and replies with credentials in return.

Each side records the other as both a `Partner` and a `Home`. Lasting credentials travel only over
that verified connection, and never in the file.
"""

import json
from datetime import timedelta
from http import HTTPStatus
from typing import Any

import httpx
from django.conf import settings
from django.db import transaction
from django.utils import timezone

from govprint.crypto.certificates import fingerprint, first_certificate
from govprint.crypto.sealing import digest, new_secret
from govprint.http.client import read_limited
from govprint.http.outbound import outside_client
from govprint.http.tls import shared_context
from govprint.ipp.text import clean_text
from govprint.partners.cards import CredentialsCard, InvitationCard, our_card, read_card
from govprint.partners.credentials import new_client_id, newest_own_certificate, register_partner
from govprint.partners.models import Home, Invitation, Partner, PartnerCertificate
from govprint.refusals import Refusal

PATH = "/pairing/"
INVITATION_LIFE = timedelta(days=7)


def invite(invitation: Invitation) -> bytes:
    """Saves a new invitation. Returns its file, which cannot be made again."""
    secret = new_secret()
    invitation.secret_digest = digest(secret)
    invitation.expires_at = timezone.now() + INVITATION_LIFE
    invitation.save()
    return json.dumps(our_card(invitation_secret=secret), indent=2).encode()


def import_invitation(file: bytes) -> Home:
    """Pairs with the department that made this invitation file, and returns its `Home`."""
    inviter = read_card(file, InvitationCard)
    slug = inviter["slug"]
    known = Home.objects.filter(slug=slug).first()
    partner = Partner.objects.filter(slug=slug).first()
    # A short name that is in use must belong to a home at the same address. Otherwise a file could
    # take over another department's records by naming it.
    if (known or partner) and (known is None or known.url != inviter["url"]):
        raise Refusal(
            "slug_taken",
            f"The short name “{slug}” already belongs to a partner or home at another address. "
            "Rename that one, or ask the other department to change its GOVPRINT_SLUG.",
        )
    client_id, secret = partner.application.client_id if partner else new_client_id(), new_secret()
    reply = _call(inviter, our_card(client_id=client_id, client_secret=secret))
    theirs = {**reply, "url": inviter["url"], "authority": inviter["authority"]}
    return _record(clean_text(inviter["name"]), slug, theirs, client_id, secret)


@transaction.atomic
def accept(invitation_secret: str, body: bytes) -> dict[str, str]:
    """Answers the call that `import_invitation` makes. Records the caller, and returns our card."""
    open_invitations = Invitation.objects.filter(accepted_at=None, expires_at__gt=timezone.now())
    invitation = (
        open_invitations.select_for_update().filter(secret_digest=digest(invitation_secret)).first()
    )
    if invitation is None:
        problem = "The invitation has expired or has already been used. Ask for a new one."
        raise Refusal("unknown_invitation", problem, HTTPStatus.FORBIDDEN)
    theirs = read_card(body, CredentialsCard)
    invitation.accepted_at = timezone.now()
    invitation.save()
    partner = Partner.objects.filter(slug=invitation.slug).first()
    client_id, secret = partner.application.client_id if partner else new_client_id(), new_secret()
    _record(invitation.name, invitation.slug, theirs, client_id, secret)
    return our_card(client_id=client_id, client_secret=secret)


def _call(inviter: dict[str, Any], ours: dict[str, str]) -> dict[str, Any]:
    """Posts our card to the inviter, and returns the card that it replies with."""
    url, headers = (
        inviter["url"] + PATH,
        {"Authorization": f"Bearer {inviter['invitation_secret']}"},
    )
    try:
        with (
            outside_client(shared_context(inviter["authority"])) as http,
            http.stream("POST", url, json=ours, headers=headers) as response,
        ):
            body = read_limited(response)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise Refusal("home_unavailable", f"Cannot reach {inviter['url']}: {error}") from error
    if response.status_code != HTTPStatus.OK:
        # govprint refuses in plain text (`views.py`). Any other body is not shown.
        is_ours = response.headers.get("Content-Type", "").startswith("text/plain")
        said = clean_text(body.decode(errors="replace")) if is_ours else response.reason_phrase
        raise Refusal("pairing_refused", f"{inviter['name']} refused: {said}")
    return read_card(body, CredentialsCard)


@transaction.atomic
def _record(name: str, slug: str, theirs: dict[str, Any], client_id: str, secret: str) -> Home:
    """Makes or updates the department's `Partner` and `Home`.

    `client_id` and `secret` are what it will use here. Its card, `theirs`, has what we use there.
    """
    partner = Partner.objects.filter(slug=slug).first() or Partner(slug=slug, name=name)
    partner.requires_certificate = bool(settings.MTLS_URL)
    if partner.pk:
        partner.rotate_secret(secret)
    else:
        register_partner(partner, client_id, secret)
    certificate, _ = PartnerCertificate.objects.get_or_create(
        fingerprint=fingerprint(first_certificate(theirs["certificate"])),
        defaults={"partner": partner, "pem": theirs["certificate"]},
    )
    if certificate.partner != partner:
        problem = "That department is already paired here under another short name."
        raise Refusal("already_paired", problem, HTTPStatus.CONFLICT)

    home = Home.objects.filter(slug=slug).first() or Home(slug=slug, name=name)
    home.url, home.ca_certificates = theirs["url"], theirs["authority"]
    home.client_id, home.client_secret = theirs["client_id"], theirs["client_secret"]
    home.device_authorization_endpoint = home.token_endpoint = home.scope = ""  # It has metadata.
    home.printer_uri = theirs["mtls_printer_uri"]
    home.certificate = newest_own_certificate() if home.printer_uri else None
    home.save()
    return home
