from django.db import models
from oauth2_provider.models import AccessToken, DeviceGrant

from govprint.jobs.children import PartnerPrinter
from govprint.jobs.models import Job
from govprint.partners.models import Partner
from govprint.releases.models import Release


class Authorization(models.Model):
    """What we add to one of the toolkit's device grants: the printer, the jobs and the token."""

    grant = models.OneToOneField(DeviceGrant, models.CASCADE, related_name="+")
    partner = models.ForeignKey(Partner, models.CASCADE, related_name="+")
    user_code = models.CharField(max_length=8, unique=True)
    device_uuid = models.CharField(max_length=255, blank=True)
    device_name = models.CharField(max_length=127, blank=True)
    device_location = models.CharField(max_length=127, blank=True)
    polled_at = models.DateTimeField(null=True)
    release = models.OneToOneField(Release, models.CASCADE, null=True, related_name="+")
    redeemed_at = models.DateTimeField(null=True)
    token = models.OneToOneField(AccessToken, models.SET_NULL, null=True, related_name="+")

    def __str__(self) -> str:
        return f"Authorization {self.pk}"

    @property
    def printer(self) -> PartnerPrinter:
        return PartnerPrinter(
            self.partner, self.device_uuid, self.device_name, self.device_location
        )


class Joining(models.Model):
    """A job that is to join an approved release as soon as it has been checked."""

    job = models.OneToOneField(Job, models.CASCADE, related_name="+")
    authorization = models.ForeignKey(Authorization, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return f"Job {self.job_id} joining"
