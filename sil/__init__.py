"""Flies the flight core against a truth model: `sil.run("leo-stationkeeping", days=2)`."""

from fsw.support.exports import export_lazily

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sil.files.errors import InputError
    from sil.running.results import Run
    from sil.running.runner import run
    from sil.vehicle.user_models import Force, Metric, Sensor, Truth

__all__ = ["Force", "InputError", "Metric", "Run", "Sensor", "Truth", "run"]

__getattr__ = export_lazily(__name__)
