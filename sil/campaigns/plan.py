"""What each run of a campaign is. It depends on the scenario and the run's number alone."""

import json
import shlex
from collections.abc import Iterator
from functools import reduce
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tomlkit

from sil.environment.timescales import SECOND_NS, format_utc, parse_utc
from sil.files.errors import InputError
from sil.files.layers import flatten, is_path, place_of, setting, split_key
from sil.loading.changed_keys import changed_keys
from sil.loading.idle_keys import as_notes, idle_changes
from sil.loading.loader import Loaded, load_layers
from sil.numerics.streams import stream
from sil.scenario import as_built
from sil.scenario.as_flown import with_derived
from sil.scenario.dispersions import Dispersion, numbers_in, parse
from sil.vehicle.body import ASYMMETRY

MAX_RUNS = 1_000_000


class Job(NamedTuple):
    run: int
    seed: int
    values: dict[str, Any]


def as_toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(k)} = {as_toml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_toml, value))}]"
    return str(tomlkit.item(value).as_string())


def repeat_command(scenario_file: Path, seed: int, values: dict[str, Any]) -> str:
    settings = [
        word for key, value in values.items() for word in ("--set", f"{key}={as_toml(value)}")
    ]
    return shlex.join(["sil", "run", str(scenario_file), "--seed", str(seed), *settings])


def _member(table: Any, name: str) -> Any:
    return table.get(name) if isinstance(table, dict) else None


def _is_symmetric(value: Any) -> bool:
    """Whether it is a symmetric matrix, as an inertia is and must remain."""
    is_matrix = numbers_in(value) is not None and np.ndim(value) == 2
    if not is_matrix or len(value) != len(value[0]):
        return False
    return bool(np.abs(value - np.transpose(value)).max() <= ASYMMETRY * np.abs(value).max())


