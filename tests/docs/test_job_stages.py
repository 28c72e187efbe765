"""docs/job-stages.md is drawn from the state table. `TEST_REDRAW=1` draws it again."""

import os
import re

from govprint.jobs.models import Stage
from govprint.jobs.states import TABLE
from govprint.workflow.owed_work import ON_REACHING
from tests.support.tools import CHECKOUT

PAGE = CHECKOUT / "docs" / "job-stages.md"
LEFT_OUT = (Stage.CANCELED, Stage.ABORTED)


def diagram():
    arrows = [
        f"    {stage} --> {' & '.join(shown)}"
        for stage, row in TABLE.items()
        if (shown := [each for each in row.leads_to if each not in LEFT_OUT])
    ]
    return ["```mermaid", "flowchart TD", *arrows, "```"]


def table():
    def listed(names):
        return ", ".join(f"`{name}`" for name in names)

    rows = [["Stage", "People see", "IPP state", "Can lead to", "Work that is owed"], ["---"] * 5]
    for stage, row in TABLE.items():
        steps = listed(step.__name__ for step in ON_REACHING[stage])
        state = listed([row.state.keyword])
        rows.append([listed([stage]), stage.label, state, listed(row.leads_to), steps])
    return [f"| {' | '.join(cells)} |" for cells in rows]


def redrawn(text):
    for name, lines in (("diagram", diagram()), ("table", table())):
        block = "\n".join([f"<!-- {name} -->", "", *lines, "", f"<!-- /{name} -->"])
        text, count = re.subn(f"(?s)<!-- {name} -->.*<!-- /{name} -->", block, text)
        assert count == 1
    return text


def test_the_diagram_and_the_table_of_stages_are_current():
    if os.environ.get("TEST_REDRAW"):
        PAGE.write_text(redrawn(PAGE.read_text()))
    assert PAGE.read_text() == redrawn(PAGE.read_text()), "Run TEST_REDRAW=1 ./run test tests/docs"
