from collections.abc import Iterator
from math import radians, remainder
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from hil.drivers.imu import ImuDriver, ImuSpec
from hil.drivers.specs import Fitting
from hil.protocols import stim300
from hil.protocols.scanner import Frame
from hil.protocols.stim300 import COUNT_NS, COUNTS
from sil.bench_interface import ANY_CASE, SECOND_NS


class Stim300Spec(ImuSpec):
    """A Safran STIM300. The driver asks the unit for its rate and unit, and its answer replaces
    the two keys here. At a period that the unit lacks, the emulator acts as if triggered."""

    kinds: ClassVar[dict[str, int]] = {"gyro": 1}

    gyro_unit: Annotated[Literal["rate", "incremental", "average", "integrated"], ANY_CASE] = Field(
        "average",
        description="The gyro's output unit that the device was ordered with: `rate`, "
        "`incremental`, `average` or `integrated`",
    )
    rate_hz: Literal[125, 250, 500, 1000, 2000] | None = Field(
        None,
        description="The sample rate that the device was ordered with, from which lost samples "
        "are counted",
    )

    def conflicts(self, fitting: Fitting) -> Iterator[tuple[str, str]]:
        return fitting.off_grid(COUNT_NS, from_epoch=False)


class Stim300Driver(ImuDriver):
    framings = stim300.FRAMINGS
    _spec: Stim300Spec

    def _prepare(self) -> None:
        super()._prepare()
        self._decode = stim300.Decoder(self._spec.gyro_unit)
        self._time_ns = self._arrived = self._first_ns = 0
        self._counter: int | None = None
        self._angle_deg: list[float] | None = None

    def initialise(self, now: int) -> None:
        self._send(stim300.ASK_CONFIGURATION)

    def _take(self, frame: Frame, now: int) -> None:
        if (datagram := self._decode(frame)) is None:
            return
        rate_hz = self._decode.rate_hz if self._decode.is_told else self._spec.rate_hz
        period_ns = (
            self.period_ns if not self._fitting.is_real else rate_hz and SECOND_NS // rate_hz
        )
        elapsed_ns = self._advance(datagram["counter"], period_ns, now)
        self._first_ns = self._first_ns or now
        if self._fitting.is_real and not self._decode.is_told and now - self._first_ns > SECOND_NS:
            self.troubles["the unit did not say its rate and unit, so the file's are trusted"] = 1
        before, self._angle_deg = self._angle_deg, None
        if datagram["status"][0]:
            self.troubles["the gyro flagged a sample as starting up or faulty"] += 1
        elif "gyro_deg_s" in datagram:
            self._measured("gyro", self._time_ns, radians(1.0), datagram["gyro_deg_s"])
        elif self._decode.gyro_unit == "incremental":
            if interval_ns := period_ns or elapsed_ns:
                self._measured(
                    "gyro", self._time_ns, radians(1e9 / interval_ns), datagram["gyro_deg"]
                )
        else:
            self._angle_deg = datagram["gyro_deg"]
            # After a long gap nothing tells how often the angle has wrapped.
            if before is not None and elapsed_ns <= max(period_ns or 0, SECOND_NS):
                pairs = zip(datagram["gyro_deg"], before, strict=True)
                turn = [remainder(new - old, stim300.INTEGRATED_SPAN_DEG) for new, old in pairs]
                self._measured("gyro", self._time_ns, radians(1e9 / elapsed_ns), turn)

    def _advance(self, counter: int, period_ns: int | None, now: int) -> int:
        """Moves the unit's clock on. Its counter wraps every 128 ms: the arrival times say how
        often it did, unless the counter shows the very next sample, which may just be late."""
        before, waited_ns = self._counter, now - self._arrived
        self._counter, self._arrived = counter, now
        if before is None:
            return 0
        wrap_ns, step_ns = COUNTS * COUNT_NS, (counter - before) % COUNTS * COUNT_NS
        if period_ns and step_ns == period_ns % wrap_ns and waited_ns < period_ns + SECOND_NS:
            elapsed_ns = period_ns
        else:
            wraps = max(round((waited_ns - step_ns) / wrap_ns), 0 if step_ns else 1)
            elapsed_ns = step_ns + wraps * wrap_ns
            self._count_lost(elapsed_ns, period_ns or elapsed_ns)
        self._time_ns += elapsed_ns
        return elapsed_ns
