"""Faults, with one vocabulary for every device.

A device's signal is a short row of numbers: a sensor's message, or the drive that an actuator
gets in one tick. Each fault of the device changes that row in turn, or withholds it.
"""

from math import sqrt
from typing import NamedTuple

from sil.numerics.kernels import Array, Layout, Row, kernel
from sil.numerics.vectors import quaternion, store_quaternion, turned, vector
from sil.vehicle.draws import NOISY, draw

KINDS = ("off", "stuck", "bias", "noise", "spikes", "delay", "intermittent")
OFF, STUCK, BIAS, NOISE, SPIKES, DELAY, INTERMITTENT = range(len(KINDS))
ADDED_TO_EACH, ADDED_TO_ALL, AS_A_TURN = range(3)
"""How an error enters a signal: number by number, one for all, or turning a quaternion."""
NOTHING = -1
"""Stands in place of a signal's tick of validity when there is no signal."""
MAX_SIGNAL_NUMBERS = 128
"""The most that a sensor's message may have. So many still fit in one packet to a node."""


class ErrorForm(NamedTuple):
    """What a bias, noise or a spike is for one kind of device."""

    size_key: str
    to_si: float
    columns: int | None
    """How many components it has; None for one for each of the sensor's channels."""
    enters: int = ADDED_TO_EACH


FAULTY: Layout = [("first_fault", "i8"), ("fault_count", "i8")]
"""These fields are in the record of every device."""
DRIVEN: Layout = [*FAULTY, ("drive", "f8", 2)]
"""These fields are in the record of every actuator. One that has faults follows `drive`, and not
its command: the first number is its level, and the second the share of the tick for which it is
on."""

FAULT: Layout = [
    *NOISY,
    ("kind", "i8"),
    ("start_tick", "i8"),
    ("end_tick", "i8"),
    ("hits", "i8"),  # Signals that it has touched.
    ("width", "i8"),  # Of the signal.
    ("columns", "i8"),  # Of the error.
    ("enters", "i8"),
    ("size", "f8", MAX_SIGNAL_NUMBERS),
    ("error", "f8", MAX_SIGNAL_NUMBERS),
    ("spike_below", "f8"),  # The quantile of a normal draw that has the spikes' probability.
    ("cycle_ticks", "i8"),
    ("off_ticks", "i8"),
    ("delay_ticks", "i8"),
    ("holds_between", "i8"),  # An actuator keeps its last drive until the next gets through.
    ("held", "f8", MAX_SIGNAL_NUMBERS),
    ("has_held", "i8"),
    # Rows of the store, each a due tick, a tick of validity and a signal.
    ("first_row", "i8"),
    ("rows", "i8"),
    ("pushed", "i8"),
    ("popped", "i8"),
]


class Faults(NamedTuple):
    records: Array
    """The faults, grouped by device."""
    store: Array
    """The signals that delays are holding back."""


@kernel
def _copy(source: Array, target: Array, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@kernel
def _add_error(fault: Row, signal: Array, noise: Array) -> None:
    error, squares = fault.error, 0.0
    for index in range(fault.columns):
        error[index] = 1.0 if fault.kind == BIAS else draw(noise, fault)
        squares += error[index] ** 2
    length = sqrt(squares) if fault.kind == SPIKES else 1.0
    for index in range(fault.columns):
        error[index] *= fault.size[index] / length
    if fault.enters == AS_A_TURN:
        store_quaternion(signal, turned(quaternion(signal), vector(error)))
    elif fault.enters == ADDED_TO_ALL:
        for index in range(fault.width):
            signal[index] += error[0]
    else:
        for index in range(fault.columns):
            signal[index] += error[index]


@kernel
def _delay(fault: Row, store: Array, signal: Array, tick: int, valid_tick: int) -> int:
    if valid_tick != NOTHING and fault.pushed - fault.popped < fault.rows:
        row = store[fault.first_row + fault.pushed % fault.rows]
        row[0], row[1] = tick + fault.delay_ticks, valid_tick
        _copy(signal, row[2:], fault.width)
        fault.pushed += 1
    row = store[fault.first_row + fault.popped % fault.rows]
    if fault.popped < fault.pushed and row[0] <= tick:
        fault.popped += 1
        _copy(row[2:], signal, fault.width)
        _copy(signal, fault.held, fault.width)
        return int(row[1])
    if fault.holds_between and valid_tick != NOTHING:
        _copy(fault.held, signal, fault.width)
        return valid_tick
    return NOTHING


@kernel
def _apply(
    fault: Row, store: Array, signal: Array, tick: int, valid_tick: int, noise: Array
) -> int:
    has_signal = valid_tick != NOTHING
    if has_signal and (tick < fault.start_tick or (fault.kind == STUCK and not fault.has_held)):
        _copy(signal, fault.held, fault.width)
        fault.has_held = 1
    if not fault.start_tick <= tick < fault.end_tick:
        return valid_tick
    if fault.kind == DELAY:
        fault.hits += has_signal
        return _delay(fault, store, signal, tick, valid_tick)
    is_spared = (
        not has_signal
        or (fault.kind == SPIKES and draw(noise, fault) >= fault.spike_below)
        or (
            fault.kind == INTERMITTENT
            and (tick - fault.start_tick) % fault.cycle_ticks >= fault.off_ticks
        )
    )
    if is_spared:
        return valid_tick
    fault.hits += 1
    if fault.kind in (OFF, INTERMITTENT):
        return NOTHING
    if fault.kind == STUCK:
        _copy(fault.held, signal, fault.width)
    else:
        _add_error(fault, signal, noise)
    return valid_tick


@kernel
def corrupt(
    faults: Faults, first: int, count: int, signal: Array, tick: int, valid_tick: int, noise: Array
) -> int:
    """Applies one device's faults; call it at every tick. Returns the tick at which what is left
    in `signal` was valid. It takes no device's record, so that it is compiled only once."""
    for index in range(first, first + count):
        valid_tick = _apply(faults.records[index], faults.store, signal, tick, valid_tick, noise)
    return valid_tick


@kernel
def corrupt_drive(
    faults: Faults, first: int, count: int, drive: Array, tick: int, noise: Array
) -> None:
    if corrupt(faults, first, count, drive, tick, tick, noise) == NOTHING:
        drive[0] = drive[1] = 0.0
