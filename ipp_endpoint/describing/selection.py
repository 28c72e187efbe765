"""Applies requested-attributes to a description, and writes times as IPP wants them."""

from collections.abc import Collection, Mapping
from datetime import datetime

from govprint.ipp.codes import GroupTag
from govprint.ipp.message import Group
from govprint.ipp.values import NO_VALUE

Plain = dict[str, object]
"""Attributes by name, as plain Python values. None leaves an attribute out."""

# PWG 5100.7 keeps this out of "all", because it can be very long.
_ONLY_BY_NAME = {"media-col-database"}


def select(tag: GroupTag, requested: Collection[str], sections: Mapping[str, Plain]) -> Group:
    """Returns a group of the attributes that were requested, by name, by section or as "all".

    `sections` are keyed by the names that request them whole, such as "job-template".
    """
    chosen: Plain = {}
    for section, attributes in sections.items():
        whole = "all" in requested or section in requested
        for name, value in attributes.items():
            if name in requested or (whole and name not in _ONLY_BY_NAME):
                chosen[name] = value
    return Group.of(tag, chosen)


def up_time(moment: datetime) -> int:
    """Returns a moment as IPP's up-time, in seconds.

    It is counted from 1970, so that it is the same in every process and across restarts.
    """
    return min(max(int(moment.timestamp()), 1), 2**31 - 1)


def times(event: str, moment: datetime | None) -> Plain:
    """Returns the time-at- and date-time-at- attributes of an event, such as "creation"."""
    return {
        f"time-at-{event}": up_time(moment) if moment else NO_VALUE,
        f"date-time-at-{event}": moment or NO_VALUE,
    }
