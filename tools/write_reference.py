"""Write the manual's reference pages from the declarations in the code.

tools/venv python tools/write_reference.py
"""

import inspect
import json
import os
import re
from collections.abc import Container, Iterable, Iterator
from math import isfinite
from pathlib import Path

from fsw import _core, declarations
from fsw.declarations.payloads import argument_slots
from hil.bench.schema import Bench
from hil.drivers import DRIVERS
from hil.drivers.specs import DeviceSpec
from sil.environment.orbit_spec import ORBIT_TYPES
from sil.environment.repeat_cycle import RepeatCycleSpec
from sil.environment.settings import AtmosphereSpec, EnvironmentSpec, GustsSpec, TorquesSpec
from sil.files.log_names import TRUE_STATE
from sil.files.spec import Spec
from sil.loading.loader import load
from sil.scenario import activities, analysis, schema
from sil.scenario.commands import COMMAND_TYPES, DeclaredCommand
from sil.scenario.datasheet import DATA_SHEET
from sil.scenario.derived.rule import Rule
from sil.scenario.derived.values import RULES
from sil.scenario.faults import FAULT_TYPES, size_keys
from sil.scenario.formation import FormationSpec
from sil.scenario.ground import GroundSpec, PhaseSpec, SiteSpec, SlotsSpec
from sil.scenario.phases import MissionPhaseSpec, PhaseEndSpec
from sil.scenario.tasks import TaskSpec
from sil.scenario.user_tables import ForceSpec, MetricSpec, OwnSensorSpec
from sil.scoring.monitor import Monitor
from sil.scoring.monitors import monitors_for
from sil.simulation.loop import STATE
from sil.vehicle.actuators import KINDS as ACTUATOR_KINDS
from sil.vehicle.actuators.thruster_spec import HeaterSpec
from sil.vehicle.body import AttitudeSpec, BodySpec
from sil.vehicle.power import BatterySpec, CellsSpec, LoadSpec
from sil.vehicle.sensors import MODELS
from sil.vehicle.sensors.mounting import MountingSpec
from sil.vehicle.structure.joints import SloshSpec
from sil.vehicle.structure.panels import HingeSpec, PanelSpec
from sil.vehicle.structure.plates import BoxSpec, OpticsSpec, PlateSpec

DOCS = Path(__file__).resolve().parents[1] / "docs"
REFERENCE = DOCS / "reference"
ORIGIN = "<!-- Written by tools/write_reference.py. Change the declarations, not this page. -->"
MISSIONS = (
    "leo-stationkeeping",
    "geo-pointing",
    "site-overflight",
    "predictive-orbit-control",
    "drag-free-formation",
    "cubesat-imager",
    str(DOCS.parent / "examples" / "cubesat.toml"),
)
BOUND_WORDS = {"gt": "above", "ge": "from", "lt": "below", "le": "to"}


def table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [list(headings), *map(list, rows)]
    if len(lines) == 1:
        return ""
    lines.insert(1, ["---"] * len(lines[0]))
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def spec_section(
    title: str, spec: type[Spec], more: str = "", without: Container[str] = ()
) -> Iterator[str]:
    rows = []
    for name, field in spec.model_fields.items():
        if field.description is None or name in without:
            continue
        bounds = sorted(
            (list(BOUND_WORDS).index(key), f"{word} {getattr(rule, key):.10g}")
            for rule in field.metadata
            for key, word in BOUND_WORDS.items()
            if getattr(rule, key, None) is not None
        )
        if field.default is None or "y default" in field.description:
            default = "optional"
        else:
            default = "required" if field.is_required() else f"`{json.dumps(field.default)}`"
        rows.append([f"`{name}`", default, " ".join(text for _, text in bounds), field.description])
    yield f"## {title}"
    yield f"{inspect.cleandoc(spec.__doc__ or '')} {more}".strip()
    yield table(["Key", "Default", "Range", "Meaning"], rows)


