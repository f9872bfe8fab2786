import json

import pytest
import reference
from reference import comparisons


def beyond_tolerance(compared):
    compared = list(compared)
    assert compared
    return [(what, error, limit) for what, error, limit in compared if not error <= limit]


@pytest.mark.parametrize(
    ("compare", "case"),
    [
        pytest.param(compare, case, id=f"{compare.__name__}-{index}")
        for compare in comparisons.POINTS
        for index, case in enumerate(reference.cases(compare.__name__))
    ],
)
def test_a_point_value_is_within_its_tolerance(compare, case):
    assert beyond_tolerance(compare(case)) == []


@pytest.mark.parametrize(("orbit", "case_id"), comparisons.coasting_cases())
def test_a_trajectory_is_within_its_tolerance_of_orekits(orbit, case_id):
    assert beyond_tolerance(comparisons.trajectory(orbit, case_id)) == []


@pytest.mark.skipif(
    not comparisons.GRACE_FO.exists(), reason="needs GRACE-FO's orbit, in STATIONKEEP_GRACE_FO"
)
def test_a_real_satellite_is_predicted_with_nothing_fitted():
    data = json.loads(comparisons.GRACE_FO.read_text())
    runs = {run["id"]: run for run in data["orekit_prediction"]["runs"]}
    in_90_minutes, in_the_day = comparisons.grace_fo(data, runs["full"])
    assert in_90_minutes < 1.5
    assert in_the_day < 60
    assert comparisons.grace_fo(data, runs["no_drag"])[1] > 60
