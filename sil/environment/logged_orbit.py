"""An orbit in a flight log, and the orbit between its logged points."""

from collections.abc import Iterator
from contextlib import suppress
from math import inf, sqrt
from typing import Any, Self

import numpy as np
from pydantic import ValidationError

from fsw.log import FlightLog
from fsw.support.errors import LogError
from fsw.support.shapes import INT64, Within, misfit
from sil.environment.between_points import LONGEST_GAP_S, Estimate, bridge, bridging_error_m
from sil.environment.constants import WGS84_RADIUS
from sil.environment.forces import Areas
from sil.environment.settings import EnvironmentSpec
from sil.environment.timescales import DAY_NS, parse_utc
from sil.environment.world import World
from sil.files.errors import InputError
from sil.files.log_names import FINAL_STATES, TRUE_STATE
from sil.numerics.kernels import Array

ORBIT_FIELDS = {"position_m": 3, "velocity_m_s": 3}
_TRUE_FIELDS = ORBIT_FIELDS | {"felt_m_s2": 3}
_TRUE_FIELDS |= dict.fromkeys(("time_ns", "mass_kg", "delta_v_m_s", "drag_N"), 1)
_DRAG_FREE_SHARE = 0.1
"""A spacecraft that usually feels less than this share of its drag is taken to be in free fall."""
_FINAL_STATE = {
    "time_ns": INT64,
    **{name: [float] for name in ORBIT_FIELDS},
    **dict.fromkeys(("mass_kg", "delta_v_m_s"), float),
}
_SIZE = Within(float, 0, 1e12)
_SCENARIO = {
    "seed": Within(int, 0, 2**63 - 1),
    "environment": dict,
    "steps": {"attitude_s": Within(float, 1e-4, 120)},
    "body": dict.fromkeys(
        ("drag_area_m2", "drag_coefficient", "solar_area_m2", "solar_coefficient"), _SIZE
    ),
    "thrusters": {str: {"max_thrust_mN": _SIZE}},
}
_LONGEST_NS = 3700 * DAY_NS
_WITHOUT_FILES = {
    "drag": False,
    "gravity_file": "",
    "ephemeris_file": "",
}


def sound_rows(log: FlightLog, topic: str, columns: dict[str, int]) -> Array:
    """The topic's rows in order of time, without those in which these fields are not finite."""
    fields = {field.name: field.columns for field in log.topics[topic].fields}
    if not columns.items() <= fields.items():
        raise LogError(f'{log.path}: topic "{topic}" lacks one of {", ".join(columns)}.')
    rows = log.topic(topic)
    rows = rows[np.unique(rows["time_ns"], return_index=True)[1]]
    is_finite = np.isfinite(np.column_stack([rows[name] for name in columns])).all(axis=1)
    return np.asarray(rows[is_finite])


