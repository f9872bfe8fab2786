import re
from collections import deque

from hil.drivers.base import Demand
from hil.drivers.scpi import ScpiSpec
from hil.emulators.base import Emulator, Truth
from hil.protocols import lines, scpi
from hil.protocols.scanner import Frame

# SCPI's standard errors.
_NO_ERROR, _UNDEFINED, _OUT_OF_RANGE = (
    '0,"No error"',
    '-113,"Undefined header"',
    '-222,"Data out of range"',
)
_SETTING = re.compile(r"(VOLT|CURR|OUTP) +(\S+)")


class ScpiEmulator(Emulator):
    """A supply with a thruster on it. It draws its steady current while the truth's fires."""

    framings = lines.FRAMINGS
    _spec: ScpiSpec

    def _prepare(self) -> None:
        self._settings = {"VOLT": 0.0, "CURR": 0.0, "OUTP": 0.0}
        self._ratings = {
            "VOLT": max(self._spec.max_voltage_V, self._spec.voltage_V[-1]),
            "CURR": self._spec.max_current_A,
            "OUTP": 1.0,
        }
        self._errors: deque[str] = deque(maxlen=16)
        self._is_firing = False

    def sense(self, now: int, truth: Truth) -> None:
        for sample in filter(None, truth.values()):
            self._is_firing = bool(sample.values[0])

    def _take(self, frame: Frame, now: int) -> None:
        line = lines.decode(frame).upper().removeprefix(":").removeprefix("SOUR:")
        if (answer := self._answer(line)) is not None:
            self._send(lines.encode(answer))
        elif setting := _SETTING.fullmatch(line):
            self._set(setting[1], scpi.number(setting[2]))
        else:
            self._refuse(_UNDEFINED)

    def _answer(self, query: str) -> str | None:
        settings = self._settings
        if query == scpi.IDENTIFY:
            return "Stationkeep,Anode supply emulator,0,1"
        if query == scpi.NEXT_ERROR:
            return self._errors.popleft() if self._errors else _NO_ERROR
        readings = {
            **{f"{name}?": value for name, value in settings.items()},
            "MEAS:VOLT?": settings["VOLT"] * settings["OUTP"],
            "MEAS:CURR?": min(self._spec.current_A, settings["CURR"]) * self._is_firing,
        }
        return f"{readings[query]:.6g}" if query in readings else None

    def _set(self, name: str, value: float | None) -> None:
        if (
            value is None
            or not 0.0 <= value <= self._ratings[name]
            or (name == "OUTP" and value % 1)
        ):
            self._refuse(_OUT_OF_RANGE)
            return
        settings = self._settings
        settings[name] = value
        self._is_firing &= bool(settings["OUTP"])
        is_fed = settings["OUTP"] and settings["CURR"] >= self._spec.current_A
        thrust = self._spec.thrust_at(settings["VOLT"]) if is_fed else 0.0
        self._demands[self._fitting.served[0]] = Demand(thrust)

    def _refuse(self, error: str) -> None:
        self.troubles["it refused a command"] += 1
        self._errors.append(error)
