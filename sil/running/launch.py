"""From a checked scenario to started cores. Whatever a core refuses at start-up is bad input."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from fsw import CoreError
from fsw.core.local import Core
from fsw.node.parameter_file import parameter_text
from fsw.node.remote import RemoteCore
from fsw.support.spelling import hint
from sil.files.errors import InputError
from sil.files.problems import Problem, refusal
from sil.loading.loader import Loaded
from sil.loading.members import placed
from sil.simulation.assembly import task_setups
from sil.simulation.fleet import MIRRORED, Fleet
from sil.simulation.flight import CoreMaker, Flight


@contextmanager
def placing_refusals(loaded: Loaded, craft: str = "") -> Iterator[None]:
    try:
        yield
    except CoreError as error:
        subject, _, cause = str(error).partition(": ")
        if subject.startswith("node "):
            raise InputError(str(error)) from None
        task = subject.removeprefix("task ").strip('"')
        problem = Problem(("tasks", task), cause) if cause else Problem(("tasks",), subject)
        problem = placed(problem, craft, loaded.scenario.spacecraft.get(craft, {}))
        raise refusal(loaded.layers, [problem]) from None


def ready(loaded: Loaded, node: str | None = None) -> Flight | Fleet:
    """A flight at its first tick. Its cores are in this process, or its only core is on a node."""
    scenario, flights = loaded.scenario, {}
    if scenario.spacecraft and node is not None:
        raise InputError(f"{scenario.name} has a [spacecraft] table, and a node flies a lone one.")
    make_core: CoreMaker = Core if node is None else partial(RemoteCore, node)
    for craft, member in scenario.members.items():
        with placing_refusals(loaded, craft):
            flights[craft] = Flight(member, make_core, mirrored=MIRRORED if craft else ())
    return Fleet(scenario, flights) if scenario.spacecraft else flights[""]


def check_cores(loaded: Loaded) -> None:
    """Starts each spacecraft's core and drops it, for what only a core can refuse."""
    for craft, member in loaded.scenario.members.items():
        with placing_refusals(loaded, craft):
            Core(task_setups(member), member.inputs).start(member.epoch_ns)


def node_parameters(loaded: Loaded, craft: str = "") -> str:
    members = loaded.scenario.members
    if craft not in members:
        advice = "It has a lone one." if "" in members else hint(craft, members)
        raise InputError(f"{loaded.scenario.name}: --spacecraft must name one. {advice}")
    scenario = members[craft]
    with placing_refusals(loaded, craft):
        if not scenario.tasks:
            raise CoreError("a node needs at least one task")
        core = Core(task_setups(scenario), scenario.inputs)
        core.start(scenario.epoch_ns)
        periods_s = {name: sensor.period_s for name, sensor in scenario.sensors.items()}
        return parameter_text(core, scenario.epoch_ns, periods_s)
