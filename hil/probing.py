"""`hil probe`: listens at one baud rate after another, until frames pass their checksums."""

import sys
import time
from collections.abc import Sequence
from contextlib import closing

from hil.protocols import protocols_in
from hil.transports import has_baud_rate, open_port, wait_for_bytes
from hil.transports.port import Port
from hil.transports.serial_ports import SerialPort
from sil.bench_interface import InputError

BAUDS = (115200, 9600, 921600, 460800, 38400, 57600, 230400, 19200, 4800, 374400, 1843200)
_ENOUGH_BYTES = 8192
_POLL_S = 0.01


def _listen(port: Port, seconds: float) -> bytes:
    received, end = b"", time.monotonic() + seconds
    while len(received) < _ENOUGH_BYTES and time.monotonic() < end:
        wait_for_bytes([port], _POLL_S)
        received += port.read()
    return received


def probe_visibly(name: str, bauds: Sequence[int] | None, seconds: float) -> bool:
    rates: Sequence[int | None] = (bauds or BAUDS) if has_baud_rate(name) else [None]
    total = 0
    try:
        with closing(open_port(name, None)) as port:
            for baud in rates:
                if baud and isinstance(port, SerialPort) and not port.set_baud(baud):
                    print(f"{baud} baud: the port cannot run at this rate.", file=sys.stderr)
                    continue
                received, at = _listen(port, seconds), f" at {baud} baud" if baud else ""
                for protocol, counts in (found := protocols_in(received)).items():
                    kinds = ", ".join(f"{count} x {kind}" for kind, count in counts.most_common(6))
                    print(f"{name}: {protocol}{at} ({kinds})")
                if found:
                    return True
                print(f"{len(received)} bytes{at}, and no frame.", file=sys.stderr)
                total += len(received)
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}.") from None
    cause = (
        "bytes came, but no known protocol. Try another --baud, or more --seconds"
        if total
        else "nothing came. Wheels, supplies and an unbooted Sagitta speak only when spoken to"
    )
    print(f"{name}: {cause}.", file=sys.stderr)
    return False
