"""What a scenario's phases, priorities and declared commands must agree on."""

import pytest
from flights import PHASED, scenario_with

from sil import InputError

BURN = {"type": "burn", "at_s": 100, "thruster": "main", "duration_s": 100}
WHEN = {"topic": "mass", "field": "mass_kg", "max": 1}


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"phases.coast.tasks": ["transfr"]}, 'no task "transfr". Did you mean "transfer"'),
        ({"phases.coast.until.tour_done": True}, "tour_done: needs ground.sites"),
        ({"phases.coast": {"first": True, "after": "raise"}}, "first or after, but not both"),
        ({"phases.coast.after": "rise"}, 'no other phase "rise"'),
        ({"phases.raise.after": "coast", "phases.coast.after": "raise"}, "goes in a loop among"),
        ({"remove": ["phases.coast.until"]}, "needs `until`, or a start_phase command"),
        ({"remove": ["phases.coast.until.after_s"]}, "needs after_s, at_s, an event"),
        ({"phases.coast.until.min": 3}, "a condition needs a topic, a field"),
        ({"phases.coast.until": WHEN | {"min": 2}}, r"min \(2\) is above max"),
        ({"phases.coast.until": WHEN | {"field": "mass"}}, 'Did you mean "mass_kg"'),
        (
            {"phases.coast.until": WHEN | {"field": "mass_kg[1]"}},
            "components of mass_kg are 0 to 0",
        ),
        ({"phases.coast.until": WHEN | {"topic": "truth.state"}}, "cannot see the truth"),
        (
            {"phases.coast.until": WHEN | {"topic": "transfer_status"}},
            "transfer writes it, and is not",
        ),
        ({"phases.raise.until.event": "transfer.reached"}, 'transfer has no event "reached"'),
        ({"phases.raise.until.event": "nothing"}, 'no task has an event "nothing"'),
        (
            {"phases.raise.until.event": "orbit_keeping.outside_box"},
            "is not in charge in this phase",
        ),
        ({"phases.keep.tasks": ["transfer", "orbit_keeping"]}, '"thrust_request" is written twice'),
        (
            {"remove": ["phases", "requirements"]},
            "higher priority, or put them in different phases",
        ),
        ({"tasks.wheel_manager.priority": 1}, "has no effect"),
        ({"requirements.raising.phase": "rise"}, 'no phase "rise". Did you mean "raise"'),
        ({"requirements.raising.phase": "coast"}, "limits the same metric as requirements.delta_v"),
        ({"requirements.raising.metric": "delta_v"}, 'no metric "delta_v"'),
        ({"tasks.thruster_manager.topics.burn_request": "burn_request"}, "read but never written"),
        ({"commands.b": BURN | {"type": "bern"}}, 'unknown type "bern". Did you mean "burn"'),
        ({"commands.b": BURN | {"thruster": "hall"}}, '"hall" is not among the thrusters'),
        ({"commands.b": BURN | {"duration": 1}}, 'Did you mean "duration_s"'),
        ({"commands.b": BURN | {"duration_s": -1}}, "duration_s.*at least 0"),
        ({"commands.b": BURN | {"delta_v_m_s": 1}}, "just one of duration_s and delta_v_m_s"),
        ({"commands.b": BURN | {"start_s": 50}}, "50 is before the command is sent, at 100"),
        ({"commands.b": BURN | {"task": "transfer"}}, 'transfer has no command "burn"'),
        ({"commands.b": {"type": "burn", "at_s": 1, "duration_s": 1}}, "thruster"),
        ({"commands.b": {"type": "fly_over", "at_s": 1}}, 'One of type "overflight" would'),
        ({"commands.b": {"type": "start_phase", "at_s": 1, "phase": "x"}}, "not among the phases"),
    ],
)
def test_a_mistake_is_named(settings, cause):
    with pytest.raises(InputError, match=cause):
        scenario_with(settings, PHASED)


def inputs_of(scenario, arbiter):
    joined = [one for one in scenario.wiring if one.task == arbiter and one.topic]
    return [one.topic for one in joined if one.port.name.startswith("request")]


def test_priority_goes_first_and_then_a_task_that_a_phase_names():
    settings = {"phases.coast.tasks": [], "phases.keep.tasks": ["orbit_keeping"]}
    assert inputs_of(scenario_with(settings, PHASED), "attitude_arbiter") == [
        "transfer.attitude_target",
        "reference_attitude.attitude_target",
    ]
    settings["tasks.reference_attitude.priority"] = 1
    assert inputs_of(scenario_with(settings, PHASED), "attitude_arbiter") == [
        "reference_attitude.attitude_target",
        "transfer.attitude_target",
    ]


def test_laws_on_different_thrusters_need_no_priority():
    settings = {"tasks.transfer": {"period_s": 10, "thruster": "ep1", "semi_major_axis_m": 42164e3}}
    settings["tasks.transfer.topics"] = {"attitude_target": "unused"}
    elements = {"orbit": "orbit_estimate", "elements": "estimated_elements"}
    settings["tasks.mean_elements"] = {"period_s": 10, "topics": elements}
    arbiter = scenario_with(settings, "geo-pointing").flight_tasks["thrust_arbiter"]
    assert arbiter.period_s == 0.5
    assert arbiter.claims == [*([1, thruster] for thruster in range(4, 12)), [2, 0]]


def test_a_scenario_without_magnetorquers_or_with_its_own_command_gets_no_manager():
    for settings in (
        {"remove": ["magnetorquers", "tasks.momentum_dumping", "commands"]},
        {"tasks.momentum_dumping.topics.magnetorquer_command": "wanted"},
    ):
        assert "magnetorquer_manager" not in scenario_with(settings, PHASED).flight_tasks
    own = scenario_with(
        {"tasks.torquers": {"type": "magnetorquer_manager", "period_s": 20}}, PHASED
    )
    assert own.writers_of("MagnetorquerCommand") == [("torquers", "magnetorquer_command")]


def test_files_written_against_the_first_releases_scenarios_still_load():
    settings = {"remove": ["tasks.thruster_manager.topics.mode", "tasks.thruster_manager.topics"]}
    settings["tasks.mode_manager"] = {"patience_s": 7, "max_position_doubt_m": 9}
    settings["commands.longer"] = {"type": "parameter", "at_s": 1, "task": "mode_manager"}
    settings["commands.longer"] |= {"parameter": "patience_s", "value": 8}
    manager = scenario_with(settings, "geo-pointing").tasks["mode_manager"]
    assert (manager.timeout_s, manager.max_position_3sigma_m) == (7, 9)
