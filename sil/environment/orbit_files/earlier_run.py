"""The true orbit in an earlier run's log, at any time up to the run's end."""

from functools import cached_property
from pathlib import Path

import numpy as np

from fsw.log import FlightLog
from fsw.support.errors import LogError
from sil.environment.logged_orbit import LoggedOrbit
from sil.environment.orbit_files.source import Source, Span, Start
from sil.environment.timescales import format_utc
from sil.files.errors import InputError


class _Flown(Source):
    kind = "an earlier run"

    def __init__(self, log: FlightLog, craft: str) -> None:
        log.require({"scenario": {"name": str}})
        super().__init__(str(log.path), craft or log.about["scenario"]["name"])
        self._log, self._craft = log, craft

    @cached_property
    def _orbit(self) -> LoggedOrbit:
        return LoggedOrbit(self._log).with_final_state(self._craft)

    @property
    def span(self) -> Span:
        return Span(*self._orbit.times_ns[[0, -1]].tolist())

    def start_at(self, time_ns: int) -> Start:
        if self.span.distance_ns(time_ns):
            raise InputError(
                f"{self.place}: the run has no state at {format_utc(time_ns)}. Its log covers "
                f"{self.span} UTC."
            )
        orbit = self._orbit
        state, notes = self._start_between(*orbit.state_at(time_ns))
        mass_kg = np.interp(time_ns, orbit.times_ns, orbit.masses_kg)
        notes.append(f"Only the orbit is taken from that run. Its mass was then {mass_kg:.6g} kg.")
        return Start(state, [*notes, self._log.damage] if self._log.damage else notes)


def run_sources(path: Path) -> list[Source]:
    try:
        return [_Flown(log, craft) for craft, log in FlightLog(path).by_spacecraft().items()]
    except LogError as error:
        raise InputError(str(error)) from None
