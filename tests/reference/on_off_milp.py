"""Problem 8 of Leomanni et al. 2013 as a mixed-integer programme for HiGHS, and instances of it.

It shares nothing with the flight solver. Angles are in microradians, to suit HiGHS's tolerances.
"""

import itertools
import time
from typing import NamedTuple

import highspy
import numpy as np

from fsw.algorithms import OnOffMpc

STEP_S = 0.5
MOMENTS = np.array([2530.0, 1680.0, 2160.0])
ROLL_PITCH = 1.335 * np.array([[-1, 1, -1, 1], [1, 1, -1, -1], [0, 0, 0, 0]]), [(0, 3), (1, 2)], 1
YAW = 2.828 * np.array([[0, 0], [0, 0], [1, -1]]), [(0, 1)], 2


class Instance(NamedTuple):
    torques: np.ndarray
    opposing: list[tuple[int, int]]
    weights: list[int]
    horizon: int
    alpha: float
    angle: np.ndarray
    rate: np.ndarray
    disturbance: np.ndarray
    previous: np.ndarray
    angle_bound: np.ndarray
    rate_bounds: np.ndarray

    @property
    def accelerations_per_input(self):
        return 1e6 * self.torques / MOMENTS[:, None]

    @property
    def drift(self):
        return 1e6 * self.disturbance / MOMENTS

    @property
    def axes(self):
        return np.flatnonzero(self.torques.any(axis=1))

    def braking(self, axis, sign):
        """Half of one thruster's deceleration, net of the disturbance."""
        single = (-sign * self.accelerations_per_input[axis]).max()
        return 0.5 * max(single - sign * self.drift[axis], 0.05 * single)

    def excess(self, inputs):
        """Of a plan, over the bounds and the terminal set, with 100 s for a rate."""
        accelerations = inputs @ self.accelerations_per_input.T + self.drift
        rates = self.rate + STEP_S * np.cumsum(accelerations, axis=0)
        angles = self.angle + STEP_S * np.cumsum(rates - 0.5 * STEP_S * accelerations, axis=0)
        over = np.maximum(abs(angles) - self.angle_bound, 0)
        over += 100 * np.maximum(abs(rates) - self.rate_bounds, 0)
        for axis in self.axes:
            angle, rate = angles[-1, axis], rates[-1, axis]
            stop = angle + rate * abs(rate) / (2 * self.braking(axis, np.sign(rate) or 1))
            over[-1, axis] += max(abs(stop) - max(self.angle_bound[axis], abs(angle)), 0)
        return over[:, self.axes].sum()

    def cost(self, inputs):
        changes = abs(np.diff(inputs.astype(int), axis=0, prepend=[self.previous]))
        return ((1 - self.alpha) * inputs + self.alpha * changes).sum(axis=0) @ self.weights

    def solver(self, **options):
        return OnOffMpc(
            self.torques,
            MOMENTS,
            step_s=STEP_S,
            horizon=self.horizon,
            alpha=self.alpha,
            opposing=self.opposing,
            weights=self.weights,
            **options,
        )

    def solve(self, solver):
        return solver.solve(
            1e-6 * self.angle,
            1e-6 * self.rate,
            angle_bound_rad=1e-6 * self.angle_bound,
            rate_bound_rad_s=1e-6 * self.rate_bounds,
            disturbance_N_m=self.disturbance,
            previous=self.previous,
        )


