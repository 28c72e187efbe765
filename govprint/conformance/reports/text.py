"""The report for a terminal. What to change comes last, where the reader's eye is."""

import textwrap
from collections.abc import Iterator

from govprint.conformance.checks import Verdict
from govprint.conformance.reports.report import Report, Result

WIDTH = 100
_LABELS = {
    Verdict.PASS: "pass",
    Verdict.FAIL: "FAIL",
    Verdict.NOT_TESTED: "not tested",
    Verdict.NOT_APPLICABLE: "n/a",
}


def as_text(report: Report, *, verbose: bool = False) -> str:
    """Returns the report. It shows the exchanges of failures, or if `verbose` of every check."""
    lines, stop = [report.title, report.subject], report.stopped
    for heading, results in report.sections:
        lines += ["", heading]
        reason = ""
        for result in results:
            check = result.check
            lines.append(
                f"  {_LABELS[result.verdict]:<11}{check.id:<6}{check.level:<4} {check.title}"
            )
            # A run that stops early leaves many checks with one reason, which is given at the end.
            is_cut_off = result.verdict == Verdict.NOT_TESTED and bool(stop)
            is_said = result.summary == reason or (is_cut_off and result.summary.endswith(stop))
            if verbose or (result.verdict != Verdict.PASS and not is_said):
                lines.append(_wrapped(result.summary, 24))
            if verbose:
                lines += _indented(exchanges_as_text(result), 24)
            reason = result.summary
    if report.readings:
        lines += ["", "How it reads the paper"]
        lines += ["  -" + _wrapped(reading, 4)[3:] for reading in report.readings]
    if report.failures:
        lines += ["", "What to change"]
    for result in report.failures:
        check = result.check
        lines += ["", f"  {check.id} {check.title} ({check.clause}; {check.level})"]
        lines += [_wrapped(f"Found: {result.summary}", 4), _wrapped(f"Change: {check.remedy}", 4)]
        lines += _indented(exchanges_as_text(result), 4)
    if report.stopped:
        lines += ["", _wrapped(f"The run ended early. {report.stopped}", 0)]
    return "\n".join([*lines, "", report.totals, report.conclusion, ""])


def exchanges_as_text(result: Result) -> Iterator[str]:
    for sent, answer in result.exchanges:
        yield from (f"> {line}" for line in sent.split("\n"))
        yield from (f"< {line}" for line in answer.split("\n"))


def _indented(lines: Iterator[str], by: int) -> list[str]:
    return [" " * by + line for line in lines]


def _wrapped(text: str, indent: int) -> str:
    wrapped = textwrap.fill(text, WIDTH - indent, break_long_words=False, break_on_hyphens=False)
    return textwrap.indent(wrapped, " " * indent)
