"""What an orbit file changes in the rest of a scenario: the inherited orbit, and the epoch."""

from collections.abc import Mapping
from typing import Any

from pydantic import TypeAdapter, ValidationError

from sil.environment.orbit_spec import FileSpec
from sil.environment.timescales import format_utc
from sil.files.errors import InputError
from sil.files.layers import Key, Layer, split_key
from sil.files.problems import Problem, from_validation, refusal
from sil.scenario.schema import Orbit
from sil.scenario.shipped import is_shipped


def _orbits(data: dict[str, Any]) -> dict[Key, dict[str, Any]]:
    """The shared orbit table and each spacecraft's own, by their keys."""
    fleet = data.get("spacecraft")
    holders: dict[Key, Any] = {(): data}
    holders |= {("spacecraft", n): one for n, one in fleet.items()} if type(fleet) is dict else {}
    found = {key: one.get("orbit") for key, one in holders.items() if isinstance(one, dict)}
    return {(*key, "orbit"): orbit for key, orbit in found.items() if isinstance(orbit, dict)}


def replaced_keys(inherited: Mapping[str, Any], stated: Any) -> list[str]:
    """Those of an inherited orbit that go when an orbit file is stated over it."""
    if not isinstance(stated, dict) or "orbit_file" not in stated or "orbit_file" in inherited:
        return []
    return [key for key in inherited if key == "type" or key not in FileSpec.model_fields]


def making_way_for_orbit_file(layer: Layer, data: dict[str, Any], earlier: list[Layer]) -> Layer:
    """A layer that names an orbit file also removes an inherited orbit of another type, and the
    epoch if that is still a shipped mission's. `data` is what the earlier layers give."""
    stated, removals = _orbits(layer.data), layer.data.get("remove", [])
    if not any("orbit_file" in one for one in stated.values()) or not isinstance(removals, list):
        return layer
    unwanted = [
        (*table, key)
        for table, inherited in _orbits(data).items()
        for key in replaced_keys(inherited, stated.get(table))
    ]
    if "epoch_utc" in data and is_shipped([one for one in earlier if "epoch_utc" in one.data][-1]):
        unwanted.append(("epoch_utc",))
    removed = [split_key(str(key)) for key in removals]
    added = [
        ".".join(f'"{name}"' for name in key)
        for key in unwanted
        if not any(key[: len(gone)] == gone for gone in removed)
    ]
    return layer._replace(data={**layer.data, "remove": [*removals, *added]}) if added else layer


def take_epoch_from_orbit(data: dict[str, Any], layers: list[Layer]) -> None:
    """Where the epoch is left out, it is that of the first orbit that has one of its own."""
    orbits = _orbits(data)
    shared = orbits.pop(("orbit",), {})
    for key, own in [] if "epoch_utc" in data else [*orbits.items(), (("orbit",), {})]:
        gone = replaced_keys(shared, own)
        orbit = {name: value for name, value in shared.items() if name not in gone} | own
        if {"orbit_file", "line1"} & orbit.keys():
            data["epoch_utc"] = format_utc(_own_epoch_ns(orbit, key, layers))
            return


def _own_epoch_ns(orbit: dict[str, Any], key: Key, layers: list[Layer]) -> int:
    offers: dict[str, list[str]] = {}
    try:
        return TypeAdapter(Orbit).validate_python(orbit, context=offers).own_epoch_ns() or 0
    except ValidationError as error:
        raise refusal(layers, from_validation(error, offers, key)) from None
    except InputError as error:
        raise refusal(layers, [Problem(key, str(error))]) from None
