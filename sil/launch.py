"""From a checked scenario to a started core. What the core refuses then is bad input too."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from fsw import CoreError
from fsw.core import Core
from fsw.node.parameter_file import parameter_text
from fsw.node.remote import RemoteCore
from sil.assembly import task_setups
from sil.errors import InputError
from sil.flight import Flight
from sil.scenario.loader import Loaded
from sil.scenario.problems import Problem, refusal


@contextmanager
def placing_refusals(loaded: Loaded) -> Iterator[None]:
    try:
        yield
    except CoreError as error:
        subject, _, cause = str(error).partition(": ")
        if subject.startswith("node "):
            raise InputError(str(error)) from None
        task = subject.removeprefix("task ").strip('"')
        problem = Problem(("tasks", task), cause) if cause else Problem(("tasks",), subject)
        raise refusal(loaded.layers, [problem]) from None


def ready(loaded: Loaded, node: str | None = None) -> Flight:
    """A flight at its first tick, with its core in this process or at a node's address."""
    with placing_refusals(loaded):
        return Flight(loaded.scenario, Core if node is None else partial(RemoteCore, node))


def node_parameters(loaded: Loaded) -> str:
    scenario = loaded.scenario
    with placing_refusals(loaded):
        if not scenario.tasks:
            raise CoreError("a node needs at least one task")
        core = Core(task_setups(scenario), scenario.inputs)
        core.start(scenario.epoch_ns)
    periods_s = {name: sensor.period_s for name, sensor in scenario.sensors.items()}
    return parameter_text(core, scenario.epoch_ns, periods_s)
