import itertools
import subprocess
import sys
from math import inf, tau
from pathlib import Path

import numpy as np
import pytest
from flights import scenario_with

from sil import InputError
from sil.ground import tours
from sil.ground.passes import Passes
from sil.ground.tour_planning import TourPlanning
from sil.ground.tours import Legs, Planner, Start

DAY = 86400.0
LEGS = Legs(6778e3, 1e-10, 2.5e-5, 12000.0, 1e-3, 0.5 / DAY)
START = Start(0.0, 0.0)


def passes(seed, sites, days):
    random = np.random.default_rng(seed)
    times = DAY * (random.random((sites, 1)) + np.arange(days))
    phases = (tau * random.random((sites, 1)) + 2.87 * np.arange(days)) % tau
    return Passes(times, phases, np.ones(times.shape, bool), 1)


def every_tour(known):
    """The end and the cost of each order with each choice of passes."""
    sites, days = known.time_s.shape
    choices = np.array(list(itertools.product(range(days), repeat=sites)))
    for order in itertools.permutations(range(sites)):
        times, phases = (values[list(order), choices] for values in known[:2])
        costs = LEGS.delta_v(np.diff(times, prepend=0), np.diff(phases, prepend=0)).sum(axis=1)
        yield np.column_stack([times[:, -1], costs])[costs < inf]


def test_a_legs_cost_is_that_of_the_profile_that_covers_its_phase():
    rate, seconds = 4e-6, 3 * DAY
    ramp_s = rate / LEGS.slew_rad_s2
    shift = rate * (seconds - LEGS.reserve_s - ramp_s)
    # A circular orbit's speed changes by a third of its radius times the mean motion's change.
    wanted = 2 * LEGS.axis_m * rate / 3 + 0.5 * 3
    assert LEGS.delta_v(np.array(seconds), np.array([shift, -shift, shift - tau])) == pytest.approx(
        wanted
    )
    assert LEGS.delta_v(np.array([1000, DAY, -DAY]), np.array([0, 1, 0])).tolist() == [inf] * 3


@pytest.mark.parametrize("seed", range(4))
def test_a_small_list_gets_the_best_of_all_tours(seed):
    known = passes(seed, 4, 13)
    ends, costs = np.concatenate(list(every_tour(known))).T
    planner = Planner(known, LEGS, START, range(4))
    cheapest, quickest = planner.least_fuel(12 * DAY), planner.least_time()
    assert cheapest.is_exact
    assert cheapest.delta_v_m_s == pytest.approx(costs[ends <= 12 * DAY].min())
    assert quickest.end_s == ends.min()
    assert quickest.delta_v_m_s == pytest.approx(costs[ends == ends.min()].min())
    assert planner.least_fuel(ends.min() - 1) is None


@pytest.mark.parametrize("seed", range(3))
def test_the_beam_search_comes_near_the_exact_tour(seed, monkeypatch):
    planner = Planner(passes(seed, 10, 60), LEGS, START, range(10))
    cheapest, quickest = planner.least_fuel(35 * DAY), planner.least_time()
    monkeypatch.setattr(tours, "_MOST_EXACT_WORK", 0)
    near = planner.least_fuel(35 * DAY)
    assert not near.is_exact
    assert near.end_s <= 35 * DAY
    assert cheapest.delta_v_m_s <= near.delta_v_m_s * (1 + 1e-12) <= 1.25 * cheapest.delta_v_m_s
    assert quickest.end_s <= planner.least_time().end_s <= 1.1 * quickest.end_s


def test_two_hundred_sites_are_each_visited_once_by_legs_that_can_be_flown():
    tour = Planner(passes(1, 200, 400), LEGS, START, range(200)).least_time()
    assert sorted(stop.site for stop in tour.stops) == list(range(200))
    assert tour.delta_v_m_s < inf
    assert tour.end_s < 250 * DAY  # In the given order, about 3 days each.


def planning(**ground):
    scenario = scenario_with({"ground": ground}, "site-overflight-improved")
    return TourPlanning(scenario, scenario.tasks["overflight"])


def test_both_arcs_are_quicker_than_either():
    days = {
        arcs: planning(plan="least-time", arcs=arcs).first_plan()
        for arcs in ("ascending", "descending", "both")
    }
    assert {arcs: {stop.is_ascending for stop in tour.stops} for arcs, tour in days.items()} == {
        "ascending": {True},
        "descending": {False},
        "both": {True, False},
    }
    assert days["both"].end_s < min(days["ascending"].end_s, days["descending"].end_s)


def test_a_deadline_that_cannot_be_met_gives_the_quickest_tour_and_says_so():
    hurried = planning(deadline_days=5)
    tour = hurried.first_plan()
    assert tour == planning(plan="least-time").first_plan()
    assert "None was found that ends in 5 days" in hurried.describe(tour)


def test_a_site_that_is_always_dark_on_its_arc_is_named():
    midnight = {"orbit.node_deg": 100, "ground.daylight": True}
    dark = scenario_with(midnight, "site-overflight-improved")
    with pytest.raises(InputError, match='"Cairo" has no pass in daylight within 120 days'):
        TourPlanning(dark, dark.tasks["overflight"])


def test_the_plan_command_prints_names_as_text_in_any_locale(tmp_path):
    (tmp_path / "a.csv").write_text("name,lat,lon\n[bold]Zürich,47.4,8.5\nLima,-12,-77", "utf-8")
    command = [Path(sys.executable).parent / "sil", "plan", "site-overflight-improved"]
    shown = subprocess.check_output(
        [*command, "--set", "ground.sites=a.csv"], cwd=tmp_path, env={"PYTHONIOENCODING": "ascii"}
    )
    assert all(part in shown for part in (b"[bold]Z", b"Lima", b"It is exact."))
