from collections.abc import Callable, Sequence
from typing import Any, Literal, TypedDict, type_check_only

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Array = NDArray[np.float64]

class CoreError(ValueError): ...

class PythonTask:
    def values(self) -> list[bytes]: ...
    def add_command(self, name: str, arguments: Any, /) -> None: ...
    def add_input(self, name: str, message: Any, optional: bool, /) -> Callable[..., Any]: ...
    def add_queue(
        self, name: str, message: Any, optional: bool, depth: int, /
    ) -> Callable[..., Any]: ...
    def add_output(self, name: str, message: Any, /) -> Callable[..., Any]: ...
    def add_event(self, name: str, text: str, is_warning: bool, /) -> Callable[..., Any]: ...

class Handle:
    def __init__(self) -> None: ...
    def add_python_task(
        self, name: str, hooks: object, parameters: Any, period_ns: int, offset_ns: int, /
    ) -> PythonTask: ...
    def add_library_task(
        self, name: str, path: str, type: str, period_ns: int, offset_ns: int, /
    ) -> None: ...
    def failure(self) -> str | None: ...
    def add_task(self, name: str, type: str | None, period_ns: int, offset_ns: int, /) -> None: ...
    def set_parameter(self, task: str, name: str, values: Sequence[float], /) -> None: ...
    def connect(self, task: str, port: str, topic: str, /) -> None: ...
    def add_input(self, topic: str, message: str, payload_size: int, /) -> int: ...
    def add_output(self, topic: str, depth: int, /) -> int: ...
    def use_steady_clock(self, offset: memoryview, /) -> None: ...
    def start(self, time_ns: int, /) -> None: ...
    def publish(self, input: int, time_ns: int, payload: bytes, /) -> None: ...
    def step(self, time_ns: int, /) -> int: ...
    def read(self, output: int, buffer: memoryview, /) -> int: ...
    def lost(self, output: int, /) -> int: ...
    def frame_period(self) -> int: ...
    def address(self) -> int: ...
    def fingerprint(self) -> int: ...
    def topic_names(self) -> list[str]: ...
    def replay(
        self, start_ns: int, period_ns: int, first: int, end: int, inputs: Sequence[bytes], /
    ) -> None: ...
    def event_kinds(self) -> list[tuple[str, str, str, bool]]: ...

def task_types() -> list[tuple[Any, ...]]: ...
def library_types(path: str, /) -> list[tuple[Any, ...]]: ...
def headers_digest() -> str: ...
def own_records() -> tuple[tuple[Any, ...], ...]: ...
def mode_names() -> list[str]: ...
def command_events() -> dict[str, str]: ...

class GravityField:
    """Spherical harmonics from rows (C, S), normalised, for each order of each degree from 0."""

    def __init__(self, coefficients: ArrayLike, degree: int) -> None: ...
    def acceleration(self, position_itrf_m: ArrayLike) -> _Array: ...

def itrf_from_gcrf(
    time_ns: int, cip_rad: ArrayLike, ut1_minus_tai_s: float, polar_motion_rad: ArrayLike
) -> _Array:
    """The rotation matrix, from the celestial pole's (X, Y, s) and the pole's (xp, yp)."""

def mean_elements(position_m: ArrayLike, velocity_m_s: ArrayLike) -> _Array:
    """(a, ex, ey, i, node, u) without J2's short-period terms; z is the Earth's axis."""

def in_plane_error(reference: ArrayLike, own: ArrayLike) -> _Array:
    """Own less reference, in metres: axis, mean phase, and eccentricity along the radius and
    against the motion."""

def plane_error(reference: ArrayLike, own: ArrayLike) -> _Array:
    """The turn that lays the own plane on the reference's, times the radius."""

def frenet_target(position_m: ArrayLike, velocity_m_s: ArrayLike) -> tuple[_Array, _Array]:
    """q_target_from_inertial and the frame's rate in its own axes."""

def lvlh_target(position_m: ArrayLike, velocity_m_s: ArrayLike) -> tuple[_Array, _Array]:
    """As `frenet_target`, for the frame with Z to the nadir and Y against the orbit normal."""

def sun_position(time_ns: int) -> _Array:
    """From the Earth's centre, in GCRF, to about 0.02 degrees."""

def moon_position(time_ns: int) -> _Array:
    """From the Earth's centre, in GCRF, to about 0.1 degrees."""

@type_check_only
class _Innovation(TypedDict):
    residual: _Array
    sigma: _Array
    normalised_square: float
    used: bool

