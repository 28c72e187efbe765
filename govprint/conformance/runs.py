"""One run in each role: the journey, then the checks, then the report."""

from pathlib import Path

from govprint.conformance.checks import Level, judge_all
from govprint.conformance.guest import checklist as guest_checklist
from govprint.conformance.guest.fetch_checks import readings
from govprint.conformance.guest.journey import examine_guest
from govprint.conformance.guest.set_up import SetUp
from govprint.conformance.home import checklist as home_checklist
from govprint.conformance.home.journey import examine_home
from govprint.conformance.home.target import Target
from govprint.conformance.operators import Operator
from govprint.conformance.redaction import Secrets
from govprint.conformance.reports.report import Report, make_report
from govprint.conformance.timing import Timing


def run_home(
    target: Target, level: Level, operator: Operator, timing: Timing, known: Secrets, folder: Path
) -> Report:
    seen = examine_home(target, level, operator, timing, known, folder)
    findings = judge_all(home_checklist.CHECKS, seen, level)
    subject = f"The home at {target.url}"
    return make_report("Home Service", subject, level, findings, seen.readings, seen.stopped, known)


def run_guest(
    set_up: SetUp, level: Level, operator: Operator, timing: Timing, known: Secrets, folder: Path
) -> Report:
    seen = examine_guest(set_up, level, operator, timing, known, folder)
    # A request that was under way when the listener stopped must not change the record now.
    with seen.changed:
        findings, chosen = judge_all(guest_checklist.CHECKS, seen, level), readings(seen)
    agents = (each.request.headers.get("user-agent") for each in seen.exchanges)
    agent = next((f", as {agent}" for agent in agents if agent), "")
    subject = f"The guest that called the kit at {seen.url}{agent}"
    return make_report("Guest Service", subject, level, findings, chosen, seen.stopped, known)
