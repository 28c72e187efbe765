"""Old names behave as the new ones do. tests/promises checks that none of them is missing."""

import ast
import re
import subprocess
import sys
from importlib import import_module
from pkgutil import resolve_name

import pikepdf
import pytest

from govprint.compat.table import MEMBERS, MODULES, NAMES
from govprint.documents.scratch import Scratch
from govprint.jobs import states
from govprint.jobs.models import Stage
from govprint.printers.models import Queue
from govprint.server.application import Application
from tests.support import pdfs
from tests.support.service import hold
from tests.support.tools import CHECKOUT, project_files

MAY_USE_OLD_NAMES = (
    "govprint/compat/",
    "tests/compat/",
    "tests/promises/",
    "docs/compatibility.md",
)
OLD_NAMES = {
    f"{MODULES.get(old.split(':')[0], old.split(':')[0])}.{old.split(':')[1]}" for old in NAMES
}


def python(*arguments):
    return subprocess.run(
        [sys.executable, *arguments], cwd=CHECKOUT, capture_output=True, text=True
    )


def dotted_names_in(source):
    """Yields each name that a module imports, and each attribute that it takes of one."""
    nodes, imported = list(ast.walk(ast.parse(source))), {}
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            imported |= {
                each.asname or each.name: f"{node.module}.{each.name}" for each in node.names
            }
    yield from imported.values()
    for node in nodes:
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            yield f"{imported.get(node.value.id)}.{node.attr}"


def test_nothing_of_ours_uses_an_old_name():
    dotted = "|".join(re.escape(old) for old in MODULES)
    paths = "|".join(re.escape(old.replace(".", "/") + ".py") for old in MODULES)
    old_module = re.compile(rf"\b(?:{dotted}|{paths}|govprint\.compat)\b")
    found = []
    for name, text in project_files(".py", ".md", ".html", ".yaml", ".service", ".conf").items():
        if not name.startswith(MAY_USE_OLD_NAMES):
            used = list(dotted_names_in(text)) if name.endswith(".py") else []
            old = {*old_module.findall(" ".join([text, *used])), *OLD_NAMES.intersection(used)}
            found += [f"{name}: {each}" for each in old]
    assert found == ["govprint/__init__.py: govprint.compat"]


def test_an_old_module_is_the_new_one_and_has_left_no_file():
    for old, new in MODULES.items():
        assert import_module(old) is import_module(new)
        assert import_module(old).__spec__.name == new
        assert not (CHECKOUT / f"{old.replace('.', '/')}.py").exists()


def test_an_old_name_is_the_new_thing():
    for old, new in NAMES.items():
        assert resolve_name(old) is resolve_name(new)
    assert all(resolve_name(old) for old in MEMBERS)


@pytest.mark.parametrize(
    "program",
    [
        "from govprint import sealing; sealing.new_secret()",
        "import govprint.durable_files; govprint.durable_files.write_file",
        "from govprint.ipp.client import *; http_client, Client",
        "import ipp_endpoint.inflating",
        "import importlib.util; assert importlib.util.find_spec('portal.requests')",
    ],
)
def test_an_old_import_works_as_a_programs_first(program):
    finished = python("-W", "error", "-c", program)
    assert (finished.returncode, finished.stderr) == (0, "")


def test_a_moved_module_can_still_be_run():
    assert "main() missing 3 required" in python("-m", "govprint.server.watching").stderr


def test_a_name_that_never_existed_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        import_module("govprint.jobs.cupboards")
    assert not hasattr(states, "on_leaving")


def test_a_programs_own_followers_are_still_called(owner, monkeypatch):
    monkeypatch.setattr(states, "stage_listeners", list(states.stage_listeners))
    monkeypatch.setattr(states, "progress_listeners", list(states.progress_listeners))
    heard = []
    states.on_reaching(Stage.HELD, Stage.CANCELED)(lambda job: heard.append(job.stage))
    states.on_progress(lambda job: heard.append("progress"))
    job = hold(owner)
    states.amend(job, "job-progress", state_message="Waiting")
    states.move(job, Stage.CANCELED)
    assert heard == ["held", "progress", "canceled"]


def test_queues_are_still_found_by_their_paths(lobby):
    queue_at = resolve_name("govprint.printers.queues:queue_at")
    for kind, path in Queue.PATHS.items():
        assert queue_at(path).kind == kind
    assert queue_at(Queue.DIRECT_PREFIX + "lobby").printer == lobby
    assert [queue_at(each) for each in ("/ipp/print/1", "/ipp/printers/none", "/", "")] == [
        None
    ] * 4


def test_renamed_members_are_still_read_and_given_by_their_old_names():
    ipp = Application().ipp
    assert (ipp.waiters, ipp.quiet_waits, ipp.recent_answers) == tuple(vars(ipp.shared).values())
    fields = dict.fromkeys(["owner", "name", "template", "hold", "joining"])
    asked = resolve_name("ipp_endpoint.job_requests:JobRequest")(**fields, keeping="saved")
    assert asked.keeping == asked.save == "saved"


def test_the_sandboxs_form_functions_still_answer():
    pdf = pdfs.opened(pdfs.make_pdf(3, color=[1, 2]))
    field = pdf.make_indirect(pikepdf.Dictionary(Subtype=pikepdf.Name.Widget))
    pdf.Root.AcroForm = pikepdf.Dictionary(Fields=[field])
    pdf.pages[1].Annots = [None, field]
    pdf.pages[2].Annots = 7
    old = "govprint.documents.sandboxed"
    assert resolve_name(f"{old}.flattening:form_pages")(pdf) == [2]
    with Scratch.create([pdfs.saved(pdf)]) as file:
        assert resolve_name(f"{old}.color:color_form_pages")(file, [2, 3]) == {2}
