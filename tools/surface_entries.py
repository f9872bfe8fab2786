"""Finds the public surface. Each entry is a subject and its traits, as surface.py explains."""

import ast
import inspect
import json
import re
import subprocess
import sysconfig
import textwrap
import typing
from functools import cached_property
from importlib import import_module
from importlib.metadata import distribution
from pathlib import Path
from types import SimpleNamespace

import typer

from fsw import _core
from fsw.declarations import messages, task_types
from hil.bench.catalog import BENCHES
from hil.bench.schema import Bench
from sil.files.layers import RETIRED_TABLE
from sil.files.spec import ChosenBy, Spec
from sil.loading.loader import load
from sil.scenario.schema import Scenario
from sil.scenario.shipped import SCENARIOS
from sil.scenario.tasks import TaskSpec
from sil.scoring.monitors import monitors_for
from sil.testing.flights import SharedRuns

REQUIRED = "required"
PACKAGES = ("fsw", "hil", "sil")
MODULES = (*PACKAGES, "fsw.algorithms", "sil.design")
HEADER = Path(__file__).resolve().parents[1] / "cpp" / "interface" / "stationkeep.h"


def entries():
    for part in (python_names, plugins, c_interface, commands, keys, tasks, shipped_files):
        yield from part()


def under_each_name(owner, names, traits):
    """A member that has aliases is kept under each name, and none of them alone is required."""
    kept = [trait for trait in traits if trait != REQUIRED or len(names) == 1]
    return [(f"{owner} > {name}", *kept) for name in names]


def python_names():
    exported = {
        f"python {module}.{name}": getattr(import_module(module), name)
        for module in MODULES
        for name in import_module(module).__all__
    }
    waiting, seen = list(exported.items()), set(exported.values())
    for subject, value in waiting:
        yield (subject,)
        functions = [value] if inspect.isroutine(value) else []
        if inspect.isclass(value):
            yield from class_members(subject, value)
            functions = [value, *map(function_of, public_members(value).values())]
        elif functions:
            yield from arguments(subject, value)
        # Result classes are named without their module, which is not public.
        for result in {kind for one in functions for kind in result_classes(one)} - seen:
            seen.add(result)
            waiting.append((f"python {package_of(result)} result {result.__name__}", result))


def package_of(kind):
    return kind.__module__.partition(".")[0]


def own_bases(kind):
    return [base for base in kind.__mro__[::-1] if package_of(base) in PACKAGES]


def public_members(kind):
    found = {name: value for base in own_bases(kind) for name, value in vars(base).items()}
    return {name: value for name, value in found.items() if not name.startswith("_")}


def function_of(member):
    if isinstance(member, cached_property):
        return member.func
    return member.fget if isinstance(member, property) else getattr(member, "__func__", member)


def result_classes(value):
    """Those of the project that a function returns, or that a class has as fields."""

    def classes_in(hint):
        if inspect.isclass(hint) and package_of(hint) in PACKAGES:
            yield hint
        for inner in typing.get_args(hint):
            yield from classes_in(inner)

    if not (inspect.isclass(value) or inspect.isfunction(value)):
        return
    namespace = vars(import_module(value.__module__))
    for name, hint in inspect.get_annotations(value).items():
        if name == "return" or (inspect.isclass(value) and not name.startswith("_")):
            text = getattr(hint, "__forward_arg__", hint)
            named = re.findall(r"\w+", text) if isinstance(text, str) else None
            for one in map(namespace.get, named) if named else [hint]:
                yield from classes_in(one)


def instance_attributes(kind):
    """The fields that a class declares, and the attributes that its methods assign."""
    for base in own_bases(kind):
        yield from inspect.get_annotations(base)
        if base.__module__ != _core.__name__:
            for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(base)))):
                is_assigned = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
                if is_assigned and ast.unparse(node.value) == "self":
                    yield node.attr


