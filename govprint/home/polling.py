"""Answers a partner that polls for its token, until one is due (RFC 8628 section 3.5).

Nearly every poll is for a code that is still undecided, and `undecided_error` answers those before
django-oauth-toolkit is reached. The rest go through `oauth_server.py`, which asks `poll_error`.
Only an undecided code is ever told to slow down, so a partner may poll as soon as it hears that a
job is fetchable.
"""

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
    """Returns "authorization_pending" or "slow_down" if the code is live and still undecided.

    That costs one read of the database. None leaves the poll to the toolkit.
    """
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
    """Returns RFC 8628 section 3.5's reason for giving no token yet, or None if one is due."""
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
    """Says whether a poll has come too soon after the last, and otherwise notes its time."""
    last: datetime | None = cache.get(f"poll-{key}")
    if last and now - last < _TOO_SOON:
        return True
    cache.set(f"poll-{key}", now, INTERVAL_SECONDS)
    return False
