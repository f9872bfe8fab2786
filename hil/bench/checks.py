"""What a bench, its scenario and the way of running must agree on."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from hil.bench.schema import Bench
from hil.drivers.specs import FEEDBACK, ActuatorSpec, DeviceSpec, Fitting, SensorSpec
from hil.transports import has_baud_rate
from sil.bench_interface import Device, Problem, Scenario, Unread, find_device

Conflicts = Iterator[tuple[str, str]]


def fitting_of(spec: DeviceSpec, scenario: Scenario) -> Fitting:
    """Finds the scenario's devices that a bench table serves. Raises `LookupError` with the
    cause."""
    served = [find_device(scenario, name) for name in spec.serves]
    return Fitting(scenario, served, spec.mode == "real")


def conflicts(bench: Bench, scenario: Scenario, *, lockstep: bool, arm: bool) -> Iterator[Problem]:
    owners: dict[Device | str, str] = {}

    def of_device(name: str, spec: DeviceSpec) -> Conflicts:
        try:
            fitting = fitting_of(spec, scenario)
        except LookupError as error:
            yield "serves", str(error)
            return
        yield from list(_served(spec, fitting)) or [
            *_joining(spec, fitting),
            *spec.conflicts(fitting),
        ]
        yield from _port(spec, lockstep=lockstep)
        if spec.mode == "real" and spec.join == "response" and not arm:
            yield "join", "its response needs commands, and it gets none without --arm"
        claims: list[tuple[str, Device | str]] = [("serves", device) for device in fitting.served]
        if spec.port is not None:
            claims.append(("port", spec.port))
        for key, claim in claims:
            if claim in owners:
                yield key, f"{claim} belongs to devices.{owners[claim]} already"
            owners.setdefault(claim, name)

    for name, spec in bench.devices.items():
        with suppress(Unread):
            yield from (
                Problem(("devices", name, key), cause) for key, cause in of_device(name, spec)
            )


def _served(spec: DeviceSpec, fitting: Fitting) -> Conflicts:
    for kind, count in Counter(map(fitting.kind_of, fitting.served)).items():
        if kind not in spec.kinds:
            yield "serves", f"{spec.protocol} serves {' or '.join(spec.kinds)}, not {kind}"
        elif count > spec.kinds[kind]:
            yield "serves", f"{spec.protocol} serves at most {spec.kinds[kind]} of the kind {kind}"


def _joining(spec: DeviceSpec, fitting: Fitting) -> Conflicts:
    sensed = {sensor.type for sensor in fitting.scenario.sensors.values()}
    kinds = dict.fromkeys(map(fitting.kind_of, fitting.served))
    if spec.mode != "real":
        if spec.port is not None and spec.join is not None:
            yield (
                "join",
                'is for mode = "real". With this mode, we would play the device on that port',
            )
        for kind in kinds:
            if kind in FEEDBACK and FEEDBACK[kind] not in sensed:
                yield "serves", f"its emulator needs a {FEEDBACK[kind]} sensor in the scenario"
        return
    in_loop = "response" if isinstance(spec, ActuatorSpec) else "error"
    if spec.join not in ("monitor", in_loop):
        yield "join", f'a real {spec.protocol} device needs join = "monitor" or "{in_loop}"'
    elif spec.join == "response" and "mass" in kinds:
        yield "serves", "a real gauge can only be monitored"
    elif spec.join == "error" and isinstance(spec, SensorSpec):
        for key, value in map(spec.at_rest, kinds):
            if value is None:
                yield "join", f"needs {key}: what a perfect sensor would read on the bench"


def _port(spec: DeviceSpec, *, lockstep: bool) -> Conflicts:
    if spec.port is None:
        if spec.mode == "real":
            yield "mode", "a real device needs a port"
        return
    if spec.baud is None and has_baud_rate(spec.port):
        yield "port", "a serial port needs a baud. `hil probe` can find a streaming device's"
    if lockstep:
        yield "port", "what is on a port runs on the wall clock, so --lockstep cannot fly it"
