"""Finds the name of a partner's printer among the attributes that the partner has sent of it.

A Guest Service that follows the GovPrint paper names no printer when it asks for a code. It may do
so only in Update-Output-Device-Attributes, which `devices.py` stores.
"""

from govprint.ipp.text import clean_text
from govprint.jobs.models import OutputDevice
from govprint.jobs.output.devices import attributes_of
from govprint.partners.models import Partner


def name_of(partner: Partner | None, device_uuid: str) -> str:
    """Returns what a partner calls one of its printers, or an empty string if it has not said."""
    if partner is None or not device_uuid:
        return ""
    device = OutputDevice.objects.filter(partner=partner, uuid=device_uuid).first()
    if device is None:
        return ""
    said = attributes_of(device)
    names = [*said.lenient("printer-name", str), *said.lenient("printer-info", str)]
    return next(filter(None, (clean_text(name, 127) for name in names)), "")
