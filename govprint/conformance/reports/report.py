"""The results of a run, and its conclusion.

All of a peer's text passes through `Secrets` here, so the formats need only their own escaping.
"""

from collections import Counter
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import IntEnum
from functools import cache
from itertools import groupby

from govprint.conformance.checks import SECTIONS, Check, Finding, Level, Verdict, listed
from govprint.conformance.exchanges import Exchange
from govprint.conformance.redaction import Secrets
from govprint.conformance.reports.transcript import describe

MOST_EXCHANGES = 6


class Outcome(IntEnum):
    """The command's exit status. Status 2 is for a mistake in its options."""

    WILL_ROAM = 0
    WILL_NOT_ROAM = 1
    NOT_PROVED = 3


@dataclass(frozen=True)
class Result:
    check: Check
    verdict: Verdict
    summary: str
    exchanges: list[tuple[str, str]]
    """What was sent and what came back, for each exchange."""


@dataclass(frozen=True)
class Report:
    role: str
    """"Home Service" or "Guest Service"."""
    subject: str
    level: Level
    results: list[Result]
    readings: list[str]
    """The fair readings of the paper that the product takes, which its partners must know."""
    stopped: str
    """Why the run ended early, if it did."""
    made_at: datetime

    @property
    def title(self) -> str:
        return f"GovPrint conformance of a {self.role}, at {self.level} level"

    @property
    def sections(self) -> list[tuple[str, list[Result]]]:
        grouped = groupby(self.results, key=lambda result: result.check.section)
        return [(SECTIONS[section], list(results)) for section, results in grouped]

    @property
    def failures(self) -> list[Result]:
        """The failed checks, without those that only repeat another's failure."""
        return [r for r in self.results if r.verdict == Verdict.FAIL and not r.check.parts]

    @property
    def unproved(self) -> list[Result]:
        return [r for r in self.results if r.check.essential and r.verdict == Verdict.NOT_TESTED]

    @property
    def outcome(self) -> Outcome:
        if self.failures:
            return Outcome.WILL_NOT_ROAM
        return Outcome.NOT_PROVED if self.unproved or self.stopped else Outcome.WILL_ROAM

    @property
    def totals(self) -> str:
        counts = Counter(result.verdict for result in self.results)
        return (
            f"{counts[Verdict.PASS]} passed, {counts[Verdict.FAIL]} failed, "
            f"{counts[Verdict.NOT_TESTED]} not tested, "
            f"{counts[Verdict.NOT_APPLICABLE]} not applicable."
        )

    @property
    def conclusion(self) -> str:
        subject, level = f"this {self.role}", f"at {self.level} level"
        if self.failures:
            found = f"No: {subject} will not roam {level}, as it failed {_ids(self.failures)}."
            if self.stopped and any(each.check.tests_set_up for each in self.failures):
                found += " A wrong address, authority or secret fails in this way, so check those."
            return found
        if self.outcome == Outcome.NOT_PROVED:
            why = f"it could not test {_ids(self.unproved)}" if self.unproved else "it ended early"
            return f"The kit cannot tell whether {subject} will roam {level}, as {why}."
        untested = sum(result.verdict == Verdict.NOT_TESTED for result in self.results)
        some = "1 check was" if untested == 1 else f"{untested} checks were"
        return f"Yes: {subject} will roam {level}{f', though {some} not tested' * bool(untested)}."


def make_report(
    role: str,
    subject: str,
    level: Level,
    findings: list[tuple[Check, Finding]],
    readings: list[str],
    stopped: str,
    secrets: Secrets,
) -> Report:
    @cache
    def shown(exchange: Exchange) -> tuple[str, str]:
        return describe(exchange, secrets)

    results = [
        Result(
            check,
            finding.verdict,
            secrets.line(finding.summary),
            [shown(exchange) for exchange in finding.exchanges[:MOST_EXCHANGES]],
        )
        for check, finding in findings
    ]
    readings = [secrets.line(reading) for reading in dict.fromkeys(readings)]
    subject, stopped = secrets.line(subject), secrets.line(stopped)
    return Report(role, subject, level, results, readings, stopped, datetime.now(UTC))


def _ids(results: list[Result]) -> str:
    ids = [result.check.id for result in results]
    if len(ids) > 6:
        ids[5:] = [f"{len(ids) - 5} more"]
    return f"{'check' if len(ids) == 1 else 'checks'} {listed(ids)}"
