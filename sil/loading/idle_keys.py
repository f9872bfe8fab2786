"""The keys that can have no effect, given the rest of the scenario."""

from collections.abc import Iterable, Mapping
from functools import reduce
from operator import and_

from sil.files.layers import Key, flatten
from sil.files.spec import Kind
from sil.loading.changed_keys import REQUIRED, Change
from sil.loading.idle_rules import Idle, idle_by_rule
from sil.loading.members import OWN_TABLES
from sil.scenario import as_built
from sil.scenario.schema import Scenario
from sil.scoring.monitors import metrics_meant, monitors_for

_SCORED_BY = {
    "box_m": "distance_max_m",
    "recovery_m": "orbit_regained_days",
    "along_track_box_m": "in_box_percent",
    "pointing_tolerance_deg": "pointing_max_deg",
    "pointing_about": "pointing_max_deg",
    "bound_slopes": "residual_above_band_asd_max_m_s2_sqrt_hz",
    "life_years": "life_propellant_kg",
    "mass_trade": "life_mass_penalty_kg",
}
"""For keys of `[analysis]`, a metric of the monitor that reads it."""


def _analysis(scenario: Scenario) -> Idle:
    monitors = monitors_for(scenario)
    metrics = [metric for monitor in monitors for metric in monitor.metrics]
    names = {metric.name for metric in metrics}
    for key, name in _SCORED_BY.items():
        if not metrics_meant(scenario, name, names):
            yield ("analysis", key), f"this scenario has no metric {name}"
    if not any(monitor.spectrum for monitor in monitors):
        yield ("analysis", "band_hz"), "this scenario has no spectral density to score"
    if not any(metric.is_settled for metric in metrics):
        yield ("analysis", "settle_days"), "none of this scenario's metrics leaves that time out"


def _of_spacecraft(scenario: Scenario) -> dict[Key, str]:
    """A key of the design is idle if neither the data sheet nor the truth needs it."""
    design, parts = idle_by_rule(scenario), as_built.parts(scenario)
    built = idle_by_rule(scenario.built) if scenario.as_built else design
    idle = {key: reason for key, reason in design.items() if key in built}
    idle |= {(as_built.NAME, *key): reason for key, reason in built.items()}
    for key, _ in flatten(scenario.as_built):
        part = parts.get(key[:-1])
        if part and key[-1] in part.keys_of(Kind.ERROR):
            idle[key] = "as_built replaces it, and the flight code is not told of it"
    for name in scenario.thrusters:
        reason = "it only limits what the flight code commands"
        idle[as_built.NAME, "thrusters", name, "min_on_time_s"] = reason
    return idle


def _idle_keys(scenario: Scenario) -> dict[Key, str]:
    each = {craft: _of_spacecraft(member) for craft, member in scenario.members.items()}
    first, *others = each.values()
    idle = {key: reason for key, reason in first.items() if all(key in own for own in others)}
    for craft in scenario.spacecraft:
        own = each[craft].items()
        idle |= {("spacecraft", craft, *key): why for key, why in own if key[0] in OWN_TABLES}
    replaced = [dict(flatten(table)).keys() for table in scenario.spacecraft.values()]
    for key in reduce(and_, replaced) if replaced else ():
        idle.setdefault(key, "every spacecraft has a value of its own")
    return idle | dict(_analysis(scenario))


def idle_changes(
    scenario: Scenario, changes: Mapping[Key, Change], varied: Iterable[Key] | None = None
) -> dict[Key, str]:
    """What to say of each changed key that is idle. `varied` has a campaign's keys."""
    changes = {**changes, **dict.fromkeys(varied or (), Change(None, is_in_base=False))}
    if not changes.keys() - {("fly_days",), ("seed",)}:
        return {}
    idle, reasons = _idle_keys(scenario), {}
    if varied is None:
        idle["dispersions",] = "only `sil campaign` varies anything"
    for key, change in changes.items():
        # Nobody can leave out a key that has no default, unless with its whole table.
        lengths = range(1, len(key) + (change.before is not REQUIRED))
        if found := next((key[:length] for length in lengths if key[:length] in idle), None):
            reasons[found if change.before is REQUIRED else key] = idle[found]
    return {key: f"No effect, because {reason}" for key, reason in reasons.items()}


def as_notes(remarks: Mapping[Key, str]) -> list[str]:
    """One sentence for each remark, which lists its keys."""
    return [
        f"{remark}: {', '.join('.'.join(key) for key in remarks if remarks[key] == remark)}."
        for remark in dict.fromkeys(remarks.values())
    ]