def monitors() -> Iterable[Monitor]:
    """One of each name, as the first mission that has it gives it."""
    found: dict[str, Monitor] = {}
    for mission in MISSIONS:
        scenario = load(mission).scenario
        lone = next(iter(scenario.members.values())).model_copy(update={"formation": None})
        for monitor in (*monitors_for(lone.as_member("")), *monitors_for(scenario)):
            found.setdefault(monitor.name, monitor)
    return found.values()


def scenario_page() -> Iterator[str]:
    yield "# Scenario reference"
    yield (
        "Every key of a scenario file. [Scenarios](scenarios.md) explains the file as a whole, and "
        "the [flight reference](flight-reference.md) has each task's own keys. Vectors are in body "
        "axes unless said otherwise, and directions are scaled to unit length."
    )
    yield from spec_section("Top level", schema.Scenario)
    yield from spec_section("`[steps]`", schema.StepsSpec)
    for name, spec in ORBIT_TYPES.items():
        yield from spec_section(f'`[orbit]` with `type = "{name}"`', spec)
    yield from spec_section("`[orbit.cycle]`", RepeatCycleSpec)
    yield from spec_section("`[attitude]`", AttitudeSpec)
    yield from spec_section("`[environment]`", EnvironmentSpec)
    yield from spec_section("`[environment.atmosphere]`", AtmosphereSpec)
    yield from spec_section("`[environment.atmosphere.gusts]`", GustsSpec)
    yield from spec_section("`[environment.torques]`", TorquesSpec)
    yield from spec_section("`[body]`", BodySpec)
    yield from spec_section("`[plates.NAME]`", PlateSpec)
    yield from spec_section("`[boxes.NAME]`", BoxSpec)
    yield from spec_section("`[panels.NAME]`", PanelSpec)
    as_front = "Without this table, the panel's back is like its front."
    yield from spec_section("`[panels.NAME.back]`", OpticsSpec, as_front)
    yield from spec_section("`[panels.NAME.hinge]`", HingeSpec)
    yield from spec_section("`[slosh.NAME]`", SloshSpec)
    yield from spec_section("`[battery]`", BatterySpec)
    yield from spec_section("`[cells.NAME]`", CellsSpec)
    yield from spec_section("`[loads.NAME]`", LoadSpec)
    for name, model in MODELS.items():
        title = f'`[sensors.NAME]` with `type = "{name}"`'
        yield from spec_section(title, model.spec, f"It publishes `{model.message}`.")
    yield from spec_section("`[sensors.NAME.mounting]`", MountingSpec)
    yield from spec_section("`[sensors.NAME]` with a `code_file`", OwnSensorSpec)
    yield from spec_section("`[forces.NAME]`", ForceSpec)
    yield from spec_section("`[metrics.NAME]`", MetricSpec)
    for name, kind in ACTUATOR_KINDS.items():
        yield from spec_section(f"`[{name}.NAME]`", kind.spec)
    yield from spec_section("`[thrusters.NAME.heater]`", HeaterSpec)
    yield from spec_section("`[tasks.NAME]`", TaskSpec)
    shared = activities.ActivitySpec.model_fields
    yield from spec_section("`[activities.NAME]`", activities.ActivitySpec)
    for name, spec in activities.ACTIVITY_TYPES.items():
        same = [key for key in shared if shared[key].default == spec.model_fields[key].default]
        yield from spec_section(f'`[activities.NAME]` with `type = "{name}"`', spec, without=same)
    yield from spec_section("A table in an activity's `sites`", activities.ActivitySiteSpec)
    yield from spec_section("`[keep_out.NAME]`", activities.KeepOutSpec)
    yield from spec_section("`[phases.NAME]`", MissionPhaseSpec)
    yield from spec_section("`[phases.NAME.until]`", PhaseEndSpec)
    for name, spec in FAULT_TYPES.items():
        yield from spec_section(f'`[faults.NAME]` with `type = "{name}"`', spec)
    yield "## The size of a bias, noise or spike"
    yield "One number for every component, or a list with one for each."
    yield table(
        ["Key", "For"], ([f"`{key}`", ", ".join(kinds)] for key, kinds in size_keys().items())
    )
    for name, spec in COMMAND_TYPES.items():
        yield from spec_section(f'`[commands.NAME]` with `type = "{name}"`', spec)
    declared = "The [flight reference](flight-reference.md#commands) lists the built-in ones."
    yield from spec_section("`[commands.NAME]` of any other type", DeclaredCommand, declared)
    yield from spec_section("`[formation]`", FormationSpec)
    yield from spec_section("`[ground]`", GroundSpec)
    yield from spec_section("A table in `ground.sites`", SiteSpec)
    yield from spec_section("`[ground.phase]`", PhaseSpec)
    yield from spec_section("`[ground.slots]`", SlotsSpec)
    yield from spec_section("`[analysis]`", analysis.AnalysisSpec)
    yield from spec_section("`[analysis.bounds]`", analysis.BoundsSpec)
    yield from spec_section("`[analysis.mass_trade]`", analysis.MassTradeSpec)
    yield from spec_section("`[requirements.METRIC]`", analysis.RequirementSpec)
    yield "## Metrics"
    yield (
        "These are the metrics of the shipped missions. A scenario has those for which it has the "
        "topics, devices and `analysis` keys, with three for each orbit thruster under its name. A "
        "run to a `ground.phase` has `phase_miss_deg`, the size of the true argument of latitude's "
        "error at that time. A "
        "settled metric leaves out `analysis.settle_days`. Its kind decides when it is "
        "[judged](scenarios.md#requirements)."
    )
    yield table(
        ["Metric", "Kind", "Settled", "Meaning"],
        (
            [f"`{m.name}`", m.growth.value, "yes" if m.is_settled else "no", m.meaning]
            for monitor in monitors()
            for m in monitor.metrics
        ),
    )


