"""Pointing by two vectors, slews, keep-out cones and priorities, against the true geometry."""

import numpy as np
import pytest
from flights import rotation
from imager import Truth, angle_deg, fly_activities, names, notes, times_of, unit

ORBIT_S = 5680
X, Y, Z = np.eye(3).tolist()
NO_TRACKER_CONES = {"remove": ["sensors.star_tracker.mounting"]}
NADIR = {"axis": Z, "target": "nadir", "second_axis": X, "second_target": "velocity"}
STAR = [0.3, -0.5, 0.8]


def direction(truth, target):
    known = {"sun": truth.sun, "nadir": -truth.position, "velocity": truth.velocity}
    return (known | {"orbit_normal": truth.normal, "inertial": np.array([STAR])})[target]


@pytest.fixture(scope="module")
def track():
    return Truth(fly_activities(ORBIT_S, {"rest": NADIR}))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("sun", "nadir"),
        ("nadir", "sun"),
        ("velocity", "inertial"),
        ("orbit_normal", "velocity"),
        ("inertial", "orbit_normal"),
    ],
)
def test_the_first_axis_is_on_its_target_and_the_second_as_near_as_it_can_be(first, second):
    axes = [1, 2, 2], [0, 1, -3]
    aim = {"axis": axes[0], "target": first, "second_axis": axes[1], "second_target": second}
    aim |= {"direction": STAR} if first == "inertial" else {}
    aim |= {"second_direction": STAR} if second == "inertial" else {}
    truth = Truth(fly_activities(3000, {"aim": aim}, **NO_TRACKER_CONES))
    late, wanted = truth.t_s > 700, [direction(truth, one) for one in (first, second)]
    assert angle_deg(truth.axis(axes[0]), wanted[0])[late].max() < 0.05
    least_deg = abs(angle_deg(*wanted) - angle_deg(*axes))
    assert (angle_deg(truth.axis(axes[1]), wanted[1]) - least_deg)[late].max() < 0.1


def test_the_targets_rate_and_acceleration_are_those_of_its_attitude(track):
    image = {
        "axis": Z,
        "sites": [track.ground_point(1500)],
        "second_axis": X,
        "second_target": "sun",
    }
    run = fly_activities(1800, {"image": image, "rest": NADIR})
    target, acceleration = run.topic("attitude_target"), run.topic("target_acceleration")
    attitude = rotation(target["q_target_from_inertial"]).inv()
    rate = attitude.apply(target["rate_rad_s"].copy())
    turns = (attitude[1:] * attitude[:-1].inv()).as_rotvec()
    assert np.abs(turns - 0.5 * (rate[1:] + rate[:-1])).max() < 1e-12
    inertial = attitude.apply(acceleration["acceleration_rad_s2"].copy())
    assert np.abs(np.diff(rate, axis=0) - inertial[:-1]).max() < 1e-12
    assert np.abs(rate).max() > 0.01


def test_feed_forward_more_than_halves_the_error_on_a_site_that_passes_overhead(track):
    activities = {"image": {"axis": Z, "sites": [track.ground_point(1500)], "tolerance_deg": 1}}
    off = {"tasks.attitude_control.topics.target_acceleration": ""}
    fed, unfed = (fly_activities(1800, activities, changes).metrics for changes in ({}, off))
    assert fed["imaging_error_max_deg"] < 0.5 * unfed["imaging_error_max_deg"]


@pytest.mark.parametrize("tilt", [0, 1e-4, 1e-2])
def test_where_the_two_directions_line_up_the_first_axis_holds_and_the_roll_is_limited(track, tilt):
    passing = unit(-track.position[1500]) + tilt * unit(track.normal[1500])
    aim = NADIR | {"second_target": "inertial", "second_direction": passing.tolist()}
    run = fly_activities(2500, {"aim": aim}, **NO_TRACKER_CONES)
    truth = Truth(run)
    late = truth.t_s > 700
    assert angle_deg(truth.axis(Z), -truth.position)[late].max() < 0.2
    assert 1 < truth.rate_deg_s[late].max() < 1.5  # Half a turn, within the star tracker's limit.
    least_deg = abs(angle_deg(-truth.position, passing) - 90)
    assert (angle_deg(truth.axis(X), passing) - least_deg)[truth.t_s > 1800].max() < 0.1
    assert not [event for event in run.events if event.is_warning]


