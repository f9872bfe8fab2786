"""An inertia tensor must be symmetric, but only to within rounding."""

import numpy as np
import pytest
from flights import BARE, scenario_with

import sil
from sil.campaigns.plan import Plan
from sil.files.layers import setting
from sil.loading.loader import load


def skewed(scale, by):
    return (scale * np.array([[5.0, 0.1, 0.0], [0.1 + by, 6.0, by], [0.0, 0.0, 7.0]])).tolist()


@pytest.mark.parametrize("scale", [1e-3, 1.0, 1e6])
def test_rounding_is_accepted_and_removed(scale):
    stated = skewed(scale, 1e-16)
    inertia = np.array(scenario_with({"body.inertia_kg_m2": stated}).body.inertia_kg_m2)
    assert np.array_equal(inertia, inertia.T)
    assert inertia == pytest.approx(np.array(stated), rel=0, abs=1e-15 * scale)


@pytest.mark.parametrize("scale", [1e-3, 1.0, 1e6])
def test_a_real_asymmetry_is_refused(scale):
    with pytest.raises(sil.InputError, match="must be symmetric, but row 1 has"):
        scenario_with({"body.inertia_kg_m2": skewed(scale, 1e-8)})


def test_a_rounded_tensor_stays_symmetric_when_each_entry_is_varied():
    key = "as_built.body.inertia_kg_m2"
    settings = {key: skewed(1.0, 1e-16), "dispersions": {key: "percent_each(1)"}}
    plan = Plan(load(BARE, [setting(name, name, value) for name, value in settings.items()]), 1)
    drawn = np.array(plan.job(1).values[key])
    assert np.array_equal(drawn, drawn.T)
