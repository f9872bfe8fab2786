"""What a campaign draws, and its statistics."""

import numpy as np
import pytest
from flights import BARE
from scipy import stats

import sil
from sil.campaigns.outcome import wilson_interval
from sil.campaigns.plan import Plan
from sil.files.layers import typed_dispersion
from sil.loading.loader import load


def plan(*varied, runs=500):
    return Plan(load(BARE, list(map(typed_dispersion, varied))), runs)


def draws(one, key):
    return [one.job(run + 1).values[key] for run in range(one.runs)]


@pytest.mark.parametrize(
    ("text", "distribution"),
    [
        ("uniform(90, 120)", stats.uniform(90, 30)),
        ("normal(100, 3)", stats.norm(100, 3)),
        ("percent(5)", stats.uniform(95, 10)),
    ],
)
def test_draws_follow_their_distribution(text, distribution):
    drawn = draws(plan(f"body.mass_kg={text}"), "body.mass_kg")
    assert stats.kstest(drawn, distribution.cdf).pvalue > 0.01


def test_keys_are_independent_and_a_new_one_changes_no_other():
    mass, area = "body.mass_kg=percent(5)", "body.drag_area_m2=percent(5)"
    both = plan(area, mass)
    assert draws(both, "body.mass_kg") == draws(plan(mass), "body.mass_kg")
    assert abs(np.corrcoef([draws(both, key) for key in both.dispersions])[0, 1]) < 0.15


def test_sweeps_make_a_grid_and_dates_and_whole_numbers_keep_their_kind():
    grid = plan("body.mass_kg=sweep(90,110)", "environment.sun=sweep(true,false)", runs=None)
    assert [tuple(grid.job(run).values.values()) for run in range(1, grid.runs + 1)] == [
        (mass, sun) for mass in (90, 110) for sun in (True, False)
    ]
    one = plan(
        "epoch_utc=uniform(2010-01-01,2010-03-01)", "environment.gravity_degree=uniform(2,4)"
    )
    assert {date[:7] for date in draws(one, "epoch_utc")} == {"2010-01", "2010-02"}
    assert set(draws(one, "environment.gravity_degree")) == {2, 3, 4}


@pytest.mark.parametrize(
    ("varied", "message"),
    [
        ("body.mas_kg=percent(5)", 'Did you mean "mass_kg"'),
        ("body.mass_kg=unifrom(1,2)", 'Did you mean "uniform"'),
        ("body.mass_kg=uniform(2,1)", "LOW is above HIGH"),
        ("body.mass_kg=normal(100,nan)", "finite"),
        ("body.mass_kg=sweep(100,-1)", "mass_kg"),
        ("seed=sweep(1,2)", "its own seed"),
    ],
)
def test_a_mistake_is_refused_before_any_run(varied, message):
    with pytest.raises(sil.InputError, match=message):
        plan(varied)


@pytest.mark.parametrize(("passed", "runs"), [(0, 7), (7, 7), (95, 100), (1, 1000)])
def test_the_pass_rates_interval_is_scipys_wilson_interval(passed, runs):
    expected = stats.binomtest(passed, runs).proportion_ci(method="wilson")
    assert wilson_interval(passed, runs) == pytest.approx(tuple(expected), abs=1e-12)
