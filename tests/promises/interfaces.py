"""Describes everything that a program can rely on in one checkout of govprint.

The description is JSON: importable names with their signatures, routes, IPP operations, commands
with their flags, settings and task names. The command prints it:

    ./run tool python -m tests.promises.interfaces CHECKOUT [MODULE...]

Given some modules, it records the names of only those and their submodules. CONTRIBUTING.md has the
steps for a release. `test_interfaces.py` then describes today's code, and fails if anything
recorded is missing. The code is always described in a process of its own, so that the checkout's
modules are the ones imported, and so that the tests' own process never imports an old name.
"""

import ast
import inspect
import json
import os
import pkgutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import is_dataclass
from importlib import import_module
from pathlib import Path

PACKAGES = ("govprint", "ipp_endpoint", "portal")
VALUE, CLASS, ATTRIBUTE = "value", "class", "attribute"


def describe(checkout, names=None):
    """Describe a checkout. Given recorded `names`, look those up in place of listing its own."""
    with tempfile.TemporaryDirectory() as folder:
        inherited = {key: value for key, value in os.environ.items() if "GOVPRINT_" not in key}
        environment = {
            "PYTHONPATH": str(Path(checkout).absolute()),
            "DJANGO_SETTINGS_MODULE": "govprint.settings",
            "GOVPRINT_DATA_DIR": folder,
        }
        process = subprocess.run(
            [sys.executable, "-P", __file__, "--describe-this-process"],
            input=json.dumps(names).encode(),
            stdout=subprocess.PIPE,
            env=inherited | environment,
            check=True,
        )
    return json.loads(process.stdout)


def _describe_this_process(names):
    settings = _settings()  # This comes first, because it watches the settings being loaded.
    import_module("django").setup()
    return {
        "settings": settings,
        "tasks": _tasks(),
        "commands": _commands(),
        "routes": sorted(_routes(import_module("django.urls").get_resolver().url_patterns)),
        "ipp": _ipp(),
        "names": {module: _look_up(module, each) for module, each in (names or _names()).items()},
    }


def _settings():
    """List the environment variables that loading the settings reads."""
    environment, read = import_module("govprint.environment"), set()
    text = environment.text

    def noting(name, *default):
        read.add(environment.PREFIX + name)
        return text(name, *default)

    environment.text = noting
    import_module("govprint.settings")
    environment.text = text
    return sorted(read)


def _tasks():
    """List the tasks that a worker knows. Importing more modules first could hide a lost one."""
    return sorted(name for name in import_module("govprint.celery").app.tasks if "govprint" in name)


def _commands():
    management = import_module("django.core.management")
    parsers = {
        name: management.load_command_class(app, name).create_parser("govprint", name)
        for name, app in management.get_commands().items()
        if app.startswith(PACKAGES)
    }
    parsers["demo"] = import_module("govprint.demo.command")._parser()
    return sorted(
        f"{name} {word}"
        for name, parser in parsers.items()
        for action in parser._actions
        for word in action.option_strings or [action.dest.upper()]
    )


def _routes(patterns, prefix="/", namespace=""):
    """Yield `METHOD path name` for each route. The method is `*` unless it is in the REST API."""
    for each in patterns:
        path = prefix + str(each.pattern).removeprefix("^")
        if hasattr(each, "url_patterns"):
            inner = f"{each.namespace}:" if each.namespace else namespace
            yield from _routes(each.url_patterns, path, inner)
        else:
            for method in getattr(each.callback, "actions", None) or "*":
                yield f"{method.upper()} {path} {namespace}{each.name or ''}".strip()


def _ipp():
    """List each queue's path, and each operation with each kind of caller that may use it."""
    models = import_module("govprint.printers.models")
    queues = [
        models.Queue(kind="pull"),
        models.Queue(kind="infrastructure"),
        models.Queue(kind="direct", printer=models.Printer(slug="SLUG")),
    ]
    import_module("ipp_endpoint.operations")
    operations = import_module("ipp_endpoint.registry").OPERATIONS
    return [
        *(queue.uri for queue in queues),
        import_module("govprint.people.keys").queue_url("SECRET"),
        *sorted(f"{key.label} {role.name}" for key in operations for role in operations[key].roles),
    ]