def shape(field: declarations.Field) -> str:
    element = "name" if field.devices else "integer" if field.is_integer else "number"
    row = element if field.columns == 1 else f"{field.columns} {element}s"
    return f"list, each {'one ' if field.columns == 1 else ''}{row}" if field.is_table else row


def parameter_row(field: declarations.Field, rule: Rule | None = None) -> list[str]:
    if field.name in DATA_SHEET:
        default = "data sheet"
    elif field.default is None:
        default = "derived" if rule else "required"
    else:
        default = "`[]`" if field.is_table else f"`{field.default[0]:g}`"
        default += " or derived" * bool(rule)
    ends = ("above" if field.excludes_lowest else "from", field.lowest), ("to", field.highest)
    bounds = " ".join(
        f"{word} {end:g}" for word, end in ends if isfinite(end) and not field.devices
    )
    return [
        f"`{field.name}`",
        shape(field),
        field.unit,
        default,
        bounds,
        "no" if field.is_fixed else "yes",
        field.meaning
        + f". Also named `{field.alias}`" * bool(field.alias)
        + (f". Derived from: {rule.basis[0].lower()}{rule.basis[1:]}" if rule else ""),
    ]


def fields_table(fields: Iterable[declarations.Field]) -> str:
    rows = ([f"`{f.name}`", shape(f), f.unit, f.frame, f.meaning] for f in fields)
    return table(["Field", "Shape", "Unit", "Frame", "Meaning"], rows)


def events_table(events: dict[str, str]) -> str:
    return table(["Event", "Text"], ([f"`{name}`", text] for name, text in events.items()))


def port_row(port: declarations.Port) -> list[str]:
    role = ("writes" if port.writes else "reads") + ", optional" * port.is_optional
    return [f"`{port.name}`", role, f"`{port.message.name}`" if port.message.name else "any"]


def commands_section() -> Iterator[str]:
    yield "## Commands"
    yield (
        "These are the commands that built-in tasks declare. A [scenario](operations.md#commands) "
        "gives one as a table of that `type`, with `NAME_s` from the epoch in place of a time "
        "`NAME_ns`. The last column says which field of the message `Command` carries an argument."
    )
    for command in declarations.command_types().values():
        yield f"### Command `{command.name}`"
        yield command.arguments.meaning + f" It also has the kind {command.kind}." * bool(
            command.kind
        )
        slots, rows = argument_slots(command.arguments), []
        for field in command.arguments.fields:
            *described, _, meaning = parameter_row(field)
            rows.append([*described, meaning, f"`{slots.get(field.name, 'values')}`"])
        yield table(["Argument", "Shape", "Unit", "Default", "Range", "Meaning", "Field"], rows)


