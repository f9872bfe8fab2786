"""Whether each device can have the fault that the scenario gives it."""

from collections.abc import Iterator

from sil.files.problems import Problem
from sil.scenario.devices import find_device
from sil.scenario.faults import FAULT_TYPES, Bias, Delay, Sized
from sil.scenario.schema import Scenario
from sil.vehicle.faults import ErrorForm

MOST_DELAYED = 100_000
"""Samples or steps that one delay may hold back."""


def fault_problems(scenario: Scenario) -> Iterator[Problem]:
    for name, fault in scenario.faults.items():
        key = ("faults", name)
        for length_key, seconds in fault.lengths_s().items():
            if round(1e9 * seconds) < scenario.step_ns:
                cause = f"{seconds:g} is less than steps.attitude_s ({scenario.steps.attitude_s:g})"
                yield Problem((*key, length_key), cause)
        try:
            device = find_device(scenario, fault.device)
        except LookupError as error:
            yield Problem((*key, "device"), str(error))
            continue
        if isinstance(fault, Delay):
            held = scenario.ticks(fault.delay_s) // max(device.period_ticks(scenario), 1)
            if held > MOST_DELAYED:
                cause = f"it would hold back {held:,} samples, and the limit is {MOST_DELAYED:,}"
                yield Problem((*key, "delay_s"), cause)
        if isinstance(fault, Sized):
            yield from _size_problems(key, fault, str(device), device.error_form(scenario))


def _size_problems(
    key: tuple[str, ...], fault: Sized, device: str, form: ErrorForm | None
) -> Iterator[Problem]:
    if form is None or not form.columns:
        others = [kind for kind, spec in FAULT_TYPES.items() if not issubclass(spec, Sized)]
        cause = (
            f"{device} measures no quantity, so it cannot have {fault.type}. "
            f"Choose from {', '.join(others)}"
        )
        yield Problem((*key, "type"), cause)
        return
    sizes = fault.sizes()
    for wrong in sizes.keys() - {form.size_key}:
        yield Problem((*key, wrong), f"{device} takes {form.size_key}, not this unit")
    if not sizes:
        yield Problem(key, f"{fault.type} on {device} needs {form.size_key}")
    elif (size := sizes.get(form.size_key)) is not None:
        if len(size) not in (1, form.columns):
            wanted = "one number" + f" or {form.columns}" * (form.columns > 1)
            yield Problem((*key, form.size_key), f"{device} takes {wanted}, not {len(size)}")
        elif not any(size):
            yield Problem((*key, form.size_key), "is zero, so the fault would do nothing")
        elif min(size) < 0 and not isinstance(fault, Bias):
            yield Problem((*key, form.size_key), "must not be negative")
