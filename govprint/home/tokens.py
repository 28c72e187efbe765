"""What a partner's access token opens: one release's jobs, for one partner, at one printer.

`oauth_server.py` issues the token. At each IPP request, `ipp_endpoint/callers.py` finds its
authorization here, and `ipp_endpoint/lookups.py` its jobs. So a token stops working as soon as its
partner or its person is made inactive.
"""

from base64 import b64decode
from contextlib import suppress

from django.db.models import QuerySet
from django.utils import timezone

from govprint.crypto.sealing import digest
from govprint.home.models import Authorization
from govprint.jobs.models import Job


def spellings_of(token: str) -> list[str]:
    """Returns the token as given and, if it can be, decoded from Base64. Either is accepted."""
    spellings = [token]
    with suppress(ValueError):
        spellings.append(b64decode(token + "==", altchars=b"-_").decode("ascii"))
    return spellings


def live_authorization(token: str) -> Authorization | None:
    """Returns a token's authorization, if it is unexpired and its partner and person are active."""
    live = Authorization.objects.filter(
        token__token_checksum__in=[digest(spelling) for spelling in spellings_of(token)],
        token__expires__gt=timezone.now(),
        partner__is_active=True,
        release__person__is_active=True,
    )
    return live.select_related("partner").first()


def jobs_opened_by(authorization: Authorization, device_uuid: str) -> QuerySet[Job]:
    """Returns the release's jobs, or none if the request names a different printer.

    If the partner named no printer when it asked for the code, the first that it names with the
    token is recorded as the one.
    """
    jobs = Job.objects.filter(releases=authorization.release_id)
    if device_uuid and not authorization.device_uuid:
        unbound = Authorization.objects.filter(pk=authorization.pk, device_uuid="")
        if unbound.update(device_uuid=device_uuid):
            jobs.update(device_uuid=device_uuid)
        authorization.refresh_from_db(fields=["device_uuid"])
    return jobs if device_uuid in ("", authorization.device_uuid) else jobs.none()
