"""Turns the identity provider's claims into a person, and their groups.

A person is known by the provider's issuer and subject, which are stored as their `Identity`. An
email address can be changed or reused, so the UPN finds an account only at the first sign-in, and
only if that account is free to be claimed. Each sign-in then brings their UPN, name and groups up
to date. `portal/identity_provider.py` is what obtains the claims.
"""

import re
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.contrib.auth.models import Group
from django.db import transaction

from govprint.directory.roles import roles
from govprint.i18n import say
from govprint.ipp.text import clean_text
from govprint.people.models import NO_ACCOUNT, UPN_PATTERN, Identity, Person, normalize_upn
from govprint.refusals import Refusal

Claims = Mapping[str, Any]


@transaction.atomic
def person_for(claims: Claims, signed_in: Person | None = None) -> Person:
    """Returns the person whom the claims stand for, with a new account if they need one.

    `signed_in` is whoever the browser is already signed in as, who may connect their own account.
    """
    key = {"issuer": claims["iss"], "subject": claims["sub"]}
    identity = Identity.objects.filter(**key).first() or Identity.objects.create(
        **key, person=_claim_account(_upn(claims), signed_in)
    )
    person, upn = identity.person, _upn(claims)
    if not person.is_active:
        raise Refusal("account_closed", say("Your account is closed."), HTTPStatus.FORBIDDEN)
    if upn and not Person.objects.filter(upn=upn).exists():
        person.upn = upn
    person.name, person.awaits_identity = clean_text(str(claims.get("name") or person.name)), False
    person.save(update_fields=["upn", "name", "awaits_identity"])
    _map_groups(identity, claims)
    return person


def _upn(claims: Claims) -> str:
    """Returns the first valid UPN among the configured claims, or "". `email` must be verified."""
    for name in settings.OIDC_UPN_CLAIMS:
        if name == "email" and claims.get("email_verified") is not True:
            continue
        upn = normalize_upn(clean_text(str(claims.get(name, ""))))
        if re.match(UPN_PATTERN, upn) and upn != NO_ACCOUNT:
            return upn
    return ""


def _claim_account(upn: str, signed_in: Person | None) -> Person:
    """Returns the account for an identity's first sign-in, making it if the UPN is new.

    An existing account must have no identity yet. It must also be unused, or have been opened to a
    new identity by an administrator, or be the one that is signed in.
    """
    if not upn:
        problem = say("Your sign-in gave no verified email address. Tell your administrator.")
        raise Refusal("no_upn", problem, HTTPStatus.FORBIDDEN)
    person = Person.objects.filter(upn=upn).first()
    if person is None:
        return Person.objects.create_user(upn)
    is_unused = not (person.last_login or person.has_usable_password() or person.is_staff)
    if hasattr(person, "identity") or not (
        is_unused or person.awaits_identity or person == signed_in
    ):
        problem = say(
            "There is already an account for {upn}. If you have its password, sign in with that "
            "and connect it under “Set up”. Otherwise ask your administrator.",
            upn=upn,
        )
        raise Refusal("upn_taken", problem, HTTPStatus.FORBIDDEN)
    return person


def _map_groups(identity: Identity, claims: Claims) -> None:
    """Puts the person in the groups that the claims name, and out of those they no longer do.

    A group here is matched by its name, but a role only by GOVPRINT_OIDC_GROUPS. They are taken out
    only of groups that the provider named last time.
    """
    if settings.OIDC_GROUPS_CLAIM in (claims.get("_claim_names") or ()):
        return  # Entra ID leaves out a list that is too long, which does not mean none.
    given = claims.get(settings.OIDC_GROUPS_CLAIM) or []
    theirs = {_plain(name) for name in (given if isinstance(given, list) else [given])}
    mapped = {_plain(ours) for name, ours in settings.OIDC_GROUPS if _plain(name) in theirs}
    wanted = mapped | (theirs - {_plain(role.name) for role in roles()})
    ids = {pk for pk, name in Group.objects.values_list("pk", "name") if _plain(name) in wanted}
    identity.person.groups.remove(*set(identity.group_ids) - ids)
    identity.person.groups.add(*ids)
    identity.group_ids = sorted(ids)
    identity.save(update_fields=["group_ids"])


def _plain(name: object) -> str:
    return str(name).removeprefix("/").casefold()  # Keycloak gives a group's path.
