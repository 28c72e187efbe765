"""Reads GOVPRINT_* variables, and says which one is wrong when one is.

A reader takes the variable's name without its prefix. A variable that is blank counts as unset, and
one that cannot be understood raises ImproperlyConfigured. Nothing here needs Django's settings, so
`settings.py` can be built from it:

    >>> from govprint import environment as env
    >>> env.duration("HOLD_SECONDS", "3d")  # With GOVPRINT_HOLD_SECONDS=12h
    datetime.timedelta(seconds=43200)
"""

import os
import re
from datetime import timedelta
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from zoneinfo import ZoneInfo

from django.core.exceptions import ImproperlyConfigured

PREFIX = "GOVPRINT_"
_UNITS = {"": 1, "m": 60, "h": 3600, "d": 86_400}
_CENTURY = 36_500 * _UNITS["d"]
_FLAGS = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


def text(name: str, default: str = "") -> str:
    return os.environ.get(PREFIX + name, "").strip() or default


def number(name: str, default: int) -> int:
    """Reads a whole number above 0."""
    given = text(name, str(default))
    if not (given.isascii() and given.isdigit() and int(given) > 0):
        raise ImproperlyConfigured(f"{PREFIX}{name} must be a whole number above 0, not {given!r}.")
    return int(given)


def duration(name: str, default: str) -> timedelta:
    """Reads a number of seconds, or of minutes, hours or days, as in `30m`, `12h` or `90d`."""
    given = text(name, default)
    match = re.fullmatch(r"([1-9][0-9]{0,9})([mhd]?)", given)
    seconds = int(match[1]) * _UNITS[match[2]] if match else 0
    if not 0 < seconds <= _CENTURY:
        advice = "must be a number of seconds above 0, or like 30m, 12h or 90d"
        raise ImproperlyConfigured(f"{PREFIX}{name} {advice}, not {given!r}.")
    return timedelta(seconds=seconds)


def choice(name: str, default: str, *others: str) -> str:
    """Reads a word that must be the default or one of the others, ignoring its case."""
    given = text(name, default).lower()
    if given not in (default, *others):
        choices = " or ".join(dict.fromkeys((default, *others)))
        raise ImproperlyConfigured(f"{PREFIX}{name} must be {choices}, not {given!r}.")
    return given


def time_zone(name: str, default: str) -> str:
    try:
        return ZoneInfo(text(name, default)).key
    except (KeyError, ValueError, OSError):
        raise ImproperlyConfigured(f"{PREFIX}{name} must be a zone such as {default}.") from None


def flag(name: str, default: bool = False) -> bool:
    given = text(name, str(default))
    if given.lower() not in _FLAGS:
        raise ImproperlyConfigured(f"{PREFIX}{name} must be true or false, not {given!r}.")
    return _FLAGS[given.lower()]


def networks(name: str) -> list[IPv4Network | IPv6Network]:
    """Reads IP addresses and networks, separated by commas or spaces."""
    try:
        return [ip_network(each) for each in text(name).replace(",", " ").split()]
    except ValueError as error:
        advice = "must list addresses or networks, such as 127.0.0.1, 10.0.0.0/24"
        raise ImproperlyConfigured(f"{PREFIX}{name} {advice}: {error}.") from None


def pairs(name: str) -> list[tuple[str, str]]:
    """Reads pairs written as `a=b; c=d`. The left side may itself have equals signs."""
    parts = [part.rpartition("=") for part in text(name).split(";") if part.strip()]
    if not all(left.strip() and right.strip() for left, _, right in parts):
        raise ImproperlyConfigured(f"{PREFIX}{name} must be like theirs=ours; theirs=ours.")
    return [(left.strip(), right.strip()) for left, _, right in parts]


def secret(name: str, generated: Path | None = None) -> str:
    """Reads the variable, or else the file that its _FILE twin names, or else `generated`.

    `generated` is a file that we made in the data folder. With none of the three, the result is "".
    """
    if given := text(name):
        return given
    if named := text(f"{name}_FILE"):
        try:
            return Path(named).read_text(encoding="utf-8-sig").strip()
        except (OSError, UnicodeError) as error:
            raise ImproperlyConfigured(f"{PREFIX}{name}_FILE cannot be read: {error}") from None
    return generated.read_text().strip() if generated and generated.exists() else ""


def data_dir() -> Path:
    """Returns the data folder, which by default is `govprint` in the user's XDG data folder."""
    shared = Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share")
    return Path(text("DATA_DIR", str(shared / "govprint"))).expanduser().absolute()
