"""A user's flight tasks."""

import numpy as np

import fsw

COUNT = fsw.message("Count", "Samples so far", samples=fsw.field(integer=True), sum=fsw.field())


class Damper(fsw.Task):
    """A torque against the gyro's rate."""

    gain_N_m_s = fsw.Parameter("N m s", "Torque for each rad/s", lowest=0)
    gyro = fsw.Input("GyroRate")
    wheel_command = fsw.Output("WheelCommand")
    halted = fsw.Event("Stopped at a gain of {}", warning=True)

    def tune(self):
        if self.gain_N_m_s > 10:
            raise ValueError("that would be unstable")

    def step(self, now_ns):
        if gyro := self.gyro.fresh(now_ns, 5):
            self.wheel_command.publish(now_ns, torque_N_m=[self.gain_N_m_s * gyro.rate_rad_s[2]])

    def stop(self, now_ns):
        self.wheel_command.publish(now_ns)
        self.halted.report(now_ns, self.gain_N_m_s)


class Counter(fsw.Task):
    gyro = fsw.Queue("GyroRate")
    count = fsw.Output(COUNT)

    def start(self, now_ns):
        self.rates = []

    def step(self, now_ns):
        self.rates += [message.rate_rad_s[2] for message in self.gyro.read()]
        self.count.publish(now_ns, samples=len(self.rates), sum=np.sum(self.rates))


class Doubler(fsw.Task):
    count = fsw.Input(COUNT)
    doubled = fsw.Output(COUNT)

    def step(self, now_ns):
        if count := self.count.latest():
            self.doubled.publish(now_ns, samples=2 * count.samples)


class Beacon(fsw.Task):
    """Repeats the arguments of its command as events."""

    priority = fsw.Parameter(default=0.5)
    heard = fsw.Event("Heard {}")
    in_charge = fsw.Event("In charge")

    def step(self, now_ns):
        pass

    def take_charge(self, now_ns):
        self.in_charge.report(now_ns, self.priority)

    @fsw.command(
        first=fsw.Parameter(integer=True),
        pair=fsw.Parameter(columns=2),
        second=fsw.Parameter(integer=True),
        third=fsw.Parameter(integer=True),
        level=fsw.Parameter(default=2, highest=10),
    )
    def signal(self, now_ns, first, pair, second, third, level):
        if level > 7:
            raise ValueError("too loud") if level > 8 else KeyError
        for value in (first, second, third, *pair, level):
            self.heard.report(now_ns, value)


class Stare(fsw.Task):
    """Holds the inertial axes for its first 30 steps."""

    attitude_target = fsw.Output("AttitudeTarget")
    steps = 0

    def step(self, now_ns):
        self.steps += 1
        if self.steps <= 30:
            self.attitude_target.publish(now_ns, q_target_from_inertial=[1, 0, 0, 0])