def draw(random, horizon, layout=None):
    """A group of the paper's spacecraft near a bound, in drift, in a burn, or on the ramp before
    cut-off. Coasting is infeasible. Any control may be so too."""
    while True:
        levers, opposing, weight = layout or (ROLL_PITCH, ROLL_PITCH, YAW)[random.integers(3)]
        phase, count = random.choice(["drift", "burn", "ramp"]), levers.shape[1]
        angle_bound, rate_bound = np.array([465, 465, 930.0]), np.array([1.275, 1.275, 2.55])
        thrust, disturbance = 0.5e-3, random.uniform(-7.5e-6, 7.5e-6, 3)
        if phase != "drift":
            thrust, rate_bound = 1.5e-3, rate_bound * random.uniform(3, 7.3)
            disturbance = random.choice([-1, 1], 3) * random.uniform(0.5, 1, 3) * [1.58, 1.58, 2.7]
            disturbance *= 1e-3
        slope = np.array([0.1, 0.1, 0.2]) * (phase == "ramp")
        previous = np.zeros(count, int)
        for pair in opposing:
            previous[list(pair)] = ((0, 0), (0, 0), (1, 0), (0, 1))[random.integers(4)]
        instance = Instance(
            thrust * levers,
            opposing,
            [weight] * count,
            horizon,
            random.choice([0.75, 0.75, 0.3, 0.9]),
            angle_bound * random.uniform(-0.8, 0.8, 3),
            rate_bound * random.uniform(-0.9, 0.9, 3),
            disturbance,
            previous,
            angle_bound,
            rate_bound - slope * STEP_S * np.arange(horizon)[:, None],
        )
        axis, sign = random.choice(instance.axes), random.choice([-1, 1])
        if random.random() < 0.5:
            gain = max(sign * instance.drift[axis] + slope[axis], 0) * STEP_S * horizon
            instance.rate[axis] = sign * (rate_bound[axis] - random.random() * gain)
        else:
            speed = abs(instance.rate[axis])
            room = speed**2 / (2 * instance.braking(axis, sign))
            room += random.random() * speed * STEP_S * horizon
            instance.rate[axis], instance.angle[axis] = (
                sign * speed,
                sign * (angle_bound[axis] - room),
            )
        if (abs(instance.angle) < angle_bound).all() and instance.excess(
            np.zeros((horizon, count))
        ) > 0:
            return instance


def _final_rates(instance, axis):
    """Every rate that the last step can end with."""
    count = len(instance.weights)
    inputs = [
        on
        for on in itertools.product((0, 1), repeat=count)
        if not any(on[a] and on[b] for a, b in instance.opposing)
    ]
    steps, sums = np.array(inputs) @ instance.accelerations_per_input[axis], np.zeros(1)
    for _ in range(instance.horizon):
        sums = np.unique(np.add.outer(sums, steps).round(10))
    rates = instance.rate[axis] + STEP_S * (sums + instance.horizon * instance.drift[axis])
    return rates[abs(rates) <= instance.rate_bounds[-1, axis] + 1e-6]


def solve_milp(instance):
    """The least cost, or None if there is no plan; and HiGHS's seconds, without the set-up."""
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-6}
    for name, value in (options | {"mip_feasibility_tolerance": 1e-9}).items():
        highs.setOptionValue(name, value)
    horizon, count = instance.horizon, len(instance.weights)
    size = horizon * count
    on, switched = np.arange(2 * size).reshape(2, horizon, count)
    weights = np.tile(instance.weights, horizon)
    highs.addVars(2 * size, np.zeros(2 * size), np.ones(2 * size))
    costs = np.concatenate([(1 - instance.alpha) * weights, instance.alpha * weights])
    highs.changeColsCost(2 * size, np.arange(2 * size), costs)
    highs.changeColsIntegrality(size, on.ravel(), np.ones(size, np.uint8))

    def row(low, high, columns, values):
        highs.addRow(low, high, np.size(columns), np.ravel(columns), np.ravel(values).astype(float))

    for step in range(horizon):
        for a, b in instance.opposing:
            row(0, 1, on[step, [a, b]], [1, 1])
        for unit, sign in itertools.product(range(count), (1, -1)):
            columns = [switched[step, unit], on[step, unit]]
            if step:
                row(0, np.inf, [*columns, on[step - 1, unit]], [1, sign, -sign])
            else:
                row(sign * instance.previous[unit], np.inf, columns, [1, sign])
    for axis in instance.axes:
        push, drift, bound = (
            instance.accelerations_per_input[axis],
            instance.drift[axis],
            instance.angle_bound[axis],
        )
        for steps in range(1, horizon + 1):
            t = steps * STEP_S
            rate = instance.rate[axis] + drift * t
            angle = instance.angle[axis] + instance.rate[axis] * t + 0.5 * drift * t**2
            to_rate = np.outer(np.full(steps, STEP_S), push)
            to_angle = np.outer(STEP_S**2 * (steps - np.arange(steps) - 0.5), push)
            limit = instance.rate_bounds[steps - 1, axis]
            row(-limit - rate, limit - rate, on[:steps], to_rate)
            row(-bound - angle, bound - angle, on[:steps], to_angle)
        # The terminal set is convex, so its tangent at each reachable rate describes it exactly.
        for final in _final_rates(instance, axis):
            sign = np.sign(final) or 1
            slope = abs(final) / instance.braking(axis, sign)
            room = bound + 0.5 * slope * abs(final) - sign * (angle + slope * rate)
            row(-np.inf, room, on, sign * (to_angle + slope * to_rate))
    began = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - began
    status = highs.getModelStatus()
    assert status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
    is_solved = status == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if is_solved else None, seconds