def flight_page() -> Iterator[str]:
    yield "# Flight reference"
    yield "## Tasks"
    yield (
        "A port joins the topic of its own name unless the task's `topics` says otherwise. Any "
        "task can also raise `queue_overflow` and `missed_release`. A default from the "
        "[data sheet](scenarios.md#tasks-and-topics), or one that is [derived](derived-values.md), "
        "applies in scenarios; a host that configures "
        "the core itself sets those parameters too, and gives a device by its number from 0."
    )
    tasks = declarations.task_types().values()
    shared = {
        n: text for n, text in next(iter(tasks)).events.items() if all(n in t.events for t in tasks)
    }
    yield '"In flight" says whether a command may change a parameter. Every task has these events:'
    yield events_table(shared)
    yield from (
        "### The executive",
        "It answers the commands.",
        events_table(_core.command_events()),
    )
    for task in tasks:
        yield f"### `{task.name}`"
        yield task.parameters.meaning
        yield table(["Port", "Role", "Message"], map(port_row, task.ports))
        headings = ["Parameter", "Shape", "Unit", "Default", "Range", "In flight", "Meaning"]
        rules = RULES.get(task.name, {})
        yield table(headings, (parameter_row(f, rules.get(f.name)) for f in task.parameters.fields))
        yield events_table({n: text for n, text in task.events.items() if n not in shared})
        if task.commands:
            yield f"Commands: {', '.join(f'`{name}`' for name in task.commands)}."
    yield from commands_section()
    yield "## Messages"
    yield "Every message starts with this stamp. All fields are 8 bytes, with no padding."
    yield fields_table(declarations.STAMP)
    for name, message in sorted(declarations.messages().items()):
        yield f"### `{name}`"
        yield message.meaning + " The log never thins it." * message.is_notice
        yield fields_table(message.fields)
    yield "## Truth topics"
    yield "The harness adds these to the log, here for the shipped missions. No task can read them."
    yield from (f"### `{TRUE_STATE}`", STATE.meaning, fields_table(STATE.fields))
    for monitor in (monitor for monitor in monitors() if monitor.measure):
        fields = declarations.TIME, *monitor.columns
        yield from (f"### `{monitor.topic}`", monitor.meaning, fields_table(fields))


def bench_page() -> Iterator[str]:
    yield "# Bench reference"
    yield "Every key of a bench file. [The bench](bench.md) explains the file as a whole."
    yield from spec_section("Top level", Bench)
    yield from spec_section("`[devices.NAME]`", DeviceSpec)
    for name, (spec, _) in DRIVERS.items():
        serves = f"It serves: {', '.join(f'`{kind}`' for kind in spec.kinds)}."
        yield from spec_section(f'`protocol = "{name}"`', spec, serves, DeviceSpec.model_fields)


def with_link_paths(text: str) -> str:
    """A description links to a page by its file's name alone, and need not know the folder."""

    def path_of(name: re.Match[str]) -> str:
        found = list(DOCS.rglob(name[0]))
        if len(found) != 1:
            raise SystemExit(f"A description links to {name[0]}, which names {len(found)} pages.")
        return os.path.relpath(found[0], REFERENCE)

    return re.sub(r"(?<=\]\()[\w-]+\.md", path_of, text)


def pages() -> dict[Path, str]:
    made = {
        "scenario-reference.md": scenario_page(),
        "flight-reference.md": flight_page(),
        "bench-reference.md": bench_page(),
    }
    return {
        REFERENCE / name: with_link_paths("\n\n".join([ORIGIN, *filter(None, parts)]) + "\n")
        for name, parts in made.items()
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
