"""The order of the sites, and the pass over each, that cost the least fuel or time.

Every pass needs a fixed phase, so a leg's cost depends only on the passes at its two ends.
"""

from collections.abc import Sequence
from math import inf, pi, sqrt, tau
from typing import NamedTuple

import numpy as np

from sil.environment.constants import DAY_S
from sil.ground.passes import Passes
from sil.numerics.kernels import Array

_MOST_EXACT_WORK = 2e9
"""Legs that the exact search would try: 13 sites over 35 days, or 11 on both arcs."""
_MOST_EXACT_PASSES = 3000
_BEAM_WORK = 1.5e7
"""Legs that one beam search tries, which sets its width."""
_WIDEST_BEAM = 1000
_PRICES_TRIED = 7
_LEAST_PRICE, _MOST_PRICE = 1e-3 / DAY_S, 1e3 / DAY_S
"""The range of the price that the search puts on time, in m/s for each second."""


class Legs(NamedTuple):
    """Thrust, coast and thrust between two passes."""

    axis_m: float
    slew_rad_s2: float
    """The rate at which the thrust changes the mean motion."""
    most_rate_rad_s: float
    """The drift rate at the lowest allowed altitude."""
    reserve_s: float
    reserve_rad: float
    """The margins in each leg's time, and in the phase that it could close."""
    upkeep_m_s2: float

    def delta_v(self, seconds: Array, shift_rad: Array) -> Array:
        """The cost of each leg. It is infinite for one that cannot be flown."""
        shift = shift_rad - tau * np.rint(shift_rad / tau)
        with np.errstate(invalid="ignore"):
            sweep = self.slew_rad_s2 * (seconds - self.reserve_s)
            squared = sweep**2 - 4.0 * self.slew_rad_s2 * np.abs(shift)
            rate = 0.5 * (sweep - np.sqrt(squared))
            fits = (sweep > 0.0) & (squared >= 4.0 * self.slew_rad_s2 * self.reserve_rad)
            fits &= (rate < inf) & ((shift < 0.0) | (rate <= self.most_rate_rad_s))
            cost = 2.0 / 3.0 * self.axis_m * rate + self.upkeep_m_s2 * seconds
        return np.where(fits, cost, inf)

    @property
    def longest_s(self) -> float:
        """The time within which any phase can be reached."""
        quickest_s = 2.0 * sqrt((pi + self.reserve_rad) / self.slew_rad_s2)
        return (
            self.reserve_s
            + quickest_s
            + pi
            / self.most_rate_rad_s
            * (self.most_rate_rad_s < 0.5 * self.slew_rad_s2 * quickest_s)
        )


class Start(NamedTuple):
    time_s: float
    phase: float


class Stop(NamedTuple):
    site: int
    time_s: float
    phase: float
    is_ascending: bool
    delta_v_m_s: float


class Tour(NamedTuple):
    stops: list[Stop]
    is_exact: bool

    @property
    def delta_v_m_s(self) -> float:
        return sum(stop.delta_v_m_s for stop in self.stops)

    @property
    def end_s(self) -> float:
        return self.stops[-1].time_s