class LoggedOrbit:
    """The true orbit of one spacecraft, or another topic with a position and a velocity."""

    def __init__(self, log: FlightLog, topic: str = TRUE_STATE) -> None:
        try:
            log.require({"epoch_ns": INT64, "scenario": _SCENARIO})
            if TRUE_STATE not in log.topics:
                raise LogError(f'{log.path}: there is no topic "{TRUE_STATE}".')
            truth = sound_rows(log, TRUE_STATE, _TRUE_FIELDS)
            rows = truth if topic == TRUE_STATE else sound_rows(log, topic, ORBIT_FIELDS)
        except LogError as error:
            raise InputError(str(error)) from None
        if not len(rows) or not len(truth):
            raise InputError(f'{log.path}: topic "{topic}" has no rows.')
        self._log, self._scenario, self._is_true = log, log.about["scenario"], topic == TRUE_STATE
        self.times_ns = rows["time_ns"]
        self._epoch_ns = min(log.about["epoch_ns"], int(self.times_ns[0]))
        self.states = np.hstack([rows[name] for name in ORBIT_FIELDS])
        self.masses_kg, self._delta_vs_m_s = (
            np.interp(self.times_ns, truth["time_ns"], truth[name])
            for name in ("mass_kg", "delta_v_m_s")
        )
        self._check()
        thrust_N = 1e-3 * sum(one["max_thrust_mN"] for one in self._scenario["thrusters"].values())
        felt_m_s2 = np.linalg.norm(truth["felt_m_s2"], axis=1)
        self._most_m_s2 = float(max(thrust_N / self.masses_kg.min(), felt_m_s2.max()))
        is_cancelled = truth["mass_kg"] * felt_m_s2 < _DRAG_FREE_SHARE * truth["drag_N"]
        self._is_drag_free = bool(is_cancelled.mean() > 0.5)

    def with_final_state(self, craft: str) -> Self:
        """A log that was cut short, or is from an earlier release, has none."""
        finals = (self._log.ending or {}).get(FINAL_STATES)
        final: Any = finals.get(craft) if isinstance(finals, dict) else None
        if misfit(final, _FINAL_STATE) or final["time_ns"] <= self.times_ns[-1]:
            return self
        state = [*final["position_m"], *final["velocity_m_s"]]
        if len(state) == 6 and np.isfinite(state).all():
            self.times_ns = np.append(self.times_ns, final["time_ns"])
            self.states = np.vstack([self.states, state])
            self.masses_kg = np.append(self.masses_kg, final["mass_kg"])
            self._delta_vs_m_s = np.append(self._delta_vs_m_s, final["delta_v_m_s"])
            self._check()
        return self

    @property
    def tick_s(self) -> float:
        """The shortest time between points that a run of this scenario can log."""
        return float(self._scenario["steps"]["attitude_s"])

    def state_at(self, time_ns: int) -> Estimate:
        at = int(np.searchsorted(self.times_ns, time_ns, side="right")) - 1
        if self.times_ns[at] == time_ns:
            return Estimate(self.states[at], 0.0, 0.0)
        share = (time_ns - self.times_ns[at]) / (self.times_ns[at + 1] - self.times_ns[at])
        ((states, delta_v_m_s),) = self.bridges([np.array([share])], at)
        span_s = (self.times_ns[at + 1] - self.times_ns[at]) / 1e9
        error_m = self.error_m(np.array([span_s]), np.array([delta_v_m_s]))
        return Estimate(states[0], error_m, delta_v_m_s)

    def bridges(self, shares: list[Array], first: int = 0) -> Iterator[tuple[Array, float]]:
        """For each interval between points from `first` on, the states at some shares of it, and
        the delta-v in it whose time is not known."""
        times_s = (self.times_ns[first : first + len(shares) + 1] - self._epoch_ns) / 1e9
        if np.diff(times_s).max() > LONGEST_GAP_S:
            yield from ((np.full((len(some), 6), np.nan), inf) for some in shares)
            return
        world, body = self._world(times_s[-1]), self._scenario["body"]
        drag_m2, solar_m2 = (
            body[f"{force}_area_m2"] * body[f"{force}_coefficient"] for force in ("drag", "solar")
        )
        points = np.column_stack([times_s, self.states[first : first + len(times_s)]])
        for at, some in enumerate(shares):
            ends, mass_kg = points[at : at + 2], float(self.masses_kg[first + at])
            per_kg = 0.0 if self._is_drag_free else 1.0 / mass_kg
            areas = Areas(drag_m2 * per_kg, solar_m2 * per_kg)
            states, missed = bridge(world, areas, ends, ends[0, 0] + some * np.ptp(ends[:, 0]))
            thrust = float(np.ptp(self._delta_vs_m_s[first + at : first + at + 2]))
            thrust *= _DRAG_FREE_SHARE if self._is_drag_free else 1.0
            # An estimate also moves by its filter's corrections, which are no motion at all.
            yield states, max(thrust, missed) if self._is_true or missed == inf else thrust

    def error_m(self, spans_s: Array, delta_vs_m_s: Array, step_s: float = inf) -> float:
        """The most that bridges over these intervals can be wrong by, or bridges over the shorter
        ones of a log with a point every `step_s`."""
        with np.errstate(invalid="ignore"):
            most_m_s2 = max(self._most_m_s2, (delta_vs_m_s / spans_s).max())
            shorter_s = np.minimum(spans_s, step_s)
            return float(bridging_error_m(shorter_s, self._lowest_m, delta_vs_m_s, most_m_s2).max())

    @property
    def fastest_rad_s(self) -> float:
        """The highest angular rate among the points."""
        momenta = np.cross(self.states[:, :3], self.states[:, 3:])
        return sqrt(np.square(momenta).sum(axis=1).max()) / self._lowest_m**2

    @property
    def _lowest_m(self) -> float:
        return float(np.linalg.norm(self.states[:, :3], axis=1).min())

    def _check(self) -> None:
        first_ns, last_ns = parse_utc("1972-01-01") - DAY_NS, parse_utc("2099-12-31") + DAY_NS
        with np.errstate(over="ignore"):
            is_sound = (
                first_ns <= self._epoch_ns <= last_ns
                and int(self.times_ns[-1]) - self._epoch_ns < _LONGEST_NS
                and self._lowest_m > 0.9 * WGS84_RADIUS
                and np.abs(self.states[:, :3]).max() < 1e11
                and np.abs(self.states[:, 3:]).max() < 1e5
                and self.masses_kg.min() > 0
            )
        if not is_sound:
            raise InputError(f"{self._log.path}: its states are not those of an Earth orbit.")

    def _world(self, duration_s: float) -> World:
        """The run's own forces. If one of their files is gone, the miss shows the cost."""
        try:
            spec = EnvironmentSpec.model_validate(self._scenario["environment"])
        except ValidationError:
            raise InputError(
                f"{self._log.path}: its scenario's environment is not valid."
            ) from None
        with suppress(InputError):
            return World(spec, self._epoch_ns, duration_s, self._scenario["seed"])
        return World(spec.model_copy(update=_WITHOUT_FILES), self._epoch_ns, duration_s, 0)
