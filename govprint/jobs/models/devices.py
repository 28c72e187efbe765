"""The table of printers that IPP Proxies have registered. `output/devices.py` maintains it."""

from django.db import models

from govprint.partners.models import Partner
from govprint.printers.models import Queue


class OutputDevice(models.Model):
    """What an IPP Proxy has said of one of its printers."""

    queue = models.ForeignKey(Queue, models.CASCADE, related_name="output_devices")
    partner = models.ForeignKey(Partner, models.CASCADE, null=True, related_name="+")
    uuid = models.CharField(max_length=255)
    encoded_attributes = models.BinaryField(default=bytes)
    """Its attributes, encoded as an IPP message of one group, because that keeps every syntax."""

    class Meta:
        indexes = [models.Index(fields=["queue", "uuid"], name="device_by_uuid")]

    def __str__(self) -> str:
        return self.uuid