class Planner:
    """Plans a tour of the `sites` that are left, which are given as rows of `passes`."""

    def __init__(self, passes: Passes, legs: Legs, start: Start, sites: Sequence[int]) -> None:
        self._passes, self._legs, self._start = passes, legs, start
        self._sites = np.array(sites)
        # Each row has the passes that count first, and at least one that does not at its end.
        self._columns = np.argsort(passes.time_s[self._sites], axis=1, kind="stable")
        rows = self._sites[:, None], self._columns
        self._times = np.pad(passes.time_s[rows], ((0, 0), (0, 1)), constant_values=inf)
        self._phases = np.pad(passes.phase[rows], ((0, 0), (0, 1)))

    def least_time(self) -> Tour | None:
        """The quickest tour, or None if the passes run out first."""
        quick = self._beam(_MOST_PRICE, self._legs.longest_s)
        return quick and (self._exact(quick.end_s, is_quickest=True) or quick)

    def least_fuel(self, deadline_s: float) -> Tour | None:
        """The cheapest tour, or None if none was found that ends by the deadline."""
        if self._is_small(deadline_s):
            return self._exact(deadline_s, is_quickest=False)
        window_s = max(
            self._legs.longest_s, 2.0 * (deadline_s - self._start.time_s) / len(self._sites)
        )
        low, high, best = _LEAST_PRICE, _MOST_PRICE, None
        for attempt in range(_PRICES_TRIED + 1):
            price = sqrt(low * high) if attempt else high
            tour = self._beam(price, window_s if attempt else self._legs.longest_s)
            if tour and tour.end_s <= deadline_s:
                high, best = price, min(best or tour, tour, key=lambda one: one.delta_v_m_s)
            elif attempt:
                low = price
            else:
                return None
        return best

    def _is_small(self, end_s: float) -> bool:
        count = int(np.count_nonzero(self._times <= end_s))
        work = 2.0 ** min(len(self._sites), 60) * max(count, 100) ** 2 / 4.0
        return count <= _MOST_EXACT_PASSES and work <= _MOST_EXACT_WORK

    def _exact(self, end_s: float, *, is_quickest: bool) -> Tour | None:
        """Dynamic programming over the set of sites visited and the last pass."""
        rows, columns = np.nonzero(self._times <= end_s)
        if not self._is_small(end_s) or len(set(rows.tolist())) < len(self._sites):
            return None
        times, phases = self._times[rows, columns], self._phases[rows, columns]
        legs = self._legs.delta_v(times - times[:, None], phases - phases[:, None])
        bits = 1 << rows
        least = np.full((1 << len(self._sites), len(times)), inf)
        first = self._legs.delta_v(times - self._start.time_s, phases - self._start.phase)
        least[bits, np.arange(len(times))] = first
        for visited in range(1, len(least) - 1):
            lasts, nexts = np.flatnonzero(least[visited] < inf), np.flatnonzero(~visited & bits)
            if len(lasts):
                costs = (least[visited, lasts, None] + legs[lasts]).min(axis=0)
                least[visited | bits[nexts], nexts] = costs[nexts]
        visited, ends = len(least) - 1, np.flatnonzero(least[-1] < inf)
        if not len(ends):
            return None
        path = [int(ends[np.argmin((times if is_quickest else least[-1])[ends])])]
        while visited := visited & ~int(bits[path[-1]]):
            path.append(int(np.argmin(least[visited] + legs[:, path[-1]])))
        return self._tour(rows[path[::-1]], columns[path[::-1]], is_exact=True)

    def _beam(self, price: float, window_s: float) -> Tour | None:
        """Adds one site at a time to the best partial tours, by delta-v plus `price` times time.
        Each site offers the passes of `window_s`, from its first after the tour's end."""
        count, last = len(self._sites), self._times.shape[1] - 1
        offers = np.arange(self._passes.per_day * (int(window_s / DAY_S) + 2))
        width = int(np.clip(2.0 * _BEAM_WORK / (count**2 * len(offers)), 1, _WIDEST_BEAM))
        # One sorted list of all rows' times, so that one search serves every site.
        span_s = 2.0 * self._times[self._times < inf].max(initial=1.0) + self._start.time_s
        listed = (
            np.minimum(self._times, 0.9 * span_s) + span_s * np.arange(count)[:, None]
        ).ravel()
        marks = np.random.default_rng(0).integers(2**62, size=count)

        left, keys = np.arange(count)[None], np.zeros(1, np.int64)
        time, phase, fuel = (
            np.array([self._start.time_s]),
            np.array([self._start.phase]),
            np.zeros(1),
        )
        steps = []
        for remaining in range(count, 0, -1):
            first = np.searchsorted(listed, time[:, None] + span_s * left) - (last + 1) * left
            rows, columns = left[..., None], np.minimum(first[..., None] + offers, last)
            times, phases = self._times[rows, columns], self._phases[rows, columns]
            legs = self._legs.delta_v(times - time[:, None, None], phases - phase[:, None, None])
            fuels = fuel[:, None, None] + legs
            scores = (fuels + price * times).ravel()
            best = np.argpartition(scores, min(4 * width, len(scores) - 1))[: 4 * width]
            best = best[np.argsort(scores[best])]
            chosen = np.unravel_index(best[scores[best] < inf], fuels.shape)
            if not len(chosen[0]):
                return None
            # Of tours with the same sites and the same last pass, only the cheapest goes on.
            row = left[chosen[:2]]
            key = keys[chosen[0]] ^ marks[row]
            distinct = np.unique(key + (last + 1) * row + columns[chosen], return_index=True)[1]
            kept = np.sort(distinct)[:width]
            parent, place, _ = chosen = tuple(index[kept] for index in chosen)
            steps.append((parent, row[kept], columns[chosen]))
            left = left[parent][np.arange(remaining) != place[:, None]].reshape(len(kept), -1)
            keys, time, phase, fuel = key[kept], times[chosen], phases[chosen], fuels[chosen]

        path, at = [], 0
        for parent, row, column in reversed(steps):
            path.append((row[at], column[at]))
            at = parent[at]
        return self._tour(*np.array(path[::-1]).T, is_exact=False)

    def _tour(self, rows: Array, columns: Array, *, is_exact: bool) -> Tour:
        times, phases = self._times[rows, columns], self._phases[rows, columns]
        costs = self._legs.delta_v(
            np.diff(times, prepend=self._start.time_s), np.diff(phases, prepend=self._start.phase)
        )
        sites = self._sites[rows]
        arcs = self._passes.is_ascending[sites, self._columns[rows, columns]]
        figures = (values.tolist() for values in (sites, times, phases, arcs, costs))
        return Tour(list(map(Stop, *figures)), is_exact)