def _names():
    """List, for each module, the public names that it defines and the members of its classes."""
    modules = list(PACKAGES)
    for package in PACKAGES:
        found = pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
        modules += [each.name for each in found]
    return {name: list(_names_in(import_module(name))) for name in sorted(modules)}


def _names_in(module):
    tree = ast.parse(Path(module.__file__).read_text())
    for name in sorted({*_defined(tree), *getattr(module, "__all__", ())}):
        yield name
        value = getattr(module, name, None)
        if inspect.isclass(value) and value.__module__ == module.__name__:
            yield from (f"{name}.{member}" for member in sorted(_members(value)))


def _defined(block):
    """Yield the public names that a module's or a class's own statements bind."""
    for node in ast.iter_child_nodes(block):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield from _public(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield from _public(node.id)
        elif isinstance(node, ast.Assign | ast.AnnAssign | ast.If | ast.Tuple):
            yield from _defined(node)


def _members(kind):
    """Return what a class and those of its bases that are ours define, or set on `self`."""
    members = set()
    for base in (base for base in kind.__mro__ if base.__module__.startswith(PACKAGES)):
        for node in ast.parse(Path(inspect.getfile(base)).read_text()).body:
            if isinstance(node, ast.ClassDef) and node.name == base.__name__:
                members |= {*_defined(node), *_set_on_self(node)}
    return members - {"Meta", "Media"}


def _set_on_self(node):
    for each in ast.walk(node):
        is_set = isinstance(each, ast.Attribute) and isinstance(each.ctx, ast.Store)
        if is_set and ast.unparse(each.value) == "self":
            yield from _public(each.attr)


def _public(name):
    return [] if name.startswith("_") else [name]


def _look_up(module_name, names):
    """Return the shape of each name that the module has, or None if there is no such module."""
    try:
        module = import_module(module_name)
    except ModuleNotFoundError:
        return None
    shapes = {}
    for name in names:
        outer, _, member = name.partition(".")
        with suppress(AttributeError):
            value = getattr(module, outer)
            shapes[name] = _shape_of_member(value, member) if member else _shape(value)
    return shapes


def _shape_of_member(kind, member):
    if not hasattr(kind, member) and member in _members(kind):
        return ATTRIBUTE
    # A method is described as an instance has it, without `self`.
    value = getattr(kind, member)
    is_method = inspect.isfunction(inspect.getattr_static(kind, member, None))
    shape = _shape(value.__get__(kind) if is_method else value)
    return ATTRIBUTE if shape == VALUE else shape


def _shape(value):
    """Return `def f(a, b=...)` or the like for what is called, and a single word for the rest."""
    if inspect.isclass(value):
        is_made_by_us = is_dataclass(value) or hasattr(value, "_fields") or _is_ours(value.__init__)
        return f"class{_parameters(value)}" if is_made_by_us else CLASS
    if inspect.isfunction(inspect.unwrap(value)) or inspect.ismethod(value):
        return ("async" if inspect.iscoroutinefunction(value) else "def") + _parameters(value)
    return VALUE


def _is_ours(function):
    return getattr(function, "__module__", "").startswith(PACKAGES)


def _parameters(function):
    """Return a signature without its annotations, and with `...` for each default."""
    bare = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else 0)
        for each in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("=0", "=...")


if __name__ == "__main__":
    if sys.argv[1] == "--describe-this-process":
        print(json.dumps(_describe_this_process(json.load(sys.stdin))))
    else:
        checkout, *public = sys.argv[1:]
        described, prefixes = describe(checkout), tuple(f"{name}." for name in public or PACKAGES)
        names = described["names"].items()
        described["names"] = {key: each for key, each in names if f"{key}.".startswith(prefixes)}
        print(json.dumps(described, indent=1))
