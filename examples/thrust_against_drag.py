"""Fly two days of the LEO mission with a larger front face, and look at the telemetry."""

import sil

run = sil.run("leo-stationkeeping", days=2, seed=7, settings={"body.drag_area_m2": 0.27})

commanded_mN = 1e3 * run.topic("thruster_command")["thrust_N"][:, 0]
print(f"Mean drag: {run.metrics['drag_mean_mN']:.2f} mN")
print(f"Mean commanded thrust: {commanded_mN.mean():.2f} mN")
print(f"Time at full thrust: {100 * (commanded_mN >= 6).mean():.0f} %")
for event in run.events[:3]:
    print(f"{event.t_s:8.0f} s  {event.task}: {event.text}")
