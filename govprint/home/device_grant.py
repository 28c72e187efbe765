"""The person's side of the device grant: entering a code, then confirming or refusing."""

from collections.abc import Collection
from datetime import timedelta
from http import HTTPStatus

from django.db import transaction
from django.utils import timezone
from oauth2_provider.models import DeviceGrant

from govprint.home import user_codes
from govprint.home.models import Authorization
from govprint.home.tasks import close_authorization
from govprint.people.models import Person
from govprint.people.throttle import guessing
from govprint.policy.effective import policy_for
from govprint.refusals import Refusal
from govprint.releases.gate import GuestPrintingNotAllowed, check_destination, release
from govprint.releases.models import Release

GUESSES_FOR_PERSON = 10
GUESSES_FOR_ADDRESS = 100  # A whole office may share one.
TIME_TO_REDEEM = timedelta(minutes=1)


class UnknownCode(Refusal):
    def __init__(self, problem: str) -> None:
        super().__init__("unknown_code", problem, HTTPStatus.NOT_FOUND)


def enter_code(person: Person, typed: str, address: str) -> Authorization:
    """Find the request that a code stands for. Without the right to use it, it is denied."""
    code = user_codes.normalized(typed)
    limits = {f"code {person.pk}": GUESSES_FOR_PERSON, f"code at {address}": GUESSES_FOR_ADDRESS}
    with guessing(limits):
        known = Authorization.objects.filter(user_code=code, partner__is_active=True)
        authorization = known.select_related("grant", "partner").first()
        if authorization is None:
            raise UnknownCode(
                "That code is not one that we know. Check it against the printer's screen, and "
                "check that you chose this department there."
            )
    _check_open(authorization.grant)
    try:
        check_destination(policy_for(person), authorization.printer)
    except GuestPrintingNotAllowed:
        deny(authorization, person)
        raise
    return authorization


@transaction.atomic
def approve(authorization: Authorization, person: Person, job_ids: Collection[int]) -> Release:
    """A refusal at the gate undoes this, so the code stays good for another try."""
    grant = _decide(authorization, person, DeviceGrant.AUTHORIZED)
    # A code that was confirmed in its last second must still be worth a token.
    grant.expires = max(grant.expires, timezone.now() + TIME_TO_REDEEM)
    grant.save(update_fields=["expires"])
    authorization.release = release(person, job_ids, authorization.printer)
    authorization.save(update_fields=["release"])
    close_authorization.schedule(authorization.pk, at=grant.expires)
    return authorization.release


@transaction.atomic
def deny(authorization: Authorization, person: Person) -> None:
    _decide(authorization, person, DeviceGrant.DENIED)


def _decide(authorization: Authorization, person: Person, status: str) -> DeviceGrant:
    grant: DeviceGrant = DeviceGrant.objects.select_for_update().get(pk=authorization.grant_id)
    _check_open(grant)
    grant.status, grant.user = status, person
    grant.save(update_fields=["status", "user"])
    return grant


def _check_open(grant: DeviceGrant) -> None:
    if grant.status != DeviceGrant.AUTHORIZATION_PENDING:
        raise UnknownCode("That code has already been used. Get a new one from the printer.")
    if grant.expires <= timezone.now():
        raise UnknownCode("That code has expired. Get a new one from the printer.")