class NavigationFilter:
    """The extended Kalman filter for position, velocity, attitude and gyro bias, in GCRF."""

    def __init__(
        self,
        *,
        acceleration_noise_m_s_sqrt_s: float,
        angle_random_walk_rad_sqrt_s: float,
        bias_sigma_rad_s: float,
        bias_time_constant_s: float,
    ) -> None: ...
    def start_orbit(
        self,
        earlier_m: ArrayLike,
        later_m: ArrayLike,
        interval_s: float,
        sigma_m: float,
        earth_axis: ArrayLike,
    ) -> None: ...
    def start_attitude(self, q_body_from_inertial: ArrayLike, sigma_rad: float) -> None: ...
    def propagate_orbit(self, interval_s: float, earth_axis: ArrayLike) -> None: ...
    def propagate_attitude(self, measured_rate_rad_s: ArrayLike, interval_s: float) -> None: ...
    def apply_burn(self, delta_v_body_m_s: ArrayLike, relative_sigma: float) -> None: ...
    def update_position(
        self,
        position_m: ArrayLike,
        sigma_m: float,
        *,
        lag_s: float = 0.0,
        earth_axis: ArrayLike = (0.0, 0.0, 1.0),
    ) -> _Innovation: ...
    def update_attitude(self, q_body_from_inertial: ArrayLike, sigma_rad: float) -> _Innovation: ...
    @property
    def position_m(self) -> _Array: ...
    @property
    def velocity_m_s(self) -> _Array: ...
    @property
    def q_body_from_inertial(self) -> _Array: ...
    @property
    def gyro_bias_rad_s(self) -> _Array: ...
    @property
    def covariance(self) -> _Array: ...

def phasing_axis(reference_axis_m: float, phase_error_rad: float, gain: float) -> float:
    """The semi-major axis whose drift closes a phase error."""

def transfer_acceleration(
    position_m: ArrayLike, velocity_m_s: ArrayLike, *, radius_m: float, normal: ArrayLike
) -> _Array:
    """The thrust acceleration, before any limit, that leads to a circle with this unit normal."""

class InTrackLaw:
    """Along-track thrust from mean elements, before any limit."""

    def __init__(
        self,
        *,
        axis_gain_per_s3: float,
        eccentricity_gain_m2_s3: float,
        phase_gain_per_m_sqrt_m: float,
        integral_gain_per_s3: float,
        initial_integral_N: float,
        max_integral_N: float,
    ) -> None: ...
    def update(
        self, reference: ArrayLike, estimate: ArrayLike, mass_kg: float, interval_s: float
    ) -> float: ...

class CrossTrackLaw:
    """Says when a burn across the track is due. Errors are reference less estimate."""

    def __init__(
        self,
        *,
        inclination_window_rad: ArrayLike,
        node_window_rad: ArrayLike,
        pushes_along_normal: bool,
    ) -> None: ...
    def update(
        self, inclination_error_rad: float, node_error_rad: float, latitude_argument_rad: float
    ) -> Literal["inclination", "node"] | None: ...

def pd_torque(
    *,
    angle_gain: ArrayLike,
    rate_gain: ArrayLike,
    q_body_from_inertial: ArrayLike,
    rate_rad_s: ArrayLike,
    q_target_from_inertial: ArrayLike,
    target_rate_rad_s: ArrayLike,
    max_slew_rate_rad_s: float = ...,
) -> _Array:
    """The proportional-derivative torque in body axes."""

def dumping_dipole(momentum_N_m_s: ArrayLike, field_T: ArrayLike, gain_per_s: float) -> _Array:
    """The dipole whose torque drains the momentum across the field."""

def wheel_torques(
    body_torque_N_m: ArrayLike,
    *,
    axes: ArrayLike,
    max_torques_N_m: ArrayLike,
    momenta_N_m_s: ArrayLike,
    max_momenta_N_m_s: ArrayLike,
    null_gain_per_s: float = 0.0,
) -> list[float]:
    """Motor torques for a torque on the body, within the wheels' limits."""

class OnOffPlan:
    @property
    def inputs(self) -> NDArray[np.bool_]:
        """A row for each step, and a column for each input. Apply the first row."""
    @property
    def cost(self) -> float:
        """(1 - alpha) times the steps on plus alpha times the switchings, both weighted."""
    @property
    def excess_rad(self) -> float:
        """How far the plan passes the bounds: 0 if it meets them, infinite for a state that is
        not finite."""
    @property
    def fell_back(self) -> bool:
        """Whether some inputs were planned for a shorter horizon, and are off after it."""
    @property
    def nodes(self) -> int: ...
    @property
    def solve_s(self) -> float:
        """The wall time of the C++ solver alone."""

class OnOffMpc:
    """The exact on/off attitude controller of Leomanni et al. 2013, problem 8."""

    def __init__(
        self,
        torques_N_m: ArrayLike,
        inertia_kg_m2: ArrayLike,
        *,
        step_s: float,
        horizon: int = 3,
        alpha: float = 0.75,
        opposing: Sequence[tuple[int, int]] = (),
        weights: Sequence[int] | None = None,
        braking_share: float = 0.5,
        pool_nodes: int = 100_000,
    ) -> None: ...
    def solve(
        self,
        angle_rad: ArrayLike,
        rate_rad_s: ArrayLike,
        *,
        angle_bound_rad: ArrayLike,
        rate_bound_rad_s: ArrayLike,
        disturbance_N_m: ArrayLike = 0.0,
        previous: ArrayLike | None = None,
    ) -> OnOffPlan: ...
    @property
    def node_bound(self) -> int:
        """No solve tries more nodes."""
