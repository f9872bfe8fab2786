"""The flight tasks with which the examples of a new actuator and a new agent are flown."""

import fsw

TORQUER_COMMAND = fsw.message("TorquerCommand", "", torque_N_m=fsw.field("N m", columns=16))


class SpinUp(fsw.Task):
    """Asks each torquer for a share of the limit that the data sheet gives."""

    share = fsw.Parameter()
    torquer_max_torques_N_m = fsw.Parameter("N m", table=True)
    torquer_command = fsw.Output(TORQUER_COMMAND)

    def step(self, now_ns):
        self.torquer_command.publish(now_ns, torque_N_m=self.share * self.torquer_max_torques_N_m)


class NarrowSpinUp(fsw.Task):
    torquer_command = fsw.Output(fsw.message("TorquerCommand", "", torque_N_m=fsw.field("N m")))


class Burn(fsw.Task):
    """Fires the first thruster until the task is stopped."""

    thruster_command = fsw.Output("ThrusterCommand")

    def step(self, now_ns):
        self.thruster_command.publish(now_ns, thrust_N=[0.1], on_time_s=[self.period_s])


class Visitor(fsw.Task):
    visit = fsw.Output("Visit")
