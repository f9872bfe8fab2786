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

SHORTEST_STEP_S = 1e-4
_DIVISORS = sorted(2**twos * 5**fives for twos in range(21) for fives in range(10))


def step_advice(step_ns: int, longest_s: float) -> str:
    """Names the longest step within `longest_s` that divides this one in round numbers, so that
    every period stays a multiple of it."""
    steps_ns = (step_ns // divisor for divisor in _DIVISORS if step_ns % divisor == 0)
    found_ns = next((one for one in steps_ns if one <= 1e9 * longest_s), 0)
    if found_ns < round(1e9 * SHORTEST_STEP_S):
        return f"attitude_s would have to be below {longest_s:.2g}"
    return f"attitude_s = {found_ns / 1e9:.9g} would serve"
