"""What `sil show` prints: the schedule, who writes and reads each topic, the phases and the
activities, the derived values, and the hardware as built."""

from collections import defaultdict
from math import gcd
from pathlib import Path

from rich.table import Table

from fsw.declarations import OWN_TOPICS
from fsw.support.terminal import console, plain_table
from sil.loading.changed_keys import changed_keys
from sil.loading.idle_keys import as_notes, idle_changes
from sil.loading.loader import Loaded
from sil.reports.summary_text import stated
from sil.reports.tuning import tuning_tables
from sil.scenario.as_built import differences
from sil.scenario.design_notes import design_notes
from sil.scenario.phases import PhaseEndSpec
from sil.scenario.schema import UPLOADS, Scenario
from sil.vehicle.actuators import COMMANDS
from sil.vehicle.power import SWITCH_TOPIC


def _schedule(scenario: Scenario) -> Table:
    table = plain_table("Task", "Period, s", "Offset, s")
    table.add_column("Type", overflow="fold")
    for name, task in scenario.flight_tasks.items():
        kind = f"{task.type} in {Path(task.code_file).name}" if task.code_file else task.type
        kind += " (added)" * (name not in scenario.tasks)
        table.add_row(name, f"{task.period_s:g}", f"{task.offset_s:g}", kind)
    return table


def _ending(end: PhaseEndSpec) -> str:
    bounds = (("at least", end.min), ("at most", end.max))
    limits = " and ".join(f"{words} {limit:.10g}" for words, limit in bounds if limit is not None)
    held = f" for {end.for_s:g} s" if end.for_s else ""
    ways = (
        end.after_s and f"after {end.after_s:.10g} s",
        end.at_s and f"at {end.at_s:.10g} s",
        end.event and f"on {end.event}",
        end.topic and f"when {end.topic}.{end.field} is {limits}{held}",
    )
    return ", or ".join(str(way) for way in ways if way)


def _phases(scenario: Scenario) -> Table:
    table = plain_table("Phase")
    for heading in ("In charge", "Ends"):
        table.add_column(heading, overflow="fold")
    for name in scenario.phase_names:
        phase = scenario.phases[name]
        ending = _ending(phase.until) if phase.until else "-"
        table.add_row(name, ", ".join(phase.tasks) or "-", ending)
    return table


def _topics(scenario: Scenario) -> Table:
    writers = dict.fromkeys(UPLOADS, "the ground")
    writers |= {name: f"sensor, {one.period_s:g} s" for name, one in scenario.sensors.items()}
    readers = defaultdict[str, list[str]](list, {"commands": ["the executive"]})
    inputs_first = sorted(scenario.wiring, key=lambda one: one.port.writes)
    for name in scenario.flight_tasks:
        for _, port, topic in (one for one in inputs_first if one.task == name and one.topic):
            if port.writes:
                writers[topic] = name
            else:
                readers[topic].append(name if topic in writers else f"{name}*")
    for topic in COMMANDS:
        readers[topic].append("the actuators")
    readers[SWITCH_TOPIC].append("the loads")
    table, messages = plain_table("Topic"), {t: m.name for t, m in scenario.topics.items()}
    for heading in ("Message", "Written by", "Read by"):
        table.add_column(heading, overflow="fold")
    for topic, writer in (writers | {"events": "every task"}).items():
        table.add_row(
            topic, (messages | OWN_TOPICS)[topic], writer, ", ".join(readers[topic]) or "-"
        )
    return table


def _unconnected(scenario: Scenario) -> Table:
    table = plain_table("Task")
    table.add_column("Optional ports that are unconnected", overflow="fold")
    for name in scenario.tasks:
        if ports := [
            one.port.name for one in scenario.wiring if (one.task, one.topic) == (name, "")
        ]:
            table.add_row(name, ", ".join(ports))
    return table


def _as_built(scenario: Scenario) -> Table:
    table = plain_table("Unknown to the flight code")
    for heading in ("Design", "As built"):
        table.add_column(heading, overflow="fold")
    for key, design, built in differences(scenario, scenario.built):
        table.add_row(key, stated(design), stated(built))
    return table


def show_wiring(loaded: Loaded) -> None:
    out, scenario = console(), loaded.scenario
    for craft, member in scenario.members.items():
        times = [s for task in member.tasks.values() for s in (task.period_s, task.offset_s)]
        frame_s = gcd(*(round(1e9 * seconds) for seconds in times)) / 1e9
        frames = f"a frame every {frame_s:g} s" if times else "no flight tasks"
        heading = (
            f"{craft or scenario.name}: a tick every {member.steps.attitude_s:g} s, and {frames}."
        )
        out.print(heading, style="bold")
        out.print("", _schedule(member), "", _topics(member), sep="\n")
        out.print("* It runs before the writer, so it reads an earlier frame's message.\n")
        for table in (
            _unconnected(member),
            _phases(member),
            *tuning_tables(member),
            _as_built(member),
        ):
            if table.row_count:
                out.print(table, "", sep="\n")
    read = [note for one in scenario.members.values() for note in one.orbit_notes + one.site_notes]
    read += [note for one in scenario.members.values() for note in design_notes(one)]
    idle = as_notes(idle_changes(scenario, changed_keys(loaded)))
    for note in filter(None, dict.fromkeys([*read, scenario.ground.remark, *idle])):
        out.print(note)