def class_members(subject, kind):
    if issubclass(kind, Exception):
        yield subject, *(f"is a {base.__name__}" for base in kind.__mro__[1:-2])
    elif " result " not in subject and any("__init__" in vars(base) for base in own_bases(kind)):
        yield from arguments(subject, kind.__init__)
    for position, name in enumerate(getattr(kind, "_fields", ())):
        yield f"{subject}.{name}", f"position {position}"
    yield from ((f"{subject}.{n}",) for n in instance_attributes(kind) if not n.startswith("_"))
    for name, member in public_members(kind).items():
        function = getattr(member, "__func__", member)
        if inspect.isfunction(function) or inspect.isbuiltin(function):
            yield f"{subject}.{name}", "method"
            yield from arguments(f"{subject}.{name}", function)
        else:
            yield (f"{subject}.{name}",)


def bound_signature(function):
    """The signature that pybind11 writes in the first line of a docstring, without its types."""
    text = function.__doc__.partition("(")[2].partition("\n")[0].rpartition(") -> ")[0]
    while (shorter := re.sub(r'(?<=\w)\[(?:"[^"]*"|[^]["])*\]', "", text)) != text:
        text = shorter
    text = re.sub(r": [^=,]+", "", text).replace("array(", "(")
    namespace = {"inf": float("inf")}
    return inspect.signature(eval(f"lambda {text}: None", namespace))


def arguments(subject, function):
    function = getattr(function, "__func__", function)
    if function.__doc__ == object.__init__.__doc__:  # pybind11 gave the class no constructor.
        return
    read = inspect.signature if inspect.isfunction(function) else bound_signature
    listed = [one for name, one in read(function).parameters.items() if name not in ("self", "cls")]
    for position, one in enumerate(listed):
        if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            yield (f"{subject} > {'*' if one.kind is one.VAR_POSITIONAL else '**'}",)
            continue
        traits = [REQUIRED if one.default is one.empty else f"default {one.default!r}"]
        traits += [f"position {position}"] * (one.kind is not one.KEYWORD_ONLY)
        traits += ["by name"] * (one.kind is not one.POSITIONAL_ONLY)
        yield f"{subject} > {one.name}", *traits


def plugins():
    options = []
    group = SimpleNamespace(addoption=lambda name, **how: options.append((name, how)))
    for plugin in distribution("stationkeep").entry_points.select(group="pytest11"):
        module = plugin.load()
        module.pytest_addoption(SimpleNamespace(getgroup=lambda _: group))
        yield (f"pytest plugin {plugin.name}",)
        for name in re.findall(r"@pytest\.fixture.*\ndef (\w+)", inspect.getsource(module)):
            yield (f"pytest fixture {name}",)
    yield from ((f"pytest option {name}", how.get("action", "store")) for name, how in options)
    yield from arguments("pytest fixture sil_run", SharedRuns.__call__)


def c_interface():
    text = re.sub(r"(?s)/\*.*?\*/", "", HEADER.read_text(encoding="utf-8"))
    text = re.sub(r"(?ms)^#ifdef __cplusplus.*?^#endif|^#[^\n]*", "", text)
    for declaration in re.findall(r"(?:[^;{]|\{[^}]*\})+;", text):
        yield f"c {re.search(r'sk_[a-z_]+(?=[(;])', declaration)[0]}", " ".join(declaration.split())


def commands():
    for package in PACKAGES:
        program = typer.main.get_command(import_module(f"{package}.cli").app)
        for name, command in program.commands.items():
            yield (subject := f"command {package} {name}",)
            positional = [one for one in command.params if one.param_type_name == "argument"]
            for one in command.params:
                traits = [REQUIRED if one.required else f"default {one.default}"]
                traits += ["repeats"] * (one.multiple or one.nargs < 0)
                if one in positional:
                    yield f"{subject} > argument {positional.index(one)}", *traits
                else:
                    traits.append("switch" if one.is_flag else "takes a value")
                    yield from under_each_name(subject, one.opts, traits)
    node = Path(sysconfig.get_path("scripts"), "fsw-node")
    usage = subprocess.run([node, "--help"], capture_output=True, text=True, check=True).stdout
    yield "command fsw-node", *re.findall(r"Usage: fsw-node (\w+)", usage)
    yield from ((f"command fsw-node > {flag}",) for flag in re.findall(r"(?m)^ +(--[\w-]+)", usage))


def keys():
    yield from table_keys("key scenario", Scenario)
    yield from table_keys("key bench", Bench)


