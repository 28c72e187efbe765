"""The partner's side of the device grant: asking, again and again, for its token."""

from datetime import datetime, timedelta

from django.core.cache import cache
from django.utils import timezone
from oauth2_provider.models import DeviceGrant
from oauthlib.oauth2.rfc8628 import errors

from govprint.crypto.sealing import digest
from govprint.home.models import Authorization
from govprint.jobs.models import Job, Stage

INTERVAL_SECONDS = 2
# A client that keeps to the interval can still arrive a little early.
_TOO_SOON = timedelta(seconds=INTERVAL_SECONDS * 0.75)


def undecided_error(client_id: str, device_code: str) -> str | None:
    """The answer to nearly every poll, at the cost of one read. None leaves it to the toolkit."""
    key, now = digest(device_code), timezone.now()
    grants = DeviceGrant.objects.filter(device_code=key)
    for owner, status, expires in grants.values_list("client_id", "status", "expires"):
        if owner == client_id and status == DeviceGrant.AUTHORIZATION_PENDING and expires > now:
            error = (
                errors.SlowDownError if _is_hasty(key, now) else errors.AuthorizationPendingError
            )
            return str(error.error)
    return None


def poll_error(authorization: Authorization) -> str | None:
    """RFC 8628 section 3.5's reason for giving no token yet, or None if one is due."""
    grant = authorization.grant
    if grant.status == DeviceGrant.DENIED:
        return errors.AccessDenied.error
    if grant.expires <= timezone.now():
        return errors.ExpiredTokenError.error
    # The token waits for its jobs, so that the first Get-Jobs lists them all.
    preparing = Job.objects.filter(releases=authorization.release_id, stage=Stage.PREPARING)
    if grant.status != DeviceGrant.AUTHORIZED or preparing.exists():
        return errors.AuthorizationPendingError.error
    return None


def _is_hasty(key: str, now: datetime) -> bool:
    last: datetime | None = cache.get(f"poll-{key}")
    if last and now - last < _TOO_SOON:
        return True
    cache.set(f"poll-{key}", now, INTERVAL_SECONDS)
    return False
