"""The tables of `sil show` on the activities, the derived values and the attitude loop."""

from collections.abc import Iterator
from typing import Any

from rich.table import Table

from fsw.support.terminal import plain_table
from sil.scenario.activities import ActivitySpec, SiteActivitySpec, by_priority
from sil.scenario.activity_tables import first_axis, least_charge_percent, sun_axis
from sil.scenario.derived.values import derived_values, rules_for
from sil.scenario.design_notes import attitude_loops
from sil.scenario.schema import Scenario


def _text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    return f'"{value}"' if isinstance(value, str) else f"{value:.4g}"


def _folding(first: str, *headings: str) -> Table:
    table = plain_table(first)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    return table


def _conditions(scenario: Scenario, one: ActivitySpec) -> Iterator[str]:
    if one.first_target == "thrust":
        yield "an orbit law wants thrust"
    if isinstance(one, SiteActivitySpec) and one.sites:
        sites = f"one of {len(one.sites)} sites" if one.sites[1:] else "the site"
        yield f"{one.min_elevation_deg:g}° above {sites}"
        if one.daylight:
            yield f"the Sun {one.min_sun_elevation_deg:g}° above it"
    if one.light != "any":
        yield {"sunlit": "in sunlight", "eclipse": "in eclipse"}[one.light]
    if least := least_charge_percent(scenario, one):
        yield f"a charge above {least:g} %"
    if one.max_charge_percent is not None:
        yield f"a charge below {one.max_charge_percent:g} %"
    if one.phases:
        yield f"in phase {' or '.join(one.phases)}"


def _activities(scenario: Scenario) -> Table:
    table = _folding("Activity, by priority", "Points", "When")
    for name, one in by_priority(scenario.activities).items():
        aim = f"{_text(first_axis(scenario, one))} at {one.first_target}"
        if one.second_axis:
            aim += f", {_text(one.second_axis)} towards {one.second_target}"
        table.add_row(name, aim, ", ".join(_conditions(scenario, one)) or "always")
    return table


def _derived(scenario: Scenario) -> Table:
    table = _folding("Derived value", "Is", "From")
    for name, task in scenario.tasks.items():
        rows = [
            (key, value, rules_for(task)[key].basis)
            for key, value in derived_values(scenario, task).items()
        ]
        if getattr(task, "sun_axis", 0) is None:
            rows.append(("sun_axis", sun_axis(scenario), "The charge activity, or the solar cells"))
        if rows:
            table.add_row(f"tasks.{name}")
        for key, value, basis in rows:
            table.add_row(f"  {key}", _text(value), basis)
    return table


def _loops(scenario: Scenario) -> Table:
    headings = "Bandwidth, rad/s", "Crossover, rad/s", "Phase margin, deg", "Gain margin, dB"
    table = _folding("Attitude loop", *headings)
    for name, loop in attitude_loops(scenario):
        from sil.scenario.sampled_loop import margins  # Slow to import.

        if (found := margins(scenario, loop)) is None:
            table.add_row(name, "unstable")
        for axis, one in zip("XYZ", found or (), strict=False):
            rates = (f"{rate:.3g}" for rate in (one.bandwidth_rad_s, one.crossover_rad_s))
            table.add_row(
                f"{name}, {axis}",
                *rates,
                f"{one.phase_margin_deg:.0f}",
                f"{one.gain_margin_dB:.1f}",
            )
    return table


def tuning_tables(scenario: Scenario) -> list[Table]:
    return [_activities(scenario), _derived(scenario), _loops(scenario)]
