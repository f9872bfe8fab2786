"""CCSDS orbit (502.0-B-2) and attitude (504.0-B-1) data messages, as keyword-value text. Units
there are km and km/s."""

import re
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from sil.environment.timescales import format_utc, tai_of_unix


class Manoeuvre(NamedTuple):
    start_ns: int
    duration_s: float
    used_kg: float
    along_m_s: float
    across_m_s: float
    comment: str


def _lines(values: Mapping[str, object]) -> list[str]:
    return [f"{key} = {value}" for key, value in values.items()]


def _header(kind: str, version: str = "2.0") -> list[str]:
    now = format_utc(tai_of_unix(time.time_ns() // 10**9 * 10**9))
    return [
        *_lines({f"CCSDS_{kind}_VERS": version, "CREATION_DATE": now, "ORIGINATOR": "STATIONKEEP"}),
        "",
    ]


def _metadata(name: str, frames: Mapping[str, str] = {"REF_FRAME": "GCRF"}) -> list[str]:
    plain = re.sub(r"[^\w .-]", "_", name, flags=re.ASCII).strip() or "UNKNOWN"
    names = {"OBJECT_NAME": plain, "OBJECT_ID": "UNKNOWN", "CENTER_NAME": "EARTH"}
    return _lines({**names, **frames, "TIME_SYSTEM": "UTC"})


def opm_text(
    name: str,
    time_ns: int,
    state: Sequence[float],
    spacecraft: Mapping[str, float],
    manoeuvres: Iterable[Manoeuvre],
) -> str:
    """`state` is in m and m/s, and `spacecraft` has the standard's own keys."""
    keys = "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"
    vector = {key: f"{value / 1e3:.9f}" for key, value in zip(keys, state, strict=True)}
    lines = [
        *_header("OPM"),
        *_metadata(name),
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


def oem_text(
    name: str, times_ns: Sequence[int], states: Iterable[Sequence[float]], comment: str
) -> str:
    span = {"START_TIME": format_utc(times_ns[0]), "STOP_TIME": format_utc(times_ns[-1])}
    span |= {"INTERPOLATION": "LAGRANGE", "INTERPOLATION_DEGREE": str(min(len(times_ns) - 1, 7))}
    lines = [*_header("OEM"), "META_START", *_metadata(name), *_lines(span), "META_STOP", ""]
    lines.append(f"COMMENT {comment}")
    for time_ns, state in zip(times_ns, states, strict=True):
        lines.append(" ".join([format_utc(time_ns), *(f"{value / 1e3:.9f}" for value in state)]))
    return "\n".join(lines) + "\n"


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
