"""Brings people, groups and quotas into line with a file: all of it, or none.

An import has three steps. `tables.py` reads the file as rows of text, and `records.py` reads each
row as a `Record`. `_Plan` then compares the records with the database, and lists the writes that
are needed. A preview stops there. A real import makes its plan afresh, and carries it out in the
same transaction if no row has a problem.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.contrib.auth.models import Group
from django.db import transaction

from govprint.accounting.models import Period, Quota
from govprint.accounting.quota import MEASURES
from govprint.audit.models import Action
from govprint.audit.trail import record
from govprint.backends.batches import ROWS_IN_A_QUERY, slices
from govprint.directory.leavers import end_access
from govprint.directory.records import Record, read_records
from govprint.directory.roles import roles
from govprint.people.models import Person

Membership = Person.groups.through


@dataclass
class Outcome:
    """What an import did, or would do, and the problems that stop it."""

    read_as: str
    ignored_columns: list[str]
    problems: list[str]
    counts: Counter[str] = field(default_factory=Counter)
    changes: list[str] = field(default_factory=list)
    """One line for each row that changes something."""

    @property
    def summary(self) -> str:
        parts = [f"{what}: {count:,}" for what, count in self.counts.items()]
        return "; ".join(parts) or "Nothing to change"


def import_people(data: bytes, *, author: object = "", apply: bool = False) -> Outcome:
    """Imports a CSV file or a workbook. Raises Refusal if it cannot be read as a table.

    Without `apply`, or if any row has a problem, it only says what it would do.
    """
    read = read_records(data)
    outcome = Outcome(read.read_as, read.ignored_columns, read.problems)
    if not apply:
        _Plan(read.records, outcome)
        return outcome
    with transaction.atomic():
        plan = _Plan(read.records, outcome)
        if not outcome.problems:
            plan.carry_out()
            record(Action.ADMIN_CHANGE, author, f"Imported people. {outcome.summary}.")
    return outcome


class _Plan:
    """The writes that some records call for. Making a plan fills in `outcome` and saves nothing.

    It loads every person, group and quota first, and writes in bulk, so that no row of the file
    needs a query of its own.
    """

    def __init__(self, records: list[Record], outcome: Outcome) -> None:
        self._outcome = outcome
        self._people = {person.upn: person for person in Person.objects.all()}
        self._groups = {group.name.casefold(): group for group in Group.objects.all()}
        self._roles = {role.name.casefold() for role in roles()}
        self._memberships: defaultdict[int, dict[str, int]] = defaultdict(dict)
        for pk, person, group in Membership.objects.values_list("pk", "person", "group__name"):
            self._memberships[person][group.casefold()] = pk
        self._quotas: defaultdict[tuple[Any, Any], list[Quota]] = defaultdict(list)
        for quota in Quota.objects.filter(is_shared=False).order_by("pk"):
            self._quotas[quota.person_id, quota.group_id].append(quota)

        # Rows are created in this order, so that each exists before another refers to it.
        self._new: dict[Any, list[Any]] = {Group: [], Person: [], Membership: [], Quota: []}
        self._gone: dict[Any, list[int]] = {Membership: [], Quota: []}
        self._changed: list[Person] = []
        self._leaving: list[int] = []
        for each in records:
            self._done: list[str] = []
            try:
                (self._plan_person if each.upn else self._plan_group)(each)
            except ValueError as error:
                outcome.problems.append(f"Row {each.row}: {error}.")
            if self._done:
                subject = each.upn or ", ".join(each.groups or ())
                outcome.changes.append(f"{subject}: {'; '.join(self._done)}")

    def carry_out(self) -> None:
        for model, ids in self._gone.items():
            for batch in slices(ids):
                model.objects.filter(pk__in=batch).delete()
        for model, rows in self._new.items():
            model.objects.bulk_create(rows, batch_size=ROWS_IN_A_QUERY)
        # Every one of these exists, so the insert conflicts and acts as a bulk update.
        Person.objects.bulk_create(
            self._changed,
            batch_size=ROWS_IN_A_QUERY,
            update_conflicts=True,
            unique_fields=["id"],
            update_fields=["name", "is_active"],
        )
        for batch in slices(self._leaving):
            end_access(batch)

    def _note(self, kind: str, detail: str) -> None:
        """Counts one change for the summary, and describes it in the present row's line."""
        self._outcome.counts[kind] += 1
        self._done.append(detail)

    def _plan_person(self, said: Record) -> None:
        person = self._people.get(said.upn)
        if person is None:
            person = Person(upn=said.upn, name=said.name or "", is_active=said.active is not False)
            person.password = UNUSABLE_PASSWORD_PREFIX
            self._new[Person].append(person)
            state = "" if person.is_active else ", inactive"
            name = f", “{person.name}”" if person.name else ""
            self._note("People added", f"new{name}{state}")
        else:
            self._plan_details(person, said)
        if said.groups is not None:
            self._plan_memberships(person, said.groups)
        self._plan_quota(said, person, None)

    def _plan_details(self, person: Person, said: Record) -> None:
        if said.name not in (None, person.name):
            person.name = said.name or ""
            self._note("People renamed", f"renamed “{person.name}”")
        if said.active not in (None, person.is_active):
            if person.is_superuser:
                raise ValueError(f"{person} is a superuser, whom a file cannot turn on or off")
            person.is_active = bool(said.active)
            if person.is_active:
                self._note("People reactivated", "reactivated")
            else:
                self._leaving.append(person.pk)
                self._note("People deactivated", "deactivated, losing their waiting jobs")
        if self._done:
            self._changed.append(person)

    def _plan_memberships(self, person: Person, names: list[str]) -> None:
        """Plans to make `names` the person's only groups, apart from any roles that they have."""
        current = self._memberships[person.pk] if person.pk else {}
        for name in names:
            if name.casefold() not in current:
                group = self._group(name)
                self._new[Membership].append(Membership(person=person, group=group))
                self._note("Memberships added", f"joins {group}")
        for key in sorted(current.keys() - {name.casefold() for name in names} - self._roles):
            self._gone[Membership].append(current[key])
            self._note("Memberships removed", f"leaves {self._groups[key]}")

    def _plan_group(self, said: Record) -> None:
        for name in said.groups or ():
            self._plan_quota(said, None, self._group(name))

    def _group(self, name: str) -> Group:
        """Returns the group of this name, planning to make it if it is new. A role is refused."""
        key = name.casefold()
        if key in self._roles:
            raise ValueError(f"“{name}” is a role, which a file cannot give. Use admin")
        if key not in self._groups:
            self._groups[key] = Group(name=name)
            self._new[Group].append(self._groups[key])
            self._note("Groups added", f"new group {name}")
        return self._groups[key]

    def _plan_quota(self, said: Record, person: Person | None, group: Group | None) -> None:
        """Plans to replace a person's or group's quota, keeping limits that have no column."""
        if not said.limits:
            return
        key = (person and person.pk, group and group.pk)
        current = self._quotas.get(key, []) if any(key) else []
        if len(current) > 1:
            raise ValueError("it has several quotas, which one row cannot replace. Use admin")
        before = current[0] if current else Quota()
        limits = {measure: getattr(before, measure) for measure in MEASURES} | said.limits
        period = said.period or before.period or Period.MONTH
        if period == before.period and all(getattr(before, m) == limits[m] for m in limits):
            return
        self._gone[Quota] += [quota.pk for quota in current]
        set_limits = [f"{most:,} {MEASURES[m]}" for m, most in limits.items() if most is not None]
        if set_limits:
            self._new[Quota].append(Quota(person=person, group=group, period=period, **limits))
            self._note("Quotas set", f"{' and '.join(set_limits)} a {period}")
        elif current:
            self._note("Quotas removed", "no quota")
