"""A user's forces, sensors and metrics."""

import numpy as np

import fsw
import sil


class Push(sil.Force):
    thrust_N = fsw.Parameter("N", "Along the velocity")

    def force_N(self, truth):
        return truth.to_body(
            self.thrust_N * truth.velocity_m_s / np.linalg.norm(truth.velocity_m_s)
        )


class Twist(sil.Force):
    def torque_N_m(self, truth):
        return [0, 0, 1e-3 if truth.t_s < 50 else 0]


class Altimeter(sil.Sensor):
    message = fsw.message("Radius", "From the Earth's centre", radius_m=fsw.field("m"))
    noise_m = fsw.Parameter("m", default=0)

    def sample(self, truth):
        noise_m = self.random.normal(0, self.noise_m)
        return {"radius_m": np.linalg.norm(truth.position_m) + noise_m}


class Echo(fsw.Task):
    altimeter = fsw.Queue(Altimeter.message)
    echo = fsw.Output(Altimeter.message)

    def step(self, now_ns):
        for sample in self.altimeter.read():
            self.echo.publish(now_ns, radius_m=sample.radius_m)


class Spin(sil.Metric):
    """The rate about z."""

    unit, statistic = "rad/s", "mean"

    def measure(self, truth, messages):
        return truth["rate_rad_s"][:, 2]


class RadiusError(sil.Metric):
    statistic, topic = "rms", "altimeter"

    def measure(self, truth, messages):
        return messages["radius_m"] - np.linalg.norm(truth["position_m"], axis=1)
