"""CCSDS orbit (502.0-B-2 or B-1) and attitude (504.0-B-1) data messages, as keyword-value text.
Units there are km and km/s."""

import re
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fsw.support.spelling import hint
from sil.environment.frames import axes_from_gcrf, frame_name
from sil.environment.timescales import format_utc, tai_of_unix
from sil.files.errors import InputError
from sil.numerics.kernels import Array

OEM_DEGREE = 7
OEM_TOLERANCE_M = 1.0
_UNSAMPLED = 1.25
"""An error is measured at some times between points, and may be larger by this factor nearby."""
_FRAMES, _VERSIONS = ("GCRF", "ICRF", "EME2000"), ("1.0", "2.0")


class Dialect(NamedTuple):
    """The choices on which readers of an orbit message insist."""

    frame: str = "GCRF"
    version: str = "2.0"

    @classmethod
    def of_flags(cls, frame: str | None, version: str | None) -> "Dialect":
        name = (frame or "GCRF").strip().upper()
        name = "EME2000" if frame_name(name) == "eme2000" else name
        number = (version or "2").strip().removesuffix(".0") + ".0"
        for flag, stated, known in (
            ("--frame", name, _FRAMES),
            ("--oem-version", number, _VERSIONS),
        ):
            if stated not in known:
                raise InputError(f'{flag}: "{stated}" cannot be written. {hint("", known)}')
        return cls(name, number)

    def in_km(self, states: Array) -> Array:
        """From m and m/s in GCRF. None of the frames turns, so any time serves for the axes."""
        axes = axes_from_gcrf(frame_name(self.frame), 0)
        return np.reshape(np.reshape(states, (-1, 3)) @ axes.T, np.shape(states)) / 1e3


class Manoeuvre(NamedTuple):
    start_ns: int
    duration_s: float
    used_kg: float
    along_m_s: float
    across_m_s: float
    comment: str


def _lines(values: Mapping[str, object]) -> list[str]:
    return [f"{key} = {value}" for key, value in values.items()]


def _header(kind: str, version: str) -> list[str]:
    now = format_utc(tai_of_unix(time.time_ns() // 10**9 * 10**9))
    return [
        *_lines({f"CCSDS_{kind}_VERS": version, "CREATION_DATE": now, "ORIGINATOR": "STATIONKEEP"}),
        "",
    ]


def _metadata(name: str, frames: Mapping[str, str]) -> list[str]:
    plain = re.sub(r"[^\w .-]", "_", name, flags=re.ASCII).strip() or "UNKNOWN"
    names = {"OBJECT_NAME": plain, "OBJECT_ID": "UNKNOWN", "CENTER_NAME": "EARTH"}
    return _lines({**names, **frames, "TIME_SYSTEM": "UTC"})


def opm_text(
    name: str,
    time_ns: int,
    state: Array,
    spacecraft: Mapping[str, float],
    manoeuvres: Iterable[Manoeuvre],
    dialect: Dialect,
) -> str:
    """`state` is in GCRF, in m and m/s, and `spacecraft` has the standard's own keys. The version
    is always 2.0."""
    keys = "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"
    vector = {key: f"{value:.9f}" for key, value in zip(keys, dialect.in_km(state), strict=True)}
    lines = [
        *_header("OPM", "2.0"),
        *_metadata(name, {"REF_FRAME": dialect.frame}),
        "",
        *_lines({"EPOCH": format_utc(time_ns), **vector}),
    ]
    lines += ["", *_lines({key: f"{value:.6g}" for key, value in spacecraft.items()})]
    for burn in manoeuvres:
        values = {
            "MAN_EPOCH_IGNITION": format_utc(burn.start_ns),
            "MAN_DURATION": f"{burn.duration_s:.3f}",
            "MAN_DELTA_MASS": f"{-max(burn.used_kg, 1e-9):.9f}",
            "MAN_REF_FRAME": "TNW",
            "MAN_DV_1": f"{burn.along_m_s / 1e3:.9f}",
            "MAN_DV_2": "0.0",
            "MAN_DV_3": f"{burn.across_m_s / 1e3:.9f}",
        }
        lines += ["", f"COMMENT {burn.comment}", *_lines(values)]
    return "\n".join(lines) + "\n"


def interpolation_error_m(times_ns: Array, states: Array, stride: int) -> float:
    """Were every `stride`-th point written, the most by which the OEM's interpolation would miss
    the orbit. The polynomial goes through the nearest points, as many on either side."""
    times_s, positions = (times_ns - times_ns[0]) / 1e9, states[:, :3]
    others = np.flatnonzero(np.arange(len(times_s)) % stride)
    written = len(times_s[::stride])
    count = min(OEM_DEGREE + 1, written)
    first = stride * np.clip(others // stride - count // 2 + 1, 0, written - count)
    knots, misses = [first + stride * at for at in range(count)], -positions[others]
    for knot in knots:
        weights = np.ones(len(others))
        for other in (one for one in knots if one is not knot):
            weights *= (times_s[others] - times_s[other]) / (times_s[knot] - times_s[other])
        misses += weights[:, None] * positions[knot]
    return _UNSAMPLED * float(np.linalg.norm(misses, axis=1).max(initial=0.0))


def oem_lines(
    name: str, times_ns: Array, states: Array, comments: Iterable[str], dialect: Dialect
) -> Iterator[str]:
    """`states` are in GCRF, in m and m/s."""
    first, last = map(format_utc, times_ns[[0, -1]].tolist())
    span = {"START_TIME": first, "STOP_TIME": last, "INTERPOLATION": "LAGRANGE"}
    span["INTERPOLATION_DEGREE"] = str(min(len(times_ns) - 1, OEM_DEGREE))
    metadata = *_metadata(name, {"REF_FRAME": dialect.frame}), *_lines(span)
    heading = *_header("OEM", dialect.version), "META_START", *metadata, "META_STOP", ""
    yield from (f"{line}\n" for line in heading)
    yield from (f"COMMENT {comment}\n" for comment in comments)
    for time_ns, state in zip(times_ns.tolist(), dialect.in_km(states), strict=True):
        yield " ".join([format_utc(time_ns), *(f"{value:.9f}" for value in state.tolist())]) + "\n"


def aem_text(
    name: str, times_ns: Sequence[int], attitudes: Iterable[Sequence[float]], comment: str
) -> str:
    """Each attitude is a `q_body_from_inertial`. The standard's quaternion turns the axes, not the
    vectors, and so is its conjugate."""
    frames = {"REF_FRAME_A": "GCRF", "REF_FRAME_B": "SC_BODY_1", "ATTITUDE_DIR": "A2B"}
    span = {"START_TIME": format_utc(times_ns[0]), "STOP_TIME": format_utc(times_ns[-1])}
    span |= {"ATTITUDE_TYPE": "QUATERNION", "QUATERNION_TYPE": "LAST"}
    lines = [*_header("AEM", "1.0"), "META_START", *_metadata(name, frames), *_lines(span)]
    lines += ["META_STOP", "", "DATA_START", f"COMMENT {comment}"]
    for time_ns, (w, x, y, z) in zip(times_ns, attitudes, strict=True):
        lines.append(" ".join([format_utc(time_ns), *(f"{part:.12f}" for part in (-x, -y, -z, w))]))
    return "\n".join([*lines, "DATA_STOP"]) + "\n"
