"""Turns a scenario's faults into the records that the truth model applies."""

from collections.abc import Mapping
from math import inf
from statistics import NormalDist
from typing import Any

import numpy as np

from sil.numerics.kernels import Row, records
from sil.scenario.devices import Device, find_device
from sil.scenario.faults import Delay, FaultSpec, Intermittent, Sized, Spikes
from sil.scenario.schema import Scenario
from sil.vehicle.faults import FAULT, KINDS, MAX_SIGNAL_NUMBERS, Faults
from sil.vehicle.noise import Source

_NEVER = 2**62


def _in_order(scenario: Scenario) -> list[tuple[str, FaultSpec, Device]]:
    """The faults, grouped by device. Those of one device keep the order of their tables."""
    named = [(name, f, find_device(scenario, f.device)) for name, f in scenario.faults.items()]
    return sorted(named, key=lambda entry: entry[2])


def _record(scenario: Scenario, fault: FaultSpec, device: Device) -> dict[str, Any]:
    end_s = fault.duration_s and fault.start_s + fault.duration_s
    record: dict[str, Any] = {
        "kind": KINDS.index(fault.type),
        "start_tick": scenario.first_tick_from(fault.start_s),
        "end_tick": scenario.first_tick_from(end_s) if end_s else _NEVER,
        "holds_between": device.table != "sensors",
    }
    if isinstance(fault, Sized) and (form := device.error_form(scenario)):
        size = np.zeros(MAX_SIGNAL_NUMBERS)
        size[: form.columns] = form.to_si * np.array(fault.sizes()[form.size_key])
        record |= {"size": size, "columns": form.columns, "enters": form.enters}
    if isinstance(fault, Spikes):
        is_certain = fault.probability == 1.0
        record["spike_below"] = inf if is_certain else NormalDist().inv_cdf(fault.probability)
    if isinstance(fault, Intermittent):
        record["cycle_ticks"] = scenario.ticks(fault.period_s)
        record["off_ticks"] = scenario.ticks(fault.off_s)
    if isinstance(fault, Delay):
        record["delay_ticks"] = scenario.ticks(fault.delay_s)
        record["rows"] = record["delay_ticks"] // device.period_ticks(scenario) + 2
    return record


def build_faults(
    scenario: Scenario, devices: Mapping[Device, tuple[Row, int]], batch_ticks: int
) -> tuple[Faults, list[Source]]:
    """`devices` has each one's record, which is told of its faults, and its signal's width."""
    named = _in_order(scenario)
    faults = records(FAULT, [_record(scenario, fault, device) for _, fault, device in named])
    faults["first_row"] = np.cumsum(faults["rows"]) - faults["rows"]
    sources = []
    for index, (name, _, device) in enumerate(named):
        record, faults["width"][index] = devices[device]
        if not record["fault_count"]:
            record["first_fault"] = index
        record["fault_count"] += 1
        # The end of a delay before this fault can add one signal to those of a batch.
        signals = batch_ticks // device.period_ticks(scenario) + len(named) + 1
        draws = (int(faults["columns"][index]) + 1) * signals
        sources.append(Source(f"faults.{name}", faults[index], draws))
    store = np.zeros((faults["rows"].sum(), 2 + faults["width"][faults["rows"] > 0].max(initial=0)))
    return Faults(faults, store), sources


def idle_faults(scenario: Scenario, faults: Faults) -> list[str]:
    """The names of the faults that have affected no signal so far."""
    hits = zip(_in_order(scenario), faults.records["hits"], strict=True)
    return [name for (name, _, _), count in hits if not count]
