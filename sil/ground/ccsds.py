"""CCSDS orbit data messages (502.0-B-2), as keyword-value text. Units there are km and km/s."""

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


def _header(kind: str) -> list[str]:
    now = format_utc(tai_of_unix(time.time_ns() // 10**9 * 10**9))
    return [
        *_lines({f"CCSDS_{kind}_VERS": "2.0", "CREATION_DATE": now, "ORIGINATOR": "STATIONKEEP"}),
        "",
    ]


def _metadata(name: str) -> list[str]:
    plain = re.sub(r"[^\w .-]", "_", name, flags=re.ASCII).strip() or "UNKNOWN"
    frames = {"CENTER_NAME": "EARTH", "REF_FRAME": "GCRF", "TIME_SYSTEM": "UTC"}
    return _lines({"OBJECT_NAME": plain, "OBJECT_ID": "UNKNOWN", **frames})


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
    span |= {"INTERPOLATION": "LAGRANGE", "INTERPOLATION_DEGREE": "7"}
    lines = [*_header("OEM"), "META_START", *_metadata(name), *_lines(span), "META_STOP", ""]
    lines.append(f"COMMENT {comment}")
    for time_ns, state in zip(times_ns, states, strict=True):
        lines.append(" ".join([format_utc(time_ns), *(f"{value / 1e3:.9f}" for value in state)]))
    return "\n".join(lines) + "\n"
