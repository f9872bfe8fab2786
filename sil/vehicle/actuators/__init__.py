"""The kinds of actuator. Each module that is listed here holds one, as its `KIND`."""

from collections import namedtuple
from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from sil.numerics.kernels import Array, Row, kernel
from sil.vehicle.actuators.base import ActuatorKind, Effect, Tick, combined
from sil.vehicle.faults import Faults, corrupt_drive
from sil.vehicle.outputs import read_message

_MODULES = [
    "thruster",
    "wheel",
    "magnetorquer",
]
"""Effects are summed in this order, so a new kind goes last and changes no result's rounding."""

KINDS: dict[str, ActuatorKind] = {
    kind.table: kind for kind in (import_module(f"{__name__}.{name}").KIND for name in _MODULES)
}
COMMANDS = {kind.topic: kind.message.name for kind in KINDS.values()}
"""The topics that command the actuators, and the names of their messages."""

if TYPE_CHECKING:

    class ByKind(tuple[Any, ...]):
        """A value for each kind, under the name of its table."""

        def __new__(cls, *values: Any) -> Self: ...
        def __getattr__(self, table: str) -> Any: ...

else:
    ByKind = namedtuple("ByKind", list(KINDS))


class _Kernels(NamedTuple):
    take_commands: Callable[[Any, Any, int, int], int]
    corrupt_drives: Callable[[Any, Faults, int, int, Array], None]
    act: Callable[[Any, Any, int, Row, int, Array, Effect], Effect]


def _kernels_from(index: int) -> _Kernels:
    """Kernels for the kinds from this one on. Each kind has its own record type, so no compiled
    loop can run over them. Instead, the kernels of each kind end by calling those of the next."""
    if index == len(KINDS):
        return _Kernels(
            kernel(lambda actuators, outputs, core, read: 0),
            kernel(lambda actuators, faults, tick, step_ns, noise: None),
            kernel(lambda actuators, histories, row, body, step_ns, noise, total: total),
        )
    kind = list(KINDS.values())[index]
    command_kind, drive_of, act_kind = kind.command, kind.drive, kind.act
    command_rest, corrupt_rest, act_rest = _kernels_from(index + 1)

    @kernel
    def take_commands(actuators: Any, outputs: Any, core: int, read: int) -> int:
        """Reads and applies all new commands. Returns how many values were out of range."""
        bad = 0
        while read_message(outputs[index], core, read):
            bad += command_kind(actuators[index], outputs[index][1][0])
        return bad + command_rest(actuators, outputs, core, read)

    @kernel
    def corrupt_drives(
        actuators: Any, faults: Faults, tick: int, step_ns: int, noise: Array
    ) -> None:
        """Leaves in each device's `drive` what its faults make of its command."""
        for device in actuators[index]:
            device.drive[0], device.drive[1] = drive_of(device, step_ns)
            first, count = device.first_fault, device.fault_count
            corrupt_drive(faults, first, count, device.drive[:], tick, noise)
        corrupt_rest(actuators, faults, tick, step_ns, noise)

    @kernel
    def act(
        actuators: Any,
        histories: Any,
        row: int,
        body: Row,
        step_ns: int,
        noise: Array,
        total: Effect,
    ) -> Effect:
        """Adds the effect of one tick to `total`."""
        if len(actuators[index]):
            tick = Tick(body, step_ns, noise, histories[index][row])
            total = combined(total, act_kind(actuators[index], tick))
        return act_rest(actuators, histories, row, body, step_ns, noise, total)

    return _Kernels(take_commands, corrupt_drives, act)


take_commands, corrupt_drives, act = _kernels_from(0)
