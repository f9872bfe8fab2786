"""How much of a motion one step can follow, as the angle through which that motion turns."""

FOURTH_ORDER_RAD = 0.1
"""A step of RK4 then takes 7e-9 of an oscillation's amplitude."""
FOURTH_ORDER_FLEXING_RAD = 0.02
"""The same for a flexible body, whose modes must also keep their phase through many more cycles."""
EIGHTH_ORDER_RAD = 0.8
"""A step of the eighth-order method then takes 3e-9 of it."""
MOST_STRETCH = 5.0
"""Damped modes that have all but died away allow steps this many times as long, which is still
stable. Such a step is taken again if its estimated error is too large."""
RINGING_TOLERANCE = 3e-11
"""The largest such error, in the rate of the hub or of a joint, rad/s or m/s."""
MOST_RAD_IN_A_TICK = 1000.0
"""Bounds the pieces of one tick, and so the time for which a run does not answer Ctrl-C."""
FASTEST_TURN_RAD = 1.0
"""The most that the body itself may turn in a tick, over which the external loads are held."""
TUMBLING_RAD_S, DRIVE_TURN_RAD = 2.5e-3, 0.05
"""Panels that lag would spin up a body that turns faster than the first, which is twice any orbit's
rate. So their inertia is then set for the middle of the orbit step, or of every tick if the body
turns further than the second in an orbit step."""
LAG_ENERGY_SHARE = 0.01
"""Of the rotation's energy, the most that the lag of the loads may add before it is ended."""

SHORTEST_STEP_S = 1e-4
_DIVISORS = sorted(2**twos * 5**fives for twos in range(21) for fives in range(10))


def shorter_steps_s(step_ns: int) -> list[float]:
    """This step, and those that divide it in round numbers, so that every period stays a multiple
    of them. The longest is first."""
    steps_s = (step_ns // divisor / 1e9 for divisor in _DIVISORS if step_ns % divisor == 0)
    return [step_s for step_s in steps_s if step_s >= SHORTEST_STEP_S]


def step_advice(step_ns: int, longest_s: float) -> str:
    if found := [step_s for step_s in shorter_steps_s(step_ns) if step_s <= longest_s]:
        return f"attitude_s = {found[0]:.9g} would serve"
    return f"attitude_s would have to be below {longest_s:.2g}"