def test_two_directions_that_always_line_up_leave_the_roll_alone():
    aim = {"axis": Z, "target": "inertial", "direction": STAR, "second_axis": X}
    aim |= {"second_target": "inertial", "second_direction": STAR}
    truth = Truth(fly_activities(1200, {"aim": aim}, **NO_TRACKER_CONES))
    assert angle_deg(truth.axis(Z), STAR)[truth.t_s > 700].max() < 0.05
    assert truth.rate_deg_s[truth.t_s > 700].max() < 0.02


def alternating(first, second):
    """Two activities, with a slew between them at each end of an eclipse."""
    return {"day": first | {"light": "sunlit"}, "night": second}


def towards(axis, inertial):
    return {"axis": axis, "target": "inertial", "direction": list(map(float, inertial))}


@pytest.mark.parametrize(
    "weak",
    [{"max_torque_mN_m": 0.1}, {"max_momentum_N_m_s": 0.008}, {"initial_momentum_N_m_s": 0.012}],
)
def test_a_slew_stays_within_the_wheels_torque_and_momentum(weak):
    wheels = {f"wheels.{name}": weak for name in "abcd"}
    run = fly_activities(
        ORBIT_S, alternating(towards(Z, STAR), towards(Z, -unit(STAR))), wheels, **NO_TRACKER_CONES
    )
    truth, slewing = Truth(run), min(times_of(run, "Turning to"))
    assert angle_deg(truth.axis(Z), STAR).min() < 0.1 < 179.9 < angle_deg(truth.axis(Z), STAR).max()
    commands = run.topic("wheel_command")
    torques = np.abs(commands["torque_N_m"][commands["t_s"] > slewing + 30])
    assert torques.max() < 0.99e-3 * weak.get("max_torque_mN_m", 7)
    momenta = 8e-5 * np.abs(run.topic("wheel_speeds")["speed_rad_s"])
    assert momenta.max() < 0.9 * weak.get("max_momentum_N_m_s", 0.05)


def test_a_slew_stays_within_the_star_trackers_rate_limit():
    slower = {"sensors.star_tracker.max_rate_deg_s": 0.6}
    run = fly_activities(ORBIT_S, alternating(towards(Z, STAR), towards(Z, -unit(STAR))), slower)
    assert 0.5 < Truth(run).rate_deg_s.max() < 0.6


def test_a_slew_goes_round_the_sun_where_the_shortest_one_would_cross_it(track):
    sun, across = unit(track.sun[0]), unit(np.cross(track.sun[0], Z))
    ends = [towards(Z, sun + side * 1.2 * across) for side in (1, -1)]
    phases = {"one": {"tasks": [], "until": {"after_s": 2700}}, "two": {"tasks": []}}
    activities = {"first": ends[0] | {"phases": ["one"]}, "second": ends[1]}
    nearest = {}
    for label, cone in (("free", {}), ("kept", {"keep_out.camera.sun_deg": 40})):
        truth = Truth(
            fly_activities(3100, activities, {"phases": phases} | cone, **NO_TRACKER_CONES)
        )
        assert truth.is_sunlit[truth.t_s > 2700].all()
        assert angle_deg(truth.axis(Z), ends[1]["direction"])[-1] < 0.05
        nearest[label] = angle_deg(truth.axis(Z), truth.sun)[truth.t_s > 2700].min()
    assert nearest["free"] < 1 < 40 < nearest["kept"]


