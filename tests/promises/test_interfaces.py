"""A program that was written against a release keeps working: nothing that it offered is lost."""

import inspect
import json
from pathlib import Path

import pytest

from tests.promises.interfaces import ATTRIBUTE, CLASS, VALUE, describe
from tests.support.tools import CHECKOUT

RECORDS = sorted(Path(__file__).parent.glob("*/interfaces.json"))


@pytest.fixture(scope="module", params=RECORDS, ids=lambda path: path.parent.name)
def released(request):
    return json.loads(request.param.read_text())


@pytest.fixture(scope="module")
def today(released):
    return describe(CHECKOUT, released["names"])


def still_serves(old, new):
    """Whether every use that the old shape allowed is still allowed, and means the same."""
    if new is None or old in (VALUE, ATTRIBUTE):
        return new is not None
    (old_kind, _, old_rest), (new_kind, _, new_rest) = old.partition("("), new.partition("(")
    if old == CLASS or old_kind != new_kind or not new_rest:
        return old == CLASS == new_kind
    before, after = (
        inspect.signature(eval(f"lambda {rest[:-1]}: 0")) for rest in (old_rest, new_rest)
    )
    try:
        return all(
            before.bind(*values, **keywords).arguments.items()
            <= after.bind(*values, **keywords).arguments.items()
            for values, keywords in calls_allowed_by(before)
        )
    except TypeError:
        return False


def calls_allowed_by(signature):
    """The shortest and longest calls, by position and by keyword. Each value is its own name."""
    every = list(signature.parameters.values())
    required = [p for p in every if p.default is p.empty and "VAR" not in p.kind.name]
    for given in (required, every):
        by_position = [p.name for p in given if "POSITIONAL" in p.kind.name]
        yield by_position, {p.name: p.name for p in given if p.name not in by_position}
        only_by_position = [p.name for p in given if p.kind == p.POSITIONAL_ONLY]
        yield only_by_position, {p.name: p.name for p in given if "KEYWORD" in p.kind.name}


def test_the_first_release_is_on_record():
    assert "9771de4" in [path.parent.name for path in RECORDS]


@pytest.mark.parametrize("kind", ["routes", "ipp", "commands", "settings", "tasks"])
def test_none_is_lost(released, today, kind):
    assert released[kind]
    assert set(released[kind]) - set(today[kind]) == set()


def test_every_module_can_be_imported(today):
    assert [module for module, names in today["names"].items() if names is None] == []


def test_every_name_can_be_used_as_it_was(released, today):
    broken = [
        f"{module}.{name} was {old} and is {new}"
        for module, names in released["names"].items()
        for name, old in names.items()
        if not still_serves(old, new := (today["names"][module] or {}).get(name))
    ]
    assert broken == []


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("def(a, b=...)", "def(a, b=..., c=..., *, d=...)", True),
        ("def(a)", "def(a=...)", True),
        ("def(a, /)", "def(a)", True),
        ("def(*, a)", "def(a)", True),
        ("class", "class(a=...)", True),
        ("def(a)", None, False),
        ("value", None, False),
        ("def(a)", "value", False),
        ("def(a)", "async(a)", False),
        ("def(a)", "def(b)", False),
        ("def(a)", "def(a, b)", False),
        ("def(a)", "def(*, a)", False),
        ("def(a)", "def(a, /)", False),
        ("def(a, b)", "def(b, a)", False),
        ("def(a=...)", "def(a)", False),
        ("def(a, b=...)", "def(a)", False),
        ("def(a, **more)", "def(a)", False),
        ("def(a, *more)", "def(a)", False),
        ("class(a)", "class", False),
    ],
)
def test_a_signature_may_grow_but_not_change(old, new, expected):
    assert still_serves(old, new) == expected
