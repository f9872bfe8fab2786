"""What `sil show` prints: the schedule, and who writes and reads each topic."""

from collections import defaultdict
from math import gcd
from pathlib import Path

from rich.table import Table

from fsw.declarations import OWN_TOPICS
from fsw.support.terminal import console, plain_table
from sil.scenario.schema import UPLOADS, Scenario
from sil.scenario.tasks import running_order
from sil.vehicle.actuators import COMMANDS


def _schedule(scenario: Scenario) -> Table:
    table = plain_table("Task", "Period, s", "Offset, s")
    table.add_column("Type")
    for name in running_order(scenario.tasks):
        task = scenario.tasks[name]
        kind = f"{task.type} in {Path(task.code_file).name}" if task.code_file else task.type
        table.add_row(name, f"{task.period_s:g}", f"{task.offset_s:g}", kind)
    return table


def _topics(scenario: Scenario) -> Table:
    writers = dict.fromkeys(UPLOADS, "the ground")
    writers |= {name: f"sensor, {one.period_s:g} s" for name, one in scenario.sensors.items()}
    readers = defaultdict[str, list[str]](list, {"commands": ["the executive"]})
    for name in running_order(scenario.tasks):
        task = scenario.tasks[name]
        ports = [(task.topic_of(port), port.writes) for port in task.declaration.ports]
        for topic in (topic for topic, writes in ports if topic and not writes):
            readers[topic].append(name if topic in writers else f"{name}*")
        writers |= {topic: name for topic, writes in ports if writes}
    for topic in COMMANDS:
        readers[topic].append("the actuators")
    table, messages = plain_table("Topic"), {t: m.name for t, m in scenario.topics.items()}
    for heading in ("Message", "Written by"):
        table.add_column(heading, overflow="fold")
    table.add_column("Read by", overflow="fold")
    for topic, writer in (writers | {"events": "every task"}).items():
        table.add_row(
            topic, (messages | OWN_TOPICS)[topic], writer, ", ".join(readers[topic]) or "-"
        )
    return table


def show_wiring(scenario: Scenario) -> None:
    out = console()
    for craft, member in scenario.members.items():
        times = [s for task in member.tasks.values() for s in (task.period_s, task.offset_s)]
        frame_s = gcd(*(round(1e9 * seconds) for seconds in times)) / 1e9
        frames = f"a frame every {frame_s:g} s" if times else "no flight tasks"
        heading = (
            f"{craft or scenario.name}: a tick every {member.steps.attitude_s:g} s, and {frames}."
        )
        out.print(heading, style="bold")
        for table in (_schedule(member), _topics(member)):
            out.print("", table, sep="")
        out.print("* It runs before the writer, so it reads an earlier frame's message.\n")
