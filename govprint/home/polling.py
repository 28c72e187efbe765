"""The partner's side of the device grant: asking, again and again, for its token."""

from datetime import timedelta

from django.utils import timezone
from oauth2_provider.models import DeviceGrant
from oauthlib.oauth2.rfc8628 import errors

from govprint.home.models import Authorization
from govprint.jobs.models import Job, Stage

INTERVAL_SECONDS = 2
# A client that keeps to the interval can still arrive a little early.
_TOO_SOON = timedelta(seconds=INTERVAL_SECONDS * 0.75)


def poll_error(authorization: Authorization) -> str | None:
    """RFC 8628 section 3.5's reason for giving no token yet, or None if one is due."""
    grant, now = authorization.grant, timezone.now()
    if grant.status == DeviceGrant.DENIED:
        return errors.AccessDenied.error
    if grant.expires <= now:
        return errors.ExpiredTokenError.error
    if grant.status == DeviceGrant.AUTHORIZED:
        # The token waits for its jobs, so that the first Get-Jobs lists them all.
        preparing = Job.objects.filter(releases=authorization.release_id, stage=Stage.PREPARING)
        return errors.AuthorizationPendingError.error if preparing.exists() else None
    if authorization.polled_at and now - authorization.polled_at < _TOO_SOON:
        return errors.SlowDownError.error
    Authorization.objects.filter(pk=authorization.pk).update(polled_at=now)
    return errors.AuthorizationPendingError.error
