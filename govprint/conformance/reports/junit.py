"""The report as JUnit XML, with a suite for each table and a case for each check."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from govprint.conformance.checks import Verdict
from govprint.conformance.reports.report import Report, Result
from govprint.conformance.reports.text import exchanges_as_text


def as_junit(report: Report) -> str:
    root = Element("testsuites", _counts(report.results), name=report.title)
    for heading, results in report.sections:
        when = f"{report.made_at:%Y-%m-%dT%H:%M:%S}"
        suite = SubElement(root, "testsuite", _counts(results), name=heading, timestamp=when)
        properties = SubElement(suite, "properties")
        for name, value in (("subject", report.subject), ("conclusion", report.conclusion)):
            SubElement(properties, "property", name=name, value=value)
        for result in results:
            _add_case(suite, result)
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'


def _add_case(suite: Element, result: Result) -> None:
    check = result.check
    name = f"{check.id} {check.title} ({check.level})"
    case = SubElement(suite, "testcase", name=name, classname=suite.attrib["name"])
    if result.verdict == Verdict.FAIL:
        SubElement(case, "failure", message=result.summary).text = f"Change: {check.remedy}"
    elif result.verdict != Verdict.PASS:
        SubElement(case, "skipped", message=f"{result.verdict.capitalize()}: {result.summary}")
    lines = [f"{check.clause}. {result.summary}", *exchanges_as_text(result)]
    SubElement(case, "system-out").text = "\n".join(lines)


def _counts(results: list[Result]) -> dict[str, str]:
    verdicts = [result.verdict for result in results]
    failures = verdicts.count(Verdict.FAIL)
    skipped = len(verdicts) - failures - verdicts.count(Verdict.PASS)
    counts = {"tests": len(verdicts), "failures": failures, "errors": 0, "skipped": skipped}
    return {name: str(count) for name, count in counts.items()}
