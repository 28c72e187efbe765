"""Makes Python's imports follow `table.py`.

A finder at the front of `sys.meta_path` sees every import. For a module that has moved, it imports
the new one and registers it under the old name too. There is then one module with two names, so
its classes and its state are shared, and patching either patches both. For a module that has lost
a name, it lets Python load the module as usual, and then adds a fallback for that name. Nothing is
imported for an old name until a program asks for it.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pkgutil import resolve_name
from types import CodeType, ModuleType
from typing import Any

from govprint.compat.table import MEMBERS, MODULES, NAMES


def install() -> None:
    sys.meta_path.insert(0, _Finder())


class _Finder:
    def __init__(self) -> None:
        # For each of today's modules, the names that it has lost and where each is now.
        self._lost: dict[str, dict[str, str]] = {}
        for old, new in (NAMES | MEMBERS).items():
            module, name = old.split(":")
            self._lost.setdefault(MODULES.get(module, module), {})[name] = new

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in MODULES:
            alias: Any = _AliasLoader()
            return ModuleSpec(name, alias)
        if name in self._lost and (spec := PathFinder.find_spec(name, path, target)):
            self._restore_after_loading(spec.loader, self._lost[name])
            return spec
        return None

    def _restore_after_loading(self, loader: Any, lost: dict[str, str]) -> None:
        load = loader.exec_module

        def load_and_restore(module: ModuleType) -> None:
            load(module)
            _restore(module, lost)

        loader.exec_module = load_and_restore


class _AliasLoader:
    """Loads a moved module by putting its successor in its place in `sys.modules`."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MODULES[module.__name__])

    def get_code(self, name: str) -> CodeType:
        """Returns the successor's code, which is what `python -m` asks for."""
        successor: Any = find_spec(MODULES[name])
        code: CodeType = successor.loader.get_code(successor.name)
        return code


def _restore(module: ModuleType, lost: dict[str, str]) -> None:
    """Gives a module, and its classes, a fallback for each name that they have lost."""
    names = {name: new for name, new in lost.items() if "." not in name}
    for name in lost.keys() - names.keys():
        owner, member = name.split(".")
        setattr(getattr(module, owner), member, _Member(lost[name]))

    def fall_back(name: str) -> Any:
        if name in names:
            return resolve_name(names[name])
        if name == "__all__":  # `from module import *` brought in the old names too.
            return [each for each in {**vars(module), **names} if not each.startswith("_")]
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = fall_back


class _Member:
    """Stands in a class for a constant or a property that is now in `wrappers.py`."""

    def __init__(self, target: str) -> None:
        self._target = target

    def __get__(self, instance: object, owner: type) -> Any:
        value = resolve_name(self._target)
        return value.__get__(instance, owner) if isinstance(value, property) else value
