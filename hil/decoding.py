"""`hil decode`: a capture as JSON Lines."""

import json
import sys
from collections.abc import Callable, Collection, Iterator
from functools import partial
from math import isfinite
from pathlib import Path
from typing import Any

from fsw.support.pipes import exit_if_unread
from fsw.support.spelling import hint
from hil.protocols import DECODED, module_of, nsp, protocols_in, stim300
from hil.protocols.scanner import Frame, Scanner, Values
from sil.bench_interface import InputError

_CHUNK = 1 << 16


def _choice(flag: str, stated: object, choices: Collection[object]) -> str:
    word, known = str(stated).strip().lower(), list(map(str, choices))
    if word not in known:
        raise InputError(f'{flag}: unknown "{stated}". {hint(word, known)}')
    return word


def _chunks(path: Path) -> Iterator[bytes]:
    try:
        with open(0 if str(path) == "-" else path, "rb", buffering=0) as file:  # noqa: PTH123
            while chunk := file.read(_CHUNK):
                yield chunk
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def _finite(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not isfinite(value) else value


def print_measurements(
    path: Path, protocol: str, gyro_unit: str, accel_range_g: int, model: str
) -> None:
    protocol = _choice("--protocol", protocol, DECODED)
    imu = stim300.Decoder(
        _choice("--gyro-unit", gyro_unit, stim300.GYRO_UNITS),
        int(_choice("--accel-range-g", accel_range_g, stim300.ACCELERATION_BITS)),
    )
    wheel = partial(nsp.decode, model=nsp.MODELS[_choice("--model", model, nsp.MODELS)])
    with_options: dict[str, Callable[[Frame], Values | None]] = {"stim300": imu, "nsp": wheel}
    decode = with_options.get(protocol) or module_of(protocol).decode
    scanner, start, measurements = Scanner(module_of(protocol).FRAMINGS), b"", 0
    for chunk in _chunks(path):
        start += chunk[: _CHUNK - len(start)]
        for values in filter(None, map(decode, scanner.feed(chunk))):
            print(json.dumps({key: _finite(value) for key, value in values.items()}))
            measurements += 1
        exit_if_unread()

    others = " and ".join(other for other in protocols_in(start) if other != protocol)
    if not scanner.counts:
        cause = f"It holds {others}" if others else "Was it recorded at the right baud rate?"
        raise InputError(f"{path}: no {protocol} frame. {cause if start else 'It is empty'}")
    lines = [f"{framing} {kind}: {n}" for (framing, kind), n in sorted(scanner.counts.items())]
    lines.append(
        f"{scanner.counts.total()} good frames, {measurements} measurements, "
        f"{scanner.stray_bytes(at_end=True)} bytes in no {protocol} frame."
    )
    if others:
        lines.append(f"The file also holds {others}.")
    if protocol == "stim300" and not imu.is_told:
        lines.append(
            f"The datagrams do not state their units. They were read with --gyro-unit "
            f"{imu.gyro_unit} and --accel-range-g {imu.accel_range_g}."
        )
    print(*lines, sep="\n", file=sys.stderr)
