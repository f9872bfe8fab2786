"""Receivers that were set up to send from the start. They acknowledge commands, and ignore them."""

from abc import abstractmethod
from collections.abc import Sequence

from hil.emulators.base import Emulator, Truth
from hil.protocols import lines, nmea, novatel, ubx
from hil.protocols.gnss import geodetic_of
from hil.protocols.scanner import Frame

Triple = Sequence[float]


class _Receiver(Emulator):
    wants_velocity = True

    def _prepare(self) -> None:
        self._sigma_m: float = self._fitting.spec_of(self._fitting.served[0]).position_sigma_m

    def sense(self, now: int, truth: Truth) -> None:
        for fix in truth.values():
            if fix is None:
                self._send(self._epoch(now, None, ()))
            else:
                self._send(self._epoch(fix.time_ns, fix.values[:3], fix.values[3:]))

    @abstractmethod
    def _epoch(self, time_ns: int, position: Triple | None, velocity: Triple) -> bytes: ...


class NovatelEmulator(_Receiver):
    framings = lines.FRAMINGS

    def _epoch(self, time_ns: int, position: Triple | None, velocity: Triple) -> bytes:
        as_ascii = self._spec.logs == "ascii"
        return novatel.encode_bestxyz(time_ns, position, velocity, self._sigma_m, as_ascii=as_ascii)

    def _take(self, frame: Frame, now: int) -> None:
        word = lines.decode(frame).split()[0].upper()
        is_known = word in ("LOG", "UNLOGALL", "SERIALCONFIG", "SAVECONFIG")
        self._send(b"<OK\r\n[COM1]" if is_known else b"<ERROR:Not emulated\r\n[COM1]")


class UbxEmulator(_Receiver):
    framings = ubx.FRAMINGS

    def _epoch(self, time_ns: int, position: Triple | None, velocity: Triple) -> bytes:
        if position is not None and not abs(geodetic_of(position)[2]) < ubx.HIGHEST_M:
            self.troubles["a height was beyond what UBX can give"] += 1
            position = None
        return ubx.encode_epoch(time_ns, position, velocity, self._sigma_m)

    def _take(self, frame: Frame, now: int) -> None:
        if (identity := frame.data[2:4]) in (ubx.CFG_MSG, ubx.CFG_VALSET):
            self._send(ubx.encode(ubx.ACK, identity))


class NmeaEmulator(_Receiver):
    framings = nmea.FRAMINGS

    def _epoch(self, time_ns: int, position: Triple | None, velocity: Triple) -> bytes:
        return nmea.encode_epoch(time_ns, position, velocity)