@pytest.mark.parametrize("seed", range(6))
def test_random_aims_keep_two_axes_out_of_the_sun_and_the_earth(seed):
    random = np.random.default_rng(seed)
    baffle = unit(random.normal(size=3))
    cones = {"keep_out.camera.sun_deg": 35, "orbit.node_deg": random.uniform(0, 360)}
    cones["keep_out.baffle"] = {"axis": baffle.tolist(), "sun_deg": 25, "earth_deg": 15}
    aims = [towards(unit(random.normal(size=3)).tolist(), random.normal(size=3)) for _ in range(3)]
    run = fly_activities(
        2 * ORBIT_S, alternating(*aims[:2]) | {"other": aims[2]}, cones, **NO_TRACKER_CONES
    )
    truth = Truth(run)
    in_shade = np.where(truth.is_sunlit, 0, 180)
    margins = np.min(
        [
            angle_deg(truth.axis(Z), truth.sun) - 35 + in_shade,
            angle_deg(truth.axis(baffle), truth.sun) - 25 + in_shade,
            angle_deg(truth.axis(baffle), -truth.position) - truth.earth_deg - 15,
        ],
        axis=0,
    )
    late = truth.t_s > 900
    assert margins[late].min() > 0
    assert truth.held("truth.keep_out", "margin_deg")[late].min() == pytest.approx(
        margins[late].min(), abs=0.3
    )
    assert truth.held("activity_status", "is_on_target")[late].mean() > 0.5


def test_an_activity_that_a_cone_always_bars_is_warned_of_and_the_next_is_flown():
    activities = {
        "down": {"axis": Z, "target": "nadir"},
        "up": {"axis": [0, 0, -1], "target": "nadir"},
    }
    run = fly_activities(1.3 * ORBIT_S, activities, {"keep_out.camera.earth_deg": 10})
    assert not times_of(run, "Turning to down")
    assert times_of(run, "Turning to up")
    assert "has barred down" in notes(run)


def test_the_highest_priority_wins_and_then_the_first_in_the_file():
    aims = {name: towards(Z, STAR) | {"light": "eclipse"} for name in ("a", "b", "c")}
    run = fly_activities(
        300, aims | {"b": aims["b"] | {"priority": 1}, "c": aims["c"] | {"priority": 1}}
    )
    assert [event.text for event in run.events if event.name == "activity_started"] == [
        "Turning to b"
    ]


def test_a_pass_is_flown_and_counted_only_with_its_elevation_and_daylight(track):
    sites = [track.ground_point(t_s) for t_s in (5000, 3300, 2600)]
    sites[2]["longitude_deg"] += 12  # It stays low.
    image = {"axis": Z, "sites": sites, "daylight": True, "min_elevation_deg": 50}
    run = fly_activities(ORBIT_S, {"image": image, "rest": NADIR})
    truth = Truth(run)
    sights = [truth.site(one["latitude_deg"], one["longitude_deg"]) for one in sites]
    is_high = [angle_deg(-sight, up) < 40 for sight, up in sights]
    is_day = [angle_deg(truth.sun, up) < 90 for _, up in sights]
    assert [
        (high.any(), (high & day).any()) for high, day in zip(is_high, is_day, strict=True)
    ] == [
        (True, False),
        (True, True),
        (False, False),
    ]
    is_on = truth.on_target()
    assert (is_on != is_high[1]).sum() <= 2
    assert (run.metrics["imaging_passes"], run.metrics["passes_imaged_percent"]) == (1, 100)
    assert angle_deg(truth.axis(Z), sights[1][0])[is_on].max() < 0.1


def test_a_pass_that_a_low_charge_bars_counts_as_missed(track):
    image = {"axis": Z, "sites": [track.ground_point(1000)], "min_charge_percent": 85}
    run = fly_activities(1500, {"image": image, "rest": NADIR})
    assert (run.metrics["imaging_passes"], run.metrics["passes_imaged_percent"]) == (1, 0)
    assert run.metrics["imaging_error_max_deg"] is None


def test_an_error_that_the_flight_code_cannot_see_fails_the_metrics(track):
    image = {"axis": Z, "sites": [track.ground_point(1000)]}
    tilted = {"sensors.star_tracker.misalignment_mrad": [0, 5, 0]}
    metrics = fly_activities(1500, {"image": image}, tilted).metrics
    assert metrics["passes_imaged_percent"] == 0
    assert metrics["imaging_error_max_deg"] == pytest.approx(np.degrees(5e-3), abs=0.04)


def test_two_sites_in_view_together_each_get_their_dwell(track):
    image = {"axis": Z, "sites": [track.ground_point(t_s) for t_s in (1000, 1030)], "dwell_s": 15}
    metrics = fly_activities(1500, {"image": image, "rest": NADIR}).metrics
    assert (metrics["imaging_passes"], metrics["passes_imaged_percent"]) == (2, 100)


