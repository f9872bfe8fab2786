"""What every design asks of its numbers."""

from collections.abc import Sequence
from math import inf
from numbers import Real

import numpy as np

from sil.files.errors import InputError


def check_positive(**named: float | Sequence[float]) -> None:
    for name, given in named.items():
        if not all(
            isinstance(value, Real) and 0.0 < float(value) < inf for value in np.ravel(given)
        ):
            raise InputError(f"{name} must be above 0 and finite, not {given}.")