def table_keys(subject, spec):
    yield (subject,)
    for name, field in spec.model_fields.items():
        if field.exclude:
            continue
        traits = [REQUIRED] if field.is_required() else []
        if isinstance(field.default, bool | int | float | str | list):
            traits.append(f"default {json.dumps(field.default)}")
        names = [name, *(old for old, new in spec.key_aliases.items() if new == name)]
        yield from under_each_name(subject, names, traits)
        for one in names:
            for inner, *traits in inner_keys(f"{subject} > {one}", field.rebuild_annotation()):
                # These entries say nothing of whether the key itself is required.
                is_required = inner == f"{subject} > {one}" and field.is_required()
                yield inner, *traits, *[REQUIRED] * is_required


def inner_keys(subject, kind):
    """The keys of the tables that a value of this type may hold, and the words that it may be."""
    inner = typing.get_args(kind)
    if chooser := next((note for note in inner if isinstance(note, ChosenBy)), None):
        # A task's further keys are its parameters, which `tasks` lists.
        for choice in chooser.choices if inner[0] is not TaskSpec else ():
            yield from table_keys(f"{subject} > {chooser.key} {choice}", chooser.spec_of(choice))
        if chooser.own_spec_of:
            table = getattr(chooser.own_spec_of, "args", inner)[0]
            yield from table_keys(f"{subject} > any {chooser.key}", table)
    elif typing.get_origin(kind) is typing.Literal:
        yield subject, *(f"may be {json.dumps(word)}" for word in inner)
    elif inspect.isclass(kind) and issubclass(kind, Spec):
        yield from table_keys(subject, kind)
    else:
        for one in inner:
            yield from inner_keys(subject, one)


def field_traits(position, field):
    shape = f"{field.columns} {'integer' if field.is_integer else 'float'}"
    return [f"position {position}", shape + " in each row" * field.is_table]


def tasks():
    for name, message in messages().items():
        yield (f"message {name}",)
        for position, field in enumerate(message.fields):
            # A further field would change the message's size, which every writer must match.
            yield f"message {name} > {field.name}", *field_traits(position, field), REQUIRED
    for name, task in task_types().items():
        yield (subject := f"task {name}",)
        for position, field in enumerate(task.parameters.fields):
            traits = field_traits(position, field)
            traits.append(REQUIRED if field.default is None else f"default {list(field.default)}")
            traits += ["commandable"] * (not field.is_fixed)
            names = [field.name, *filter(None, [field.alias])]
            yield from under_each_name(subject, [f"parameter {one}" for one in names], traits)
        for port in task.ports:
            traits = [f"{'writes' if port.writes else 'reads'} {port.message.name}"]
            traits += [REQUIRED] * (not port.writes and not port.is_optional)
            yield f"{subject} > port {port.name}", *traits
        yield from ((f"{subject} > event {event}",) for event in task.events)
        for position, command in enumerate(task.commands.values()):
            owner = f"{subject} > command {command.name}"
            yield owner, f"position {position}", f"kind {command.kind}"
            for place, field in enumerate(command.arguments.fields):
                traits = field_traits(place, field) + [REQUIRED] * (field.default is None)
                yield f"{owner} > {field.name}", *traits
    yield from ((f"core event {event}",) for event in _core.command_events())


def table_names(table, prefix=""):
    for name, value in table.items():
        if isinstance(value, dict) and value:
            yield prefix + name
            yield from table_names(value, f"{prefix}{name}.")


def shipped_files():
    yield from ((f"shipped bench {name}",) for name in BENCHES.shipped())
    for name, path in SCENARIOS.shipped().items():
        scenario, subject = load(str(path)).scenario, f"shipped {name}"
        monitors = monitors_for(scenario)
        members = {
            "table": table_names(scenario.model_dump(exclude_unset=True, exclude_none=True)),
            "topic": [one.prefix + t for one in scenario.members.values() for t in one.topics if t]
            + [monitor.topic for monitor in monitors if monitor.measure],
            "metric": [metric.name for monitor in monitors for metric in monitor.metrics],
        }
        if RETIRED_TABLE[1] in scenario.tasks:  # A file that extends it may still name that table.
            members["table"] = [*members["table"], ".".join(RETIRED_TABLE)]
        yield (subject,)
        yield from ((f"{subject} > {kind} {one}",) for kind in members for one in members[kind])
