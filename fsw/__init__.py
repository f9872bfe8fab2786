"""The flight core's Python face: drive a core, write tasks for it, and read, replay and profile
its logs."""

from fsw.support.exports import export_lazily

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fsw import algorithms
    from fsw._core import CoreError
    from fsw.core.local import Core
    from fsw.core.task_setup import TaskSetup
    from fsw.declarations.user_defined import Parameter, command, field, message
    from fsw.log import FlightLog
    from fsw.plugins.task import Event, Input, Output, Queue, Task
    from fsw.replaying.profiling import profile
    from fsw.replaying.replay import replay
    from fsw.support.errors import LogError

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
    "command",
    "field",
    "message",
    "profile",
    "replay",
]

__getattr__ = export_lazily(__name__)
