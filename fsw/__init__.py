"""The flight core's Python face: configure a core, exchange messages with it, read its logs."""

from fsw import algorithms
from fsw._core import CoreError
from fsw.exports import export_lazily

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fsw.core import Core, TaskSetup
    from fsw.log import FlightLog, LogError

__all__ = ["Core", "CoreError", "FlightLog", "LogError", "TaskSetup", "algorithms"]

__getattr__ = export_lazily(
    __name__,
    {"Core": "fsw.core", "TaskSetup": "fsw.core", "FlightLog": "fsw.log", "LogError": "fsw.log"},
)
