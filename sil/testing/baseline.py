"""A run's stored metrics, and how far a later run may stray from them."""

from collections.abc import Mapping
from math import isnan, nan
from pathlib import Path
from typing import Annotated

import tomlkit
from pydantic import Field

from fsw.support.spelling import hint
from sil.files.layers import read_file
from sil.files.problems import Problem, refusal
from sil.files.run_folder import write_whole
from sil.files.spec import Spec
from sil.files.validation import check_format, validated

FORMAT = 1
_NEW = f"""# Metrics stored by pytest --sil-update-baselines, which keeps the rest of this file.
format = {FORMAT}
# A metric may stray by relative times its stored value, plus absolute.
relative = 1e-3
absolute = 1e-12

[tolerances]
# pointing_max_deg = {{ relative = 0.1, absolute = 0.01 }}
"""


class ToleranceSpec(Spec):
    relative: float | None = Field(None, ge=0)
    absolute: float | None = Field(None, ge=0)


class BaselineSpec(Spec):
    format: int
    relative: float = Field(ge=0)
    absolute: float = Field(ge=0)
    tolerances: dict[str, ToleranceSpec] = Field({})
    metrics: dict[str, Annotated[float, Field(allow_inf_nan=True)]] = Field({})

    def allowance(self, name: str) -> float:
        own = self.tolerances.get(name, ToleranceSpec(relative=None, absolute=None))
        relative = self.relative if own.relative is None else own.relative
        absolute = self.absolute if own.absolute is None else own.absolute
        return relative * abs(self.metrics[name]) + absolute


def update(path: Path, metrics: Mapping[str, float | None]) -> None:
    """A metric that could not be computed is stored as nan."""
    document = tomlkit.parse(read_file(path).text or "" if path.exists() else _NEW)
    document["metrics"] = {name: nan if value is None else value for name, value in metrics.items()}
    write_whole(path, document.as_string())


def differences(path: Path, metrics: Mapping[str, float | None]) -> list[str]:
    """A sentence for each difference. A metric that only the run has does not count, so that a
    later version may add metrics."""
    layers = [read_file(path)]
    check_format(layers[0], layers, "baseline", FORMAT)
    stored = validated(BaselineSpec, layers[0].data, layers)
    problems = [
        Problem(("tolerances", name), f'there is no metric "{name}". {hint(name, stored.metrics)}')
        for name in stored.tolerances
        if name not in stored.metrics
    ] + [Problem(("metrics",), "there is none to compare with")] * (not stored.metrics)
    if problems:
        raise refusal(layers, problems)
    lines = []
    for name, before in stored.metrics.items():
        if name not in metrics:
            lines.append(f"{name} is no longer a metric of this run")
        elif (now := metrics[name]) is None or isnan(before):
            if (now is None) != isnan(before):
                lines.append(f"{name} is {'null' if now is None else now}, and was {before:.7g}")
        elif abs(now - before) > (allowance := stored.allowance(name)):
            lines.append(f"{name} is {now:.7g}, and was {before:.7g} ± {allowance:.2g}")
    return lines
