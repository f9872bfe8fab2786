"""An orbit law that asks for one burn."""

import fsw


class BurnAsker(fsw.Task):
    way = fsw.Parameter("", lowest=0)
    at_s = fsw.Parameter("s", lowest=0)
    wait_s = fsw.Parameter("s", lowest=0)
    duration_s = fsw.Parameter("s", lowest=0)
    burn_request = fsw.Output("BurnRequest")

    steps = 0

    def step(self, now_ns):
        if self.steps == self.at_s:
            times = {"wait_s": self.wait_s, "duration_s": self.duration_s}
            self.burn_request.publish(now_ns, thruster=int(self.way), thrust_N=3.5e-4, **times)
        self.steps += 1
