"""Flies the flight core against a truth model: `sil.run("leo-stationkeeping", days=2)`."""

from fsw.exports import export_lazily

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sil.errors import InputError
    from sil.models import Force, Metric, Sensor, Truth
    from sil.results import Run
    from sil.runner import run

__all__ = ["Force", "InputError", "Metric", "Run", "Sensor", "Truth", "run"]

__getattr__ = export_lazily(
    __name__,
    {
        "InputError": "sil.errors",
        "Run": "sil.results",
        "run": "sil.runner",
        **dict.fromkeys(("Force", "Metric", "Sensor", "Truth"), "sil.models"),
    },
)
