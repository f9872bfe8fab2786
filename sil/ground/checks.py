"""What the `[ground]` table needs of the rest of a scenario."""

from collections.abc import Iterator
from math import degrees
from typing import Any

from sil.files.problems import Problem
from sil.scenario.schema import Scenario

VISITS = "visit"
"""The topic on which the spacecraft says that it is ready for the next site."""


def guidance(scenario: Scenario) -> Any:
    """The table of the task that takes the sites, or None."""
    tasks = scenario.tasks.values()
    return next((t for t in tasks if t.type == "overflight" and VISITS not in t.topics), None)


def ground_problems(scenario: Scenario) -> Iterator[Problem]:
    ground, task = scenario.ground, guidance(scenario)
    is_predictive = scenario.has_task("predictive_control")
    if is_predictive != (ground.slots is not None):
        yield Problem(
            ("ground", "slots"), 'this table and a task of type "predictive_control" go together'
        )
    if is_predictive and scenario.orbit.type != "repeating":
        yield Problem(("orbit", "type"), 'must be "repeating" for the task predictive_control')
    if not ground.has_goal:
        return
    if task is None:
        yield Problem(("ground",), f'needs a task of type "overflight" that writes "{VISITS}"')
        return
    if ground.plan != "none" and not task.least_fuel:
        yield Problem(("ground", "plan"), "needs least_fuel = 1 in the task overflight")
    if not ground.sites or scenario.orbit.conflict_with(scenario.epoch_ns):
        return
    from sil.ground.passes import initial_orbit, overhead_latitude

    inclination = initial_orbit(scenario).inclination
    reach = min(degrees(inclination), 180.0 - degrees(inclination))
    for site in ground.sites:
        if abs(degrees(overhead_latitude(site.latitude_deg, task.nominal_axis_m))) > reach:
            where = f" ({site.place})" if site.place else ""
            yield Problem(
                ("ground", "sites"),
                f'the orbit cannot reach "{site.name}"{where}: its latitude is '
                f"{site.latitude_deg:.5g} degrees, and an inclination of "
                f"{degrees(inclination):.4g} goes only to about {reach:.4g}",
            )
