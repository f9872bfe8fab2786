"""The linear-quadratic regulator of a circular orbit that has thrust along the track alone."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm, solve_discrete_are

from sil.design.arguments import check_positive
from sil.files.errors import InputError


@dataclass(frozen=True, kw_only=True)
class InTrackDesign:
    """The feedback of `in_track_lqr`, run every `period_s` on an orbit of mean rate `rate_rad_s`.

    The errors are in metres: the axis, the mean phase, and the eccentricity vector along the radius
    and against the motion. Each weight is the size that costs as much as the others do (Bryson's
    rule), so a larger `acceleration_m_s2` makes a faster loop.
    """

    rate_rad_s: float
    period_s: float
    axis_m: float = 100.0
    phase_m: float = 100.0
    eccentricity_m: float = 100.0
    acceleration_m_s2: float = 1e-5

    def __post_init__(self) -> None:
        if any(map(np.ndim, vars(self).values())):
            raise InputError("each weight, the rate and the period must be one number.")
        check_positive(**vars(self))
        if self.rate_rad_s * self.period_s > 1.0:
            raise InputError("period_s must be at most a radian of the orbit, 1 / rate_rad_s.")

    def gains(self) -> NDArray[np.float64]:
        """K, for `gains_per_s2`. The acceleration is the drag's, less K times the errors."""
        plant, input_matrix = self._sampled()
        sizes = np.array([self.axis_m, self.phase_m, self.eccentricity_m, self.eccentricity_m])
        with np.errstate(all="ignore"):
            weights = np.diag((self.acceleration_m_s2 / (self.rate_rad_s**2 * sizes)) ** 2)
            try:
                cost = solve_discrete_are(plant, input_matrix, weights, np.eye(1))
            except (ValueError, np.linalg.LinAlgError):
                cost = np.zeros((4, 4))
        gains = (input_matrix.T @ cost @ plant) / (1.0 + input_matrix.T @ cost @ input_matrix)
        if not np.abs(np.linalg.eigvals(plant - input_matrix @ gains)).max() < 1.0 - 1e-12:
            raise InputError("the weights are too far apart to solve for stable gains.")
        return np.asarray(self.rate_rad_s**2 * gains[0])

    def eigenvalues(self) -> NDArray[np.complex128]:
        """The closed loop's eigenvalues in rad/s, while the thrust is within its range."""
        plant, input_matrix = self._sampled()
        poles = np.linalg.eigvals(plant - input_matrix * self.gains() / self.rate_rad_s**2)
        return np.sort(np.log(poles.astype(np.complex128)) / self.period_s)

    def _sampled(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Gauss's equations over one period of held thrust. Time is in radians of the orbit, which
        keeps the numbers near one."""
        rates = [
            [0.0, 0.0, 0.0, 0.0, 2.0],
            [-1.5, 0.0, 0.0, 0.0, 0.0],
            [0.0, 0.0, 0.0, -1.0, 2.0],
            [0.0, 0.0, 1.0, 0.0, 0.0],
            [0.0, 0.0, 0.0, 0.0, 0.0],
        ]
        step = expm(self.rate_rad_s * self.period_s * np.array(rates))
        return step[:4, :4], step[:4, 4:]
