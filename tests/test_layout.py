"""A newcomer can guess where things are."""

import ast
import tomllib
from pathlib import Path

from tests.support.tools import CHECKOUT, project_files

SOURCE = {
    Path(name): text
    for name, text in project_files(".py").items()
    if name.startswith(("govprint/", "ipp_endpoint/", "portal/"))
    and not {"migrations", "management", "templatetags"} & set(Path(name).parts[:-1])
}
FOLDERS = {path.parent for path in SOURCE} - {Path("govprint")}


def test_every_folder_is_in_the_import_layers():
    settings = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())
    layered = {
        Path(*filter(None, f"{container}.{name}".split(".")))
        for contract in settings["tool"]["importlinter"]["contracts"]
        for container in contract.get("containers", [""])
        for layer in contract.get("layers", [])
        for name in layer.split()
    }
    # An app's own admin/, models/ or drivers/ is one module that has been split, and has its layer.
    split = {folder for folder in FOLDERS if folder.name in ("admin", "models", "drivers")}
    assert FOLDERS - split - layered == {Path("govprint/documents/sandboxed")}  # It has its own.


def test_every_folder_of_tests_mirrors_one_of_the_source():
    of_the_whole = {".", "docs", "faults", "fuzz", "promises", "system"}
    mirrored = {str(folder).removeprefix("govprint/") for folder in FOLDERS}
    tests = CHECKOUT / "tests"
    tested = {str(path.parent.relative_to(tests)) for path in tests.rglob("test_*.py")}
    assert tested - of_the_whole - mirrored == set()


def test_every_module_opens_by_saying_what_it_holds():
    assert [path for path, text in SOURCE.items() if not ast.get_docstring(ast.parse(text))] == []
