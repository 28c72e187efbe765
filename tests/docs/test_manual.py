"""What the manual points to is there."""

import re
from importlib import import_module
from pathlib import Path

from tests.support.tools import CHECKOUT, project_files

PAGES = project_files(".md")
OUR_PATH = r"(?:govprint|ipp_endpoint|portal|templates|tests|docs|deploy)/[\w./@-]*"


def anchors_in(path):
    headings = re.findall(r"(?m)^#+ (.*)", path.read_text())
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for name, text in PAGES.items():
        for link in re.findall(r"\]\((?!http)([^)]+)\)", text):
            file, _, anchor = link.partition("#")
            path = CHECKOUT / Path(name).parent / (file or Path(name).name)
            if not path.exists() or (anchor and anchor not in anchors_in(path)):
                broken.append(f"{name}: {link}")
    assert broken == []


def test_the_readme_lists_every_page():
    assert [name for name in PAGES if f"]({name})" not in PAGES["README.md"]] == ["README.md"]


def test_every_file_that_a_page_or_a_comment_names_exists():
    """A template may be named from inside `templates/`."""
    sources = {name: text for name, text in project_files(".py").items() if "tests/" not in name}
    missing = [
        f"{name}: {path}"
        for name, text in (PAGES | sources).items()
        for path in re.findall(rf"`({OUR_PATH})`", text)
        if not any((CHECKOUT / inside / path).exists() for inside in ("", "templates"))
    ]
    assert missing == []


def test_every_function_that_a_page_points_to_is_in_the_file_that_it_names():
    pointer = r"`(\w+)`\s+in\s+`((?:govprint|ipp_endpoint|portal)/[\w/]+)\.py`"
    pointers = [each for text in PAGES.values() for each in re.findall(pointer, text)]
    assert len(pointers) > 10
    modules = {path: import_module(path.replace("/", ".")) for _, path in pointers}
    assert [(name, path) for name, path in pointers if name not in vars(modules[path])] == []


def test_every_setting_has_its_row():
    source = (CHECKOUT / "govprint" / "settings.py").read_text()
    read = set(re.findall(r'env\.\w+\(\s*"([A-Z0-9_]+)"', source))
    assert len(read) > 50
    assert {name for name in read if f"`{name}`" not in PAGES["docs/settings.md"]} <= {
        "SERVICE_KEY_FILE"  # Every secret has such a twin, which the page says once.
    }
