"""What the thrusters truly did, and what it cost in propellant and power."""

from collections.abc import Iterator
from math import nan

from fsw.declarations import Field
from sil.analysis.monitor import Batch, Growth, Metric, Monitor, Plot, Totals
from sil.environment.constants import DAY_S
from sil.kernels import Array, compiled, kernel
from sil.scenario.schema import Scenario
from sil.vehicle.actuators.thruster import FINISHED_IMPULSE, IGNITIONS, POWER, THRUST


@kernel
def _measure(
    states: Array, history: Array, initial_mass_kg: float, dry_kg: float, out: Array
) -> None:
    for row in range(len(states)):
        mass = states[row].mass_kg
        power = 0.0
        for index in range(history.shape[1]):
            power += history[row, index, POWER]
            out[row, 3 + 3 * index] = 1e3 * history[row, index, THRUST]
            out[row, 4 + 3 * index] = history[row, index, IGNITIONS]
            out[row, 5 + 3 * index] = 1e3 * history[row, index, FINISHED_IMPULSE] / mass
        out[row, 0] = initial_mass_kg - mass
        out[row, 1] = power
        out[row, 2] = 1.0 if mass > dry_kg + 1e-9 * initial_mass_kg else 0.0


def _propellant_kg(scenario: Scenario, thruster: str, totals: Totals) -> float:
    impulse = 1e-3 * totals.sum(f"{thruster}_thrust_mN") * scenario.steps.attitude_s
    return impulse / scenario.thrusters[thruster].exhaust_speed_m_s


def _thruster_metrics(scenario: Scenario, name: str) -> list[Metric]:
    return [
        Metric(
            f"{name}_mean_thrust_mN",
            "The thruster's mean thrust, time off included",
            Growth.AVERAGE,
            lambda totals: totals.mean(f"{name}_thrust_mN"),
            is_settled=False,
        ),
        Metric(
            f"{name}_propellant_kg",
            "Propellant that the thruster used",
            Growth.TOTAL,
            lambda totals: _propellant_kg(scenario, name, totals),
            is_settled=False,
        ),
        Metric(
            f"{name}_firings",
            "How often the thruster started",
            Growth.TOTAL,
            lambda totals: totals.sum(f"{name}_ignitions"),
            is_settled=False,
        ),
    ]


def _overall_metrics(scenario: Scenario) -> list[Metric]:
    def used_kg(totals: Totals) -> float:
        return sum(_propellant_kg(scenario, name, totals) for name in scenario.thrusters)

    def lifetime_days(totals: Totals) -> float:
        days = totals.sum("has_propellant") * scenario.steps.attitude_s / DAY_S
        return days * scenario.body.propellant_kg / used_kg(totals) if used_kg(totals) > 0 else nan

    return [
        Metric("propellant_kg", "Propellant used", Growth.TOTAL, used_kg, is_settled=False),
        Metric(
            "lifetime_days",
            "How long a full tank lasts at the mean rate of use while it lasted",
            Growth.AVERAGE,
            lifetime_days,
            is_settled=False,
        ),
        Metric(
            "power_mean_W",
            "Mean power of all thrusters together",
            Growth.AVERAGE,
            lambda totals: totals.mean("power_W"),
            is_settled=False,
        ),
        Metric(
            "power_max_W",
            "Greatest power of all thrusters together, over one step",
            Growth.PEAK,
            lambda totals: totals.peak("power_W"),
            is_settled=False,
        ),
    ]


def monitors(scenario: Scenario) -> Iterator[Monitor]:
    if not scenario.thrusters:
        return

    def measure(batch: Batch, out: Array) -> None:
        mass_kg, dry_kg = scenario.body.mass_kg, scenario.body.mass_kg - scenario.body.propellant_kg
        compiled(_measure)(batch.states, batch.thrusters, mass_kg, dry_kg, out)

    columns = [
        Field("propellant_used_kg", "kg", "", "Since the epoch"),
        Field("power_W", "W", "", "Of all thrusters, mean over the step"),
        Field("has_propellant", "", "", "1 until the tank is empty, then 0"),
    ]
    metrics, plots = _overall_metrics(scenario), []
    for name in scenario.thrusters:
        thrust, firing = f"{name}_thrust_mN", f"{name}_firing_mm_s"
        columns += [
            Field(thrust, "mN", "", "True thrust, mean over the step"),
            Field(f"{name}_ignitions", "", "", "1 in the step where a firing starts, else 0"),
            Field(firing, "mm/s", "", "Delta-v of a firing in the step where it ends, else 0"),
        ]
        metrics += _thruster_metrics(scenario, name)
        plots += [
            Plot(f"Thrust: {name}", "mN", {thrust: name}),
            Plot(f"Delta-v of each firing: {name}", "mm/s", {firing: name}, as_points=True),
        ]
    plots += [
        Plot("Propellant used", "kg", {"propellant_used_kg": "used"}, limits=("propellant_kg",)),
        Plot("Propulsion power", "W", {"power_W": "power"}, limits=("power_max_W",)),
    ]
    yield Monitor("propulsion", "The thrusters' true output.", columns, measure, metrics, plots)
