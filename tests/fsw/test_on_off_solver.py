import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference.on_off_milp import MOMENTS, ROLL_PITCH, YAW, draw, solve_milp

from fsw.algorithms import OnOffMpc

PAPER = 0.5e-3 * np.hstack([ROLL_PITCH[0], YAW[0]])
PAIRS = [(0, 3), (1, 2), (4, 5)]
BOUNDS = {"angle_bound_rad": [5e-4, 5e-4, 1e-3], "rate_bound_rad_s": [1.5e-6, 1.5e-6, 3e-6]}


def paper_solver(**options):
    options = {"step_s": 0.5, "opposing": PAIRS, "weights": [1, 1, 1, 1, 2, 2]} | options
    return OnOffMpc(options.pop("torques", PAPER), options.pop("inertia", MOMENTS), **options)


def compare_with_highs(instances, count):
    """Until `count` of them have had a plan."""
    for instance in instances:
        solver = instance.solver(pool_nodes=1_000_000 if instance.horizon > 10 else 100_000)
        plan, (least, _) = instance.solve(solver), solve_milp(instance)
        assert plan.nodes <= solver.node_bound
        assert not any((plan.inputs[:, a] & plan.inputs[:, b]).any() for a, b in instance.opposing)
        if least is None:
            assert plan.fell_back or plan.excess_rad > 0
            continue
        assert (plan.fell_back, plan.excess_rad) == (False, 0)
        assert plan.cost == pytest.approx(least, abs=1e-5)
        assert instance.cost(plan.inputs) == pytest.approx(least, abs=1e-5)
        assert instance.excess(plan.inputs) < 1e-9
        if (count := count - 1) == 0:
            return


@pytest.mark.parametrize(
    ("horizon", "count"), [(1, 20), (2, 30), (3, 80), (4, 40), (5, 60), (10, 50), (20, 20)]
)
def test_the_cost_is_that_of_highs_where_coasting_is_infeasible(horizon, count):
    random = np.random.default_rng(horizon)
    compare_with_highs((draw(random, horizon) for _ in itertools.count()), count)


@pytest.mark.parametrize("horizon", [2, 3, 4])
def test_the_cost_is_that_of_highs_for_a_matrix_that_couples_every_axis(horizon):
    random = np.random.default_rng(horizon)

    def coupled():
        levers = 2 * np.eye(3) + random.uniform(-0.5, 0.5, (3, 3))
        layout = (
            np.hstack([levers, -random.uniform(0.9, 1.1) * levers]),
            [(0, 3), (1, 4), (2, 5)],
            1,
        )
        return draw(random, horizon, layout)._replace(weights=[1, 2, 1, 1, 3, 1])

    compare_with_highs((coupled() for _ in itertools.count()), 5)


def test_bounds_that_cannot_be_met_give_the_least_excess_and_then_the_least_cost():
    random, compared = np.random.default_rng(1), 0
    steps = [(a, b, c, d) for a, d in ((0, 0), (1, 0), (0, 1)) for b, c in ((0, 0), (1, 0), (0, 1))]
    plans = np.array(list(itertools.product(steps, repeat=3)))
    while compared < 12:
        instance = draw(random, 3, ROLL_PITCH)
        instance = instance._replace(rate=1.3 * instance.rate)
        excesses = np.array([instance.excess(inputs) for inputs in plans])
        if excesses.min() > 0:
            plan = instance.solve(instance.solver())
            assert 1e6 * plan.excess_rad == pytest.approx(excesses.min())
            tied = plans[excesses <= excesses.min() * (1 + 1e-9)]
            assert min(abs(plan.cost - instance.cost(inputs)) for inputs in tied) < 1e-9
            compared += 1


@pytest.mark.parametrize("horizon", [3, 7])
@pytest.mark.parametrize(("below", "stays_on"), [(0.0, True), (0.01, False)])
def test_a_valve_stays_open_down_to_the_alpha_at_which_closing_costs_the_same(
    horizon, below, stays_on
):
    solver = paper_solver(horizon=horizon, alpha=horizon / (horizon + 1) - below)
    plan = solver.solve(0, 0, **BOUNDS, previous=[0, 1, 0, 0, 0, 0])
    assert plan.inputs[0].tolist() == [False, stays_on, False, False, False, False]


def test_the_papers_horizon_needs_at_most_858_nodes():
    assert paper_solver().node_bound == (9 + 9**2 + 9**3) + (3 + 3**2 + 3**3)


def test_a_full_pool_falls_back_on_three_steps():
    instance = draw(np.random.default_rng(3), 20, ROLL_PITCH)
    plan = instance.solve(instance.solver(pool_nodes=1))
    short = instance._replace(horizon=3, rate_bounds=instance.rate_bounds[:3])
    assert plan.fell_back
    assert plan.inputs[:3].tolist() == short.solve(short.solver()).inputs.tolist()
    assert not plan.inputs[3:].any()


@given(st.lists(st.floats(), min_size=9, max_size=9), st.sampled_from([3, 6]))
def test_any_state_gives_a_safe_command(numbers, horizon):
    solver = paper_solver(horizon=horizon, pool_nodes=2000)
    angle, rate, torque = np.reshape(numbers, (3, 3))
    plan = solver.solve(angle, rate, **BOUNDS, disturbance_N_m=torque, previous=[1] * 6)
    assert not any((plan.inputs[:, a] & plan.inputs[:, b]).any() for a, b in PAIRS)
    assert plan.nodes <= solver.node_bound
    assert np.isfinite(numbers).all() or not plan.inputs.any()


def test_a_whole_inertia_matrix_gives_the_plan_of_its_accelerations():
    inertia = np.diag(MOMENTS) + 200 * (1 - np.eye(3))
    state = [0, 0, 0], [1.6e-6, 0, -3.1e-6]
    whole = paper_solver(inertia=inertia).solve(*state, **BOUNDS)
    unit = paper_solver(torques=np.linalg.solve(inertia, PAPER), inertia=1).solve(*state, **BOUNDS)
    assert whole.inputs.any()
    assert whole.inputs.tolist() == unit.inputs.tolist()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"torques": PAPER.T}, "three rows"),
        ({"torques": PAPER * [1, 1, 0, 1, 1, 1]}, "input 2 is zero"),
        ({"inertia": [1, -1, 1]}, "above zero"),
        ({"inertia": [1, 1]}, "one number or three"),
        ({"horizon": 21}, "from 1 to 20"),
        ({"alpha": 1.5}, "from 0 to 1"),
        ({"step_s": 0}, "above zero"),
        ({"opposing": [(0, 6)]}, "from 0 to 5"),
        ({"weights": [1]}, "one for each input"),
        ({"torques": np.ones((3, 7)), "weights": None, "opposing": []}, "128 combinations"),
    ],
)
def test_a_problem_that_makes_no_sense_is_refused_with_its_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        paper_solver(**options)
