"""The flight core's Python face: drive a core, and read, replay and profile its logs."""

from fsw import algorithms
from fsw._core import CoreError
from fsw.errors import LogError
from fsw.exports import export_lazily

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fsw.core import Core, TaskSetup
    from fsw.log import FlightLog
    from fsw.profiling import profile
    from fsw.replaying import replay

__all__ = [
    "Core",
    "CoreError",
    "FlightLog",
    "LogError",
    "TaskSetup",
    "algorithms",
    "profile",
    "replay",
]

__getattr__ = export_lazily(
    __name__,
    {
        "Core": "fsw.core",
        "TaskSetup": "fsw.core",
        "FlightLog": "fsw.log",
        "profile": "fsw.profiling",
        "replay": "fsw.replaying",
    },
)
