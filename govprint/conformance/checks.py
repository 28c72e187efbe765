"""What a check is, and how a list of them is run over the evidence.

A check is a function that reads a journey's evidence and does no I/O. It returns `Passed`, or
raises `Failed`, `NotTested` or `NotApplicable`. Its id names the row that it is for: 5.3 is the
third row of table 5, and a letter parts a row that asks for several things. E and S number the
requirements of the paper's sections on encoding and on security.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, ClassVar, Generic, TypeVar

from govprint.conformance.exchanges import Exchange

SECTIONS = {
    "1": "Table 1: the open standards",
    "2": "Table 2: the device authorization grant",
    "3": "Table 3: the IPP INFRA flow",
    "4": "Table 4: the IPP Client's operations",
    "5": "Table 5: the IPP Proxy's operations",
    "6": "Table 6: common attributes",
    "7": "Table 7: job attributes",
    "8": "Table 8: document attributes",
    "9": "Table 9: printer attributes",
    "10": "Table 10: events",
    "11": "Table 11: event attributes",
    "12": "Table 12: printing on a lesser printer",
    "N": "Notifications and subscriptions",
    "E": "Encoding and transport",
    "S": "Security",
}


class Level(StrEnum):
    MVP = "MVP"
    V1 = "V1"


class Verdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    NOT_TESTED = "not tested"
    NOT_APPLICABLE = "not applicable"


class Finding(Exception):
    """What a check found, in a sentence or two, with the exchanges that show it."""

    verdict: ClassVar[Verdict]

    def __init__(self, summary: str, *exchanges: Exchange) -> None:
        super().__init__(summary)
        self.summary = summary
        self.exchanges = tuple(dict.fromkeys(exchanges))


class Passed(Finding):
    verdict = Verdict.PASS


class Failed(Finding):
    verdict = Verdict.FAIL


class NotTested(Finding):
    verdict = Verdict.NOT_TESTED


class NotApplicable(Finding):
    verdict = Verdict.NOT_APPLICABLE


class Stopped(Exception):
    """A journey that cannot go on. The message is the reason for each check left untested."""


@dataclass(frozen=True)
class Check:
    id: str
    title: str
    remedy: str
    """What to change if it fails."""
    level: Level = Level.MVP
    essential: bool = False
    """Whether the kit can say nothing about roaming while this is untested."""
    judge: Callable[[Any], Passed] | None = None
    parts: tuple[str, ...] = ()
    """The checks that decide this one, for a row that repeats or sums up other rows."""
    tests_set_up: bool = False
    """Whether a wrong address, authority or secret fails it, however good the product is."""

    @property
    def section(self) -> str:
        return self.id.partition(".")[0]

    @property
    def row(self) -> int:
        return int(re.findall(r"\d+", self.id)[-1])

    @property
    def clause(self) -> str:
        if self.section.isdigit():
            return f"Table {self.section}, row {self.row}"
        return f"{SECTIONS[self.section]}, requirement {self.row}"


E = TypeVar("E")


class Checklist(Generic[E]):
    """Some of one role's checks. `E` is the type of that role's evidence."""

    def __init__(self) -> None:
        self.checks: list[Check] = []

    def add(
        self,
        id: str,
        title: str,
        remedy: str,
        level: Level = Level.MVP,
        *,
        essential: bool = False,
        tests_set_up: bool = False,
    ) -> Callable[[Callable[[E], Passed]], Callable[[E], Passed]]:
        def register(judge: Callable[[E], Passed]) -> Callable[[E], Passed]:
            self.checks.append(Check(id, title, remedy, level, essential, judge, (), tests_set_up))
            return judge

        return register

    def repeat(self, id: str, title: str, *parts: str, level: Level = Level.MVP) -> None:
        """Adds a row that is met when all of these other checks are."""
        self.checks.append(Check(id, title, "", level, parts=parts))


def in_order(*lists: Checklist[Any]) -> list[Check]:
    """Returns the checks of several lists in the order of the paper."""
    checks = (check for each in lists for check in each.checks)
    return sorted(checks, key=lambda c: (list(SECTIONS).index(c.section), c.row, c.id))


def judge_all(checks: list[Check], evidence: object, level: Level) -> list[tuple[Check, Finding]]:
    by_id = {check.id: check for check in checks}

    def judged(check: Check) -> tuple[Check, Finding]:
        if check.level == Level.V1 and level == Level.MVP:
            return check, NotApplicable("Only the V1 level needs this. Use --level v1 to test it.")
        if check.judge is None:
            return _summed(check, [judged(by_id[part]) for part in check.parts])
        try:
            return check, check.judge(evidence)
        except Finding as finding:
            return check, finding

    return [judged(check) for check in checks]


def _summed(check: Check, parts: list[tuple[Check, Finding]]) -> tuple[Check, Finding]:
    for kind in (Failed, NotTested):
        for part, finding in parts:
            if isinstance(finding, kind):
                summary = f"See {part.id}. {finding.summary}"
                return replace(check, remedy=part.remedy), kind(summary, *finding.exchanges)
    shown = [exchange for _, finding in parts for exchange in finding.exchanges[:1]]
    return check, Passed(f"Shown by {listed(check.parts)}.", *shown)


def listed(words: Iterable[object], joiner: str = "and") -> str:
    *most, last = [str(word) for word in words] or ["nothing"]
    return f"{', '.join(most)} {joiner} {last}" if most else last


def require(condition: object, problem: str, *exchanges: Exchange) -> None:
    if not condition:
        raise Failed(problem, *exchanges)


def succeeded(exchange: Exchange) -> Exchange:
    """Returns the exchange if its answer is an IPP success. Otherwise the check fails."""
    require(exchange.ok, exchange.outcome, exchange)
    return exchange
