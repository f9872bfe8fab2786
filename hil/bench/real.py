"""A station whose device is real, and how it joins the loop."""

import time
from collections import Counter
from collections.abc import Mapping

from hil.bench.joins import ErrorJoin, ResponseJoin
from hil.bench.pace import Pace
from hil.bench.station import DrivenStation, NotReady, open_line
from hil.drivers.base import Demand, Sample
from hil.drivers.specs import DeviceSpec, Fitting, SensorSpec
from hil.protocols import protocols_in
from hil.transports import has_baud_rate, wait_for_bytes
from sil.bench_interface import SECOND_NS, Device, tai_of_unix

_POLL_S = 0.005


class Real(DrivenStation):
    """A real device. Its driver works in today's wall-clock time, as the device does, and its
    samples are shifted to bench time."""

    def __init__(self, name: str, spec: DeviceSpec, fitting: Fitting, pace: Pace) -> None:
        super().__init__(name, spec, fitting, open_line(spec))
        self.drives_truth = spec.join == "response"
        self.logged: list[Sample] = []
        """The samples that the owner is to store and then clear."""
        self._pace = pace
        self._today_offset_ns = tai_of_unix(time.time_ns()) - time.monotonic_ns()
        self._is_silent = False
        self._silences = 0
        self._responses = ResponseJoin(fitting)
        self._errors: dict[Device, ErrorJoin] = {}
        if spec.join == "error" and isinstance(spec, SensorSpec):
            kinds = {device: fitting.kind_of(device) for device in fitting.served}
            self._errors = {d: ErrorJoin(k, spec.at_rest(k)[1] or []) for d, k in kinds.items()}

    def begin(self, *, arm: bool) -> None:
        self.line.has_returned()
        self.line.drain(lambda stale: None)
        self.line.received.clear()
        self.line.sent.clear()
        began = self._initialised_ns = self._received_ns = self._asked_ns = self._today()
        self._new_driver(began, arm=arm)
        self._parties, self._frames = [self.driver], 0
        while not self.driver.is_ready:
            if self.actuator and self.actuator.failure:
                raise NotReady(self.actuator.failure)
            if self._today() - began > self.spec.start_timeout_s * 1e9:
                raise NotReady(self._why_not_ready())
            wait_for_bytes(filter(None, [self.line.port]), _POLL_S)
            self._exchange(timeout_ns=SECOND_NS)

    def poll(self) -> None:
        self._exchange(timeout_ns=self._timeout_ns)
        if not self._pace.has_started:
            self.driver.take_samples()
            return
        samples = self._take_samples(self._pace.now())
        self.logged += samples
        for sample in samples:
            if sample.device in self._errors:
                self._errors[sample.device].note(sample.values)

    def measured(self, device: Device, simulated: Sample | None) -> list[Sample]:
        if device in self._errors:
            simulated = self._errors[device].added_to(simulated)
        return super().measured(device, simulated)

    def feedback(self, device: Device, simulated: float) -> float:
        if not self.drives_truth:
            return simulated
        return self._responses.feedback(device, self._fresh(device))

    def command(self, now: int, demands: Mapping[Device, Demand]) -> None:
        if self.actuator:
            self.actuator.command(self._today(), demands)

    def respond(self, now: int, wheel_momenta: Mapping[Device, float]) -> Mapping[Device, Demand]:
        served = self.fitting.served if self.drives_truth else []
        return {d: self._responses.demand(d, self._fresh(d), wheel_momenta) for d in served}

    def switch_off(self) -> None:
        if self.actuator:
            self.actuator.switch_off(self._today())

    @property
    def troubles(self) -> Counter[str]:
        return super().troubles + Counter({"the device fell silent": self._silences})

    @property
    def state(self) -> str:
        return "silent" if self._is_silent and self.line.port else super().state

    @property
    def _timeout_ns(self) -> int:
        return max(3 * self.driver.period_ns, SECOND_NS)

    def _today(self) -> int:
        return time.monotonic_ns() + self._today_offset_ns

    def _fresh(self, device: Device) -> Sample | None:
        sample = self._latest.get(device)
        return sample if sample and self._pace.now() - sample.time_ns <= self._timeout_ns else None

    def _exchange(self, timeout_ns: int) -> None:
        now, driver = self._today(), self.driver
        has_returned = self.line.has_returned()
        self.line.drain(lambda chunk: driver.receive(chunk, now))
        if driver.frames != self._frames:
            self._frames, self._received_ns, self._is_silent = driver.frames, now, False
        elif not self._is_silent and now - self._received_ns > self._timeout_ns:
            self._is_silent = True
            self._silences += self._pace.has_started
        needs_initialising = self._is_silent or not driver.is_ready
        if has_returned or (needs_initialising and now - self._initialised_ns > timeout_ns):
            self._initialised_ns = now
            driver.initialise(now)
        driver.run_timers(now)
        if self.actuator and now - self._asked_ns >= driver.period_ns:
            self._asked_ns = now
            self.actuator.ask(now)

    def _why_not_ready(self) -> str:
        spec, received = self.spec, bytes(self.line.received)
        is_serial = has_baud_rate(spec.port or "")
        if self.line.troubles:
            return next(iter(self.line.troubles))
        if not received:
            checks = (
                f"power, the cable and baud = {spec.baud}" if is_serial else "power and address"
            )
            rival = ", and that no other program reads the port" * is_serial
            return f"nothing came in {spec.start_timeout_s:g} s. Check its {checks}{rival}"
        if (detected := protocols_in(received)) and spec.protocol not in detected:
            return f"it speaks {' and '.join(detected)}, not {spec.protocol}"
        if self.driver.frames:
            causes = ", ".join(self.driver.troubles) or "check its address, model and set-up"
            return f"{spec.protocol} frames came, but not the answers that it needs: {causes}"
        advice = f": baud = {spec.baud} is probably wrong. Try `hil probe {spec.port}`" * is_serial
        return f"{len(received)} bytes came, but no {spec.protocol} frame{advice}"
