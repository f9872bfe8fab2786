"""The flight core's Python face: drive a core, write tasks for it, and read, replay and profile
its logs."""

from fsw.exports import export_lazily

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fsw import algorithms
    from fsw._core import CoreError
    from fsw.core import Core, TaskSetup
    from fsw.errors import LogError
    from fsw.log import FlightLog
    from fsw.own_declarations import Parameter, field, message
    from fsw.profiling import profile
    from fsw.replaying import replay
    from fsw.task import Event, Input, Output, Queue, Task

__all__ = [
    "Core",
    "CoreError",
    "Event",
    "FlightLog",
    "Input",
    "LogError",
    "Output",
    "Parameter",
    "Queue",
    "Task",
    "TaskSetup",
    "algorithms",
    "field",
    "message",
    "profile",
    "replay",
]

__getattr__ = export_lazily(
    __name__,
    {
        "algorithms": "fsw.algorithms",
        "CoreError": "fsw._core",
        "LogError": "fsw.errors",
        "FlightLog": "fsw.log",
        "profile": "fsw.profiling",
        "replay": "fsw.replaying",
        **dict.fromkeys(("Core", "TaskSetup"), "fsw.core"),
        **dict.fromkeys(("Parameter", "field", "message"), "fsw.own_declarations"),
        **dict.fromkeys(("Event", "Input", "Output", "Queue", "Task"), "fsw.task"),
    },
)
