"""Reads the rows of an import as people, and as groups' quotas.

Columns are found by their headings, under the names that spreadsheets and directories commonly use.
A cell that cannot be read with certainty is never guessed at: its row is reported as a problem, and
reading goes on, so that all such rows are found at once.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from govprint.accounting.models import Period
from govprint.accounting.quota import MEASURES
from govprint.directory.tables import Unreadable, read_table
from govprint.ipp.codes import MAX_INTEGER
from govprint.people.models import UPN_PATTERN, normalize_upn

# The headings that can name each field, compared by their letters alone. Each string is a tier of
# headings that mean the same. Of a field's tiers, the first that is in the file wins.
_HEADINGS = {
    "upn": [
        "upn userprincipalname",
        "email emailaddress mail workemail workemailaddress",
        "username",
    ],
    "name": ["displayname", "name fullname"],
    "first_name": ["firstname givenname forename"],
    "last_name": ["lastname surname familyname sn"],
    "groups": ["groups group memberof"],
    "active": ["active isactive enabled accountenabled"],
    "impressions": ["quota impressions"],
    "color_impressions": ["colourquota colorquota colourimpressions colorimpressions"],
    "guest_impressions": ["guestquota guestimpressions"],
    "period": ["period quotaperiod"],
}
_ACTIVE = dict.fromkeys(("yes", "y", "true", "1", "active", "enabled"), True) | dict.fromkeys(
    ("no", "n", "false", "0", "inactive", "disabled"), False
)
_PERIODS = {name: name for name in Period.values} | dict(
    zip(("daily", "weekly", "monthly", "yearly"), Period.values, strict=True)
)
# One LDAP distinguished name, such as CN=Post room,OU=Groups,DC=example. It captures the first CN.
_COMMON_NAME = re.compile(
    r"CN=((?:\\.|[^,;\\])+)(?:,\s*(?:CN|OU|DC|O)=(?:\\.|[^,;\\])+?(?=[,;|\n]|\s+CN=|$))+", re.I
)


@dataclass
class Record:
    """What one row says of a person, or with no UPN of a group.

    None means that the file does not say. `limits` differs: it has a key for each quota column in
    the file, and None there is an empty cell, which removes that limit.
    """

    row: int = field(compare=False)
    upn: str
    name: str | None
    groups: list[str] | None
    active: bool | None
    limits: dict[str, int | None]
    period: str | None


@dataclass
class Records:
    """The records of a whole file, with its problems and a note of how it was read."""

    records: list[Record]
    problems: list[str]
    read_as: str
    ignored_columns: list[str]


def read_records(data: bytes) -> Records:
    """Reads a file's records. A row may repeat an earlier one, but may not disagree with it."""
    table = read_table(data, _score)
    columns = _columns(table.header)
    ignored = [name for at, name in enumerate(table.header) if name and at not in columns.values()]
    width = max(at for at, name in enumerate(table.header) if name) + 1
    # What may separate thousands. Where semicolons part the cells, a comma is a decimal point.
    thousands = "[ \u202f']" if "semicolons" in table.read_as else "[, \u202f']"
    seen: dict[str, Record] = {}
    problems = []
    for number, cells in table.rows:
        try:
            if any(cells[width:]):
                raise ValueError("it has more cells than the header. Put quotes around a list")
            said = {name: cells[at] if at < len(cells) else "" for name, at in columns.items()}
            record = _record(number, said, thousands)
            key = record.upn or str(record.groups).casefold()
            if (earlier := seen.setdefault(key, record)) != record:
                raise ValueError(f"it disagrees with row {earlier.row} about {key}")
        except ValueError as error:
            problems.append(f"Row {number}: {error}.")
    return Records(list(seen.values()), problems, table.read_as, ignored)


def _letters(heading: str) -> str:
    """Returns a heading's letters in lower case, without any note in square brackets."""
    return re.sub(r"\[.*?\]|[^a-z]", "", heading.casefold())


_KNOWN = {name: key for key, tiers in _HEADINGS.items() for name in " ".join(tiers).split()}


def _score(cells: list[str]) -> int:
    """Counts the fields that a row names as a header. Without a UPN or groups, it scores 0."""
    found = {_KNOWN.get(_letters(cell)) for cell in cells} - {None}
    return len(found) if found & {"upn", "groups"} else 0