def test_a_site_that_moves_too_fast_for_the_body_is_warned_of(track):
    slow = {"tasks.activities.max_slew_rate_rad_s": 0.006}
    image = {"axis": Z, "sites": [track.ground_point(2000)]}
    run = fly_activities(2500, {"image": image}, slow)
    assert {"target_too_fast", "site_missed"} <= set(names(run))
    assert Truth(run).rate_deg_s.max() < 1.05 * np.degrees(0.006)


def test_a_site_can_be_the_second_target(track):
    site = track.ground_point(2800)
    site["longitude_deg"] += 7
    aim = {"axis": Z, "target": "nadir", "second_axis": X, "second_target": "site", "sites": [site]}
    truth = Truth(fly_activities(3300, {"aim": aim}, **NO_TRACKER_CONES))
    sight, is_on = truth.site(site["latitude_deg"], site["longitude_deg"])[0], truth.on_target()
    least_deg = 90 - angle_deg(sight, -truth.position)
    assert is_on.sum() > 400
    assert (angle_deg(truth.axis(X), sight) - least_deg)[is_on].max() < 0.1


def test_a_charge_activity_with_a_greatest_charge_gives_way_once_the_battery_has_filled():
    activities = {"charge": {"max_charge_percent": 60}, "rest": NADIR}
    run = fly_activities(ORBIT_S, activities, {"battery.initial_percent": 58})
    left_s = times_of(run, "Turning to rest")[-1]
    charge = run.topic("truth.power")
    assert np.interp(left_s, charge["t_s"], charge["battery_percent"]) == pytest.approx(71, abs=1.5)


def test_one_spacecraft_points_at_another():
    link = {"sensors.cross_link": {"period_s": 10, "delay_s": 10, "source": "lead"}}
    fleet = {"spacecraft.lead": {"tasks": {"orbit_broadcast": {"period_s": 10}}}}
    fleet |= {f"spacecraft.chaser.{key}": value for key, value in link.items()}
    fleet |= {"spacecraft.chaser.orbit": {"latitude_argument_deg": -2, "inclination_deg": 98.4}}
    fleet["spacecraft.chaser.activities.watch"] = {"axis": X, "target": "spacecraft", "priority": 1}
    run = fly_activities(2000, {"rest": NADIR}, fleet)
    lead, chaser = Truth(run, "lead."), Truth(run, "chaser.")
    errors_deg = angle_deg(chaser.axis(X), lead.position - chaser.position)
    assert errors_deg[chaser.t_s > 700].max() < 0.05


def test_an_activity_can_follow_another_tasks_attitude():
    aim = {"axis": Z, "target": "guidance", "second_axis": X, "second_target": "guidance"}
    truth = Truth(
        fly_activities(1500, {"aim": aim}, {"tasks.lvlh_attitude.period_s": 10}, **NO_TRACKER_CONES)
    )
    assert angle_deg(truth.axis(Z), -truth.position)[truth.t_s > 900].max() < 0.05
    assert angle_deg(truth.axis(Y), -truth.normal)[truth.t_s > 900].max() < 0.05


def test_with_no_activity_to_fly_the_body_holds_in_the_orbits_frame():
    truth = Truth(fly_activities(550, {"charge": {}}, **NO_TRACKER_CONES))
    assert not truth.is_sunlit.any()
    assert np.ptp(angle_deg(truth.axis(Z), truth.position)[truth.t_s > 100]) < 0.1


def test_compensating_the_wheels_friction_keeps_the_camera_on_its_site(track):
    rubbing = {f"wheels.{name}.coulomb_friction_mN_m": 0.05 for name in "abcd"}
    activities = {"image": {"axis": Z, "sites": [track.ground_point(1500)]}, "rest": NADIR}
    off = {"tasks.wheel_manager.friction_compensation": 0}
    kept, lost = (fly_activities(1800, activities, rubbing | more).metrics for more in ({}, off))
    assert kept["imaging_error_max_deg"] < 0.1 < lost["imaging_error_max_deg"]
