"""What a partner's access token opens: one release's jobs, for one partner, at one printer.

`oauth_server.py` issues the token. At each IPP request, `ipp_endpoint/callers.py` finds its
authorization here, and `ipp_endpoint/lookups.py` its jobs. So a token stops working as soon as its
partner or its person is made inactive.
"""

from base64 import b64decode
from collections.abc import Collection
from contextlib import suppress

from django.db.models import QuerySet
from django.utils import timezone

from govprint.crypto.sealing import digest
from govprint.home.models import Authorization
from govprint.jobs.models import Job
from govprint.partners.models import Partner


def spellings_of(token: str) -> list[str]:
    """Returns the token as given and, if it can be, decoded from Base64. Either is accepted."""
    spellings = [token]
    with suppress(ValueError):
        spellings.append(b64decode(token + "==", altchars=b"-_").decode("ascii"))
    return spellings


def live_authorization(token: str) -> Authorization | None:
    """Returns a token's authorization, if it is unexpired and its partner and person are active."""
    checksums = [digest(spelling) for spelling in spellings_of(token)]
    return _live().filter(token__token_checksum__in=checksums).first()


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


def note_listed(job_ids: Collection[int]) -> None:
    """Records that a partner has seen these jobs in a list that its token opened."""
    Job.objects.filter(pk__in=job_ids, listed_at=None).update(listed_at=timezone.now())


def authorization_that_listed(partner: Partner, job_id: int) -> Authorization | None:
    """Returns the authorization with whose live token a partner has listed a job, if there is one.

    Table 5 of the GovPrint paper puts no token on Fetch-Job or Acknowledge-Job. For those two, this
    stands in for it.
    """
    listed = Job.objects.filter(pk=job_id, partner=partner).exclude(listed_at=None)
    return _live().filter(partner=partner, release__children__in=listed).first()


def _live() -> QuerySet[Authorization]:
    return Authorization.objects.filter(
        token__expires__gt=timezone.now(), partner__is_active=True, release__person__is_active=True
    ).select_related("partner")