def _columns(header: list[str]) -> dict[str, int]:
    """Returns the position of each field's column."""
    columns: dict[str, int] = {}
    for key, tiers in _HEADINGS.items():
        for tier in tiers:
            found = [at for at, heading in enumerate(header) if _letters(heading) in tier.split()]
            if len(found) > 1:
                both = " and ".join(f"“{header[at]}”" for at in found)
                raise Unreadable(f"The header has {both}, which mean the same. Keep one.")
            if found:
                columns[key] = found[0]
                break
    return columns


def _record(row: int, said: dict[str, str], thousands: str) -> Record:
    def optional(key: str, read: Callable[[str], Any]) -> Any:
        return read(said[key]) if said.get(key) else None

    full_name = said.get("name") or f"{said.get('first_name', '')} {said.get('last_name', '')}"
    record = Record(
        row,
        upn=optional("upn", _upn) or "",
        name=_line(full_name, "name", 255) or None,
        groups=_groups(said["groups"]) if "groups" in said else None,
        active=optional("active", lambda text: _one_of(text, _ACTIVE, "yes or no")),
        limits={
            measure: optional(measure, lambda text: _whole_number(text, thousands))
            for measure in MEASURES
            if measure in said
        },
        period=optional("period", lambda text: _one_of(text, _PERIODS, "day, week, month or year")),
    )
    if not record.upn and (record.name or len(record.groups or ()) != 1):
        raise ValueError("it has no UPN. Only a row for one group, with no name, can do without")
    return record


def _upn(text: str) -> str:
    upn = normalize_upn(text)
    if (
        not re.match(UPN_PATTERN, upn)
        or len(upn) > 255
        or not upn.isprintable()
        or set(upn) & set(',;<>"')
    ):
        raise ValueError(f"“{text[:80]}” is not a UPN like name@example.org")
    return upn


def _line(text: str, what: str, most: int) -> str:
    """Returns the text as one line with single spaces, or raises ValueError."""
    if "\n" in text or "\r" in text:
        raise ValueError(f"its {what} runs over several lines. Look for a stray quote")
    line = " ".join(text.split())
    if len(line) > most or re.search("[\x00-\x1f\x7f-\x9f]", line):
        raise ValueError(f"its {what} is over {most} characters, or has a control character")
    return line


def _groups(text: str) -> list[str]:
    """Returns the distinct group names in a cell.

    Commas part them only if the cell has no semicolon, bar or line break.
    """
    if text[:3].upper() == "CN=":  # As Active Directory lists them.
        names = [re.sub(r"\\(.)", r"\1", name) for name in _COMMON_NAME.findall(text)]
    elif "@" in text and "\n" in text:
        raise ValueError("its groups run into the next row. Look for a stray quote")
    else:
        names = re.split(r"[;|\r\n]" if re.search(r"[;|\n]", text) else ",", text)
    tidy = (_line(name, "group", 150) for name in names)
    return sorted({name.casefold(): name for name in tidy if name}.values(), key=str.casefold)


def _one_of(text: str, meanings: dict[str, Any], advice: str) -> Any:
    if text.casefold() not in meanings:
        raise ValueError(f"“{text[:80]}” should be {advice}")
    return meanings[text.casefold()]


def _whole_number(text: str, thousands: str) -> int:
    """Reads a number such as 1500, 1,500, 1500.00 or 1.5E+3, or raises ValueError."""
    # Digits of any script become ASCII. NFKC would also make a digit of a footnote's mark.
    text = re.sub(r"\d", lambda digit: str(int(digit[0])), text)
    if re.fullmatch(r"[0-9]([.,][0-9]{1,15})?[Ee]\+?0?[0-9]", text):  # As Excel may write it.
        value = Decimal(text.replace(",", "."))
        text = str(int(value)) if value == int(value) else text
    match = re.fullmatch(
        rf"\+?([0-9]{{1,10}}|[0-9]{{1,3}}(?:{thousands}[0-9]{{3}})+)(?:[.,]00?)?", text
    )
    number = int(re.sub(r"\D", "", match[1])) if match else -1
    if not 0 <= number <= MAX_INTEGER:
        raise ValueError(f"“{text[:80]}” is not clearly a whole number. Write it like 1500")
    return number
