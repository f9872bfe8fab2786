"""The points of an exported OEM: the logged ones, and as many more as its interpolation needs."""

from math import floor

import numpy as np

from sil.environment.logged_orbit import LoggedOrbit
from sil.files.errors import InputError
from sil.ground.ccsds import OEM_DEGREE, OEM_TOLERANCE_M, interpolation_error_m
from sil.numerics.kernels import Array

MAX_POINTS = 5_000_000
_FIRST_STEP_RAD = 0.15
"""At this angle between points, the interpolation follows a low circular orbit to 3 cm."""
_MOST_BRIDGING_M = 0.8 * OEM_TOLERANCE_M
_ROUND_STEPS_S = (3600, 1800, 1200, 600, 300, 240, 180, 120, 60, 30, 20, 10, 5, 2, 1, 0.5, 0.1)


def _divided(orbit: LoggedOrbit, parts: Array) -> tuple[Array, Array, Array]:
    """The times and the states with each interval in about equal parts, and its unexplained
    delta-v. The added times are whole milliseconds after a logged one."""
    spans_ns = np.diff(orbit.times_ns)
    offsets_ns = [
        np.round(span_ns * np.arange(1, count) / count, -6 * (span_ns > 1e7 * count))
        for span_ns, count in zip(spans_ns.tolist(), parts.tolist(), strict=True)
    ]
    shares = [some / span_ns for some, span_ns in zip(offsets_ns, spans_ns, strict=True)]
    times_ns, states, delta_vs_m_s = [orbit.times_ns[:1]], [orbit.states[:1]], []
    for at, (between, delta_v_m_s) in enumerate(orbit.bridges(shares)):
        times_ns += [
            orbit.times_ns[at] + offsets_ns[at].astype(np.int64),
            orbit.times_ns[at + 1 :][:1],
        ]
        states += [between, orbit.states[at + 1 :][:1]]
        delta_vs_m_s.append(delta_v_m_s)
    return np.concatenate(times_ns), np.concatenate(states), np.array(delta_vs_m_s)


def _advice(orbit: LoggedOrbit, spans_s: Array, delta_vs_m_s: Array) -> str:
    """Names the longest round step that would serve, which is a multiple of the tick or divides
    it."""
    tick_s, is_known = orbit.tick_s, np.isfinite(delta_vs_m_s).all()
    multiples = (floor(step_s / tick_s + 1e-9) * tick_s for step_s in _ROUND_STEPS_S)
    for step_s in (*filter(None, multiples), *(tick_s / n for n in (1, 2, 4, 5, 10, 20, 100))):
        if is_known:
            serves = orbit.error_m(spans_s, delta_vs_m_s, step_s) <= 0.7 * _MOST_BRIDGING_M
        else:
            serves = step_s * orbit.fastest_rad_s <= 0.5 * _FIRST_STEP_RAD
        if serves and step_s < spans_s.max():
            break
    keys = ["telemetry_s", *["attitude_s"] * (step_s < tick_s)]
    flags = " ".join(f"--set steps.{key}={step_s:g}" for key in keys)
    return f"A point every {step_s:g} s would serve: fly again with {flags}"


def points_to_export(orbit: LoggedOrbit, place: str) -> tuple[Array, Array]:
    """Times, and states in GCRF. The error of the bridges between logged points and that of the
    interpolation between exported ones add up to at most the tolerance."""
    spans_s = np.diff(orbit.times_ns) / 1e9
    step_s = min(_FIRST_STEP_RAD / max(orbit.fastest_rad_s, 1e-6), spans_s.sum() / OEM_DEGREE)
    while (parts := np.ceil(spans_s / step_s - 1e-9).astype(int)).sum() <= MAX_POINTS:
        times_ns, states, delta_vs_m_s = _divided(orbit, 2 * parts)
        if not (bridging_m := orbit.error_m(spans_s, delta_vs_m_s)) <= _MOST_BRIDGING_M:
            size = f"wrong by {bridging_m:.2g} m" if bridging_m < 99 else "far from the true one"
            raise InputError(
                f"{place}: an OEM must interpolate to {OEM_TOLERANCE_M:g} m, and the log has "
                f"points up to {spans_s.max():g} s apart. It does not say when thrust or other "
                f"forces acted between them, so a propagated orbit could be {size} before it is "
                "even interpolated. " + _advice(orbit, spans_s, delta_vs_m_s)
            )
        if bridging_m + interpolation_error_m(times_ns, states, 2) <= OEM_TOLERANCE_M:
            return times_ns[::2], states[::2]
        step_s = min(step_s, spans_s.max()) / 2
    raise InputError(
        f"{place}: to interpolate to {OEM_TOLERANCE_M:g} m, the OEM would need more than the "
        f"limit of {MAX_POINTS:,} points. Export a shorter run."
    )