class Plan:
    """The runs go round the grid of all sweeps. Each round has one seed, and so the same noise and
    draws at every point of the grid."""

    def __init__(self, loaded: Loaded, runs: int | None) -> None:
        self._loaded, scenario = loaded, loaded.scenario
        self._nominal = with_derived(scenario)
        self.dispersions = {
            key: self._parsed(key, text) for key, text in scenario.dispersions.items()
        }
        self.sweeps = {
            k: one.arguments for k, one in self.dispersions.items() if one.kind == "sweep"
        }
        self._points = prod(map(len, self.sweeps.values()))
        if runs is None and not self.sweeps:
            raise InputError("--runs is needed, since there is no sweep to say how many.")
        self.runs = self._points if runs is None else runs
        if not 1 <= self.runs <= MAX_RUNS:
            raise InputError(f"--runs must be from 1 to {MAX_RUNS:,}, not {self.runs:,}.")
        if self.runs < self._points:
            raise InputError(f"--runs {runs} is fewer than the {self._points} points of the sweep.")
        if scenario.seed + self.runs >= 2**63:
            raise InputError("The last run's seed would be over 2^63. Choose a lower --seed.")
        self._check()

    def notes(self) -> list[str]:
        """On the stated and the varied keys that have no effect in the scenario as it stands."""
        varied = map(split_key, self.dispersions)
        idle = idle_changes(self._loaded.scenario, changed_keys(self._loaded), varied)
        for key, one in self.dispersions.items():
            if one.is_relative and not np.any(self._stated(key)):
                idle[split_key(key)] = "Not varied, because a share of zero is zero"
        return as_notes(idle)

    def job(self, run: int) -> Job:
        """Runs count from 1."""
        turn, point = divmod(run - 1, self._points)
        seed, swept = self._loaded.scenario.seed + turn, {}
        for key, choices in reversed(self.sweeps.items()):
            point, place = divmod(point, len(choices))
            swept[key] = choices[place]
        values = {
            key: swept[key] if key in swept else self._draw(key, one, seed)
            for key, one in self.dispersions.items()
        }
        return Job(run, seed, values)

    def files(self) -> Iterator[str]:
        """Every file that some run reads."""
        stated = [value for key, value in flatten(self._nominal) if is_path(key)]
        for key, one in self.dispersions.items():
            stated += one.arguments * is_path(split_key(key))
        return (path for path in dict.fromkeys(p for p in stated if isinstance(p, str)) if path)

    def _label(self, key: str) -> str:
        keys = ("dispersions", key), ("dispersions", *split_key(key))
        return place_of(self._loaded.layers, *keys)

    def _parsed(self, key: str, text: str) -> Dispersion:
        one, parts = parse(text), split_key(key)
        if parts[:1] in ((), ("seed",), ("dispersions",), ("format",)):
            raise InputError(
                f"{self._label(key)}: {key} cannot be varied. Each run has its own seed."
            )
        if one.is_relative and numbers_in(self._stated(key)) is None:
            setting_only = setting(self._label(key), key, 1)
            load_layers([*self._loaded.layers, setting_only])  # It names a misspelt key.
            raise InputError(
                f"{self._label(key)}: the scenario has no number at {key} to take a percent of."
            )
        if is_path(parts):
            place = self._label(key)
            folder = Path() if place.startswith("--") else Path(place.rpartition(":")[0]).parent
            return one._replace(
                arguments=[str((folder / str(a)).absolute()) for a in one.arguments]
            )
        return one

    def _stated(self, key: str) -> Any:
        """A key's value in the scenario. A spacecraft has the shared value unless it states its
        own, and the hardware is built as designed unless it is stated to differ."""
        parts = split_key(key)
        owners = [parts[:2], ()] if parts[0] == "spacecraft" else [()]
        own = parts[len(owners[0]) :]
        designed = own[1:] if own[:1] == (as_built.NAME,) else own
        values: list[Any] = [
            reduce(_member, (*owner, *path), self._nominal)
            for path in (own, designed)
            for owner in owners
        ]
        found = [value for value in values if value is not None]
        # `as_built` is kept as it was typed, so only the design knows whether a number is whole.
        is_real = found and type(found[0]) is int and type(found[-1]) is float
        return float(found[0]) if is_real else next(iter(found), None)

    def _draw(self, key: str, one: Dispersion, seed: int) -> Any:
        random, given, stated = stream(seed, f"dispersions.{key}"), one.arguments, self._stated(key)
        if one.kind == "choice":
            return given[random.integers(len(given))]
        if one.is_of_dates:
            low, high = (parse_utc(end) // SECOND_NS for end in given)
            return format_utc(int(random.integers(low, high, endpoint=True)) * SECOND_NS)
        if one.is_relative:
            shares = random.uniform(-1.0, 1.0, () if one.kind == "percent" else np.shape(stated))
            drawn = np.multiply(stated, 1.0 + 0.01 * given[0] * shares)
        else:
            shape = np.broadcast_shapes(*map(np.shape, given)) or np.shape(stated)
            half = 0.5 * (type(stated) is int and one.kind == "uniform")  # The ends count in full.
            drawn = getattr(random, one.kind)(
                np.subtract(given[0], half), np.add(given[1], half), shape
            )
        if _is_symmetric(stated) and np.shape(drawn) == np.shape(stated):
            drawn = np.triu(drawn) + np.triu(drawn, 1).T
        return round(float(drawn)) if type(stated) is int else np.asarray(drawn).tolist()

    def _trials(self, key: str, one: Dispersion) -> list[Any]:
        if one.kind in ("choice", "sweep"):
            return one.arguments
        if one.is_relative:
            return []
        if one.kind == "normal":
            one = one._replace(
                arguments=[one.arguments[0], np.multiply(one.arguments[1], 0).tolist()]
            )
        return [self._draw(key, one, 0)]

    def _check(self) -> None:
        """A mistake that would fail every run, or every run of one choice, is refused now. A value
        is tried alone, and then with the first run's others, which it may need."""
        layers, refusals = self._loaded.layers, []
        try:
            first = self.job(1).values
            trials = [
                (k, v) for k, one in self.dispersions.items() for v in self._trials(k, one)[:20]
            ]
        except ValueError:
            raise InputError(
                f"{place_of(layers, ('dispersions',))}: the lists of a dispersion differ in shape."
            ) from None
        for key, value in trials:
            errors = []
            for values in ({key: value}, first | {key: value}):
                try:
                    load_layers(
                        [*layers, *(setting(self._label(k), k, v) for k, v in values.items())]
                    )
                    break
                except InputError as error:
                    errors.append(str(error))
            else:
                refusals.append(errors[0])
        if refusals:
            raise InputError("\n".join(dict.fromkeys(refusals)))
