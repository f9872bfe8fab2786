"""Flies the flight core through device drivers: `hil.run("leo-emulated", seconds=60)`."""

from fsw.support.exports import export_lazily

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hil.runner import run

__all__ = ["run"]

__getattr__ = export_lazily(__name__)
