"""The report as one HTML page, which loads nothing and runs no script."""

from base64 import b64encode
from collections.abc import Iterator
from hashlib import sha256
from html import escape

from govprint.conformance.checks import Verdict
from govprint.conformance.reports.report import Report, Result

STYLE = """
body { margin: 0; font: 1rem/1.5 system-ui, sans-serif; color: #1b1f23; background: #fff; }
main { max-width: 62rem; margin: 0 auto; padding: 1rem 1rem 3rem; overflow-wrap: anywhere; }
h1 { font-size: 1.75rem; line-height: 1.2; margin-bottom: .25rem; }
h2 { font-size: 1.3rem; margin: 2.25rem 0 .5rem; }
h3 { font-size: 1rem; margin: 0; }
p { margin: .25rem 0; }
li { margin: .4rem 0; }
a, summary { color: #14508c; }
summary { cursor: pointer; padding: .15rem 0; width: fit-content; }
:focus-visible { outline: 3px solid #1b1f23; outline-offset: 2px; }
.quiet { color: #4d565e; font-size: .9rem; font-weight: 400; }
.conclusion { margin: 1.25rem 0; padding: .75rem 1rem; border-left: .5rem solid; }
.conclusion strong { font-size: 1.25rem; }
.check { display: grid; grid-template-columns: 8rem minmax(0, 1fr); gap: .25rem 1rem;
  align-items: start; padding: .7rem 0; border-top: 1px solid #cfd4d9; }
.verdict { margin: 0; padding: 0 .4rem; font-weight: 700; text-align: center; }
.pass, .will-roam { color: #0b5228; background: #e2f3e8; }
.fail, .will-not-roam { color: #8f1410; background: #fce7e5; }
.not-tested, .not-proved { color: #594300; background: #fff3cc; }
.not-applicable { color: #3d454c; background: #eceef0; }
.exchange { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: .5rem;
  margin: .5rem 0; }
pre { margin: 0; padding: .5rem; background: #f4f5f6; font-size: .8rem; white-space: pre-wrap; }
@media (max-width: 45rem) {
  .check, .exchange { grid-template-columns: minmax(0, 1fr); }
  .verdict { width: fit-content; }
}
"""
_STYLE_HASH = b64encode(sha256(STYLE.encode()).digest()).decode()
POLICY = (
    f"default-src 'none'; style-src 'sha256-{_STYLE_HASH}'; base-uri 'none'; form-action 'none'"
)


def as_page(report: Report) -> str:
    head = [
        '<!doctype html>\n<html lang="en-GB">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(report.title)}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n<main>",
    ]
    return "\n".join([*head, *_summary(report), *_sections(report), "</main>\n</body>\n</html>\n"])


def _summary(report: Report) -> Iterator[str]:
    when = f"{report.made_at.day} {report.made_at:%B %Y at %H:%M} UTC"
    yield f"<h1>{escape(report.title)}</h1>"
    yield f'<p class="quiet">{escape(report.subject)}. Tested on {when}.</p>'
    yield f'<div class="conclusion {report.outcome.name.lower().replace("_", "-")}">'
    yield f"<p><strong>{escape(report.conclusion)}</strong></p>\n<p>{report.totals}</p>"
    if report.stopped:
        yield f"<p>The run ended early. {escape(report.stopped)}</p>"
    yield "</div>"
    changes = [
        f'<a href="#check-{each.check.id}">{each.check.id} {escape(each.check.title)}</a>. '
        f"{escape(each.check.remedy)}"
        for each in report.failures
    ]
    yield from _list("What to change", changes)
    yield from _list("How it reads the paper", [escape(each) for each in report.readings])


def _list(heading: str, items: list[str]) -> Iterator[str]:
    if items:
        yield from (f"<h2>{heading}</h2>\n<ul>", *(f"<li>{item}</li>" for item in items), "</ul>")


def _sections(report: Report) -> Iterator[str]:
    for heading, results in report.sections:
        yield f"<h2>{escape(heading)}</h2>"
        for result in results:
            yield from _check(result)


def _check(result: Result) -> Iterator[str]:
    check, verdict = result.check, result.verdict
    yield f'<div class="check" id="check-{check.id}">'
    yield f'<p class="verdict {verdict.replace(" ", "-")}">{verdict.capitalize()}</p>\n<div>'
    yield f"<h3>{check.id} {escape(check.title)}</h3>"
    yield f'<p class="quiet">{escape(check.clause)}. {check.level} level.</p>'
    yield f"<p>{escape(result.summary)}</p>"
    if verdict == Verdict.FAIL:
        yield f"<p><strong>What to change:</strong> {escape(check.remedy)}</p>"
    if result.exchanges:
        yield "<details open>" if verdict == Verdict.FAIL and not check.parts else "<details>"
        yield f"<summary>What was sent and what came back in {check.id}</summary>"
        for sent, answer in result.exchanges:
            yield f'<div class="exchange">\n<div><p class="quiet">Sent</p><pre>{escape(sent)}</pre>'
            yield f'</div>\n<div><p class="quiet">Came back</p><pre>{escape(answer)}</pre></div>'
            yield "</div>"
        yield "</details>"
    yield "</div>\n</div>"
