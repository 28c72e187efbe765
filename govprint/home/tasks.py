from datetime import datetime, timedelta

from django.utils import timezone
from oauth2_provider.models import DeviceGrant, clear_expired

from govprint.home.joining import join
from govprint.home.models import Authorization, Joining, PanelSession
from govprint.jobs import states
from govprint.jobs.fetching import abandon_unless_taken
from govprint.jobs.models import Job, Stage
from govprint.wording import say
from govprint.work.durable import durable
from govprint.work.upkeep import recurring

# Long enough to tell a person that their code has expired, rather than that it is wrong.
KEEP_EXPIRED = timedelta(days=1)


@durable("close-authorization")
def close_authorization(authorization_id: int) -> datetime | None:
    """Once nothing more can be fetched, offer again whatever was not."""
    authorization = Authorization.objects.filter(pk=authorization_id).first()
    if authorization is None or authorization.release is None:
        return None
    expires: datetime = (authorization.token or authorization.grant).expires
    if expires > timezone.now():
        return expires
    for child in authorization.release.children.filter(completed_at=None):
        abandon_unless_taken(
            child, say("{partner} did not fetch it in time.", partner=authorization.partner)
        )
    return None


@durable("join-release")
def join_release(job_id: int) -> None:
    join(Job.objects.get(pk=job_id))


@states.on_reaching(Stage.HELD)
def _join(job: Job) -> None:
    if job.print_server_id and Joining.objects.filter(job=job).exists():
        join_release.schedule(job.pk)


@recurring("forget-authorizations", every=timedelta(hours=1))
def forget_authorizations() -> None:
    cutoff = timezone.now() - KEEP_EXPIRED
    # One with a job still open has yet to be closed, perhaps after a long outage.
    unclosed = Authorization.objects.filter(
        release__children__isnull=False, release__children__completed_at=None
    )
    DeviceGrant.objects.filter(expires__lt=cutoff).exclude(pk__in=unclosed.values("grant")).delete()
    PanelSession.objects.filter(expires_at__lt=cutoff).delete()
    clear_expired()
