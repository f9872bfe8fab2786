"""Several spacecraft in one scenario."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from flights import BARE, scenario_with

import fsw
import sil

FORMATION = "drag-free-formation"
BIN = Path(sys.executable).parent
GPS = {"period_s": 10, "position_sigma_m": 5}
NO_BUDGET = {"remove": ["analysis.budget_from_year", "analysis.paper", "requirements"]}


def command(*words):
    return subprocess.run([BIN / words[0], *words[1:]], capture_output=True, text=True)


def test_each_flies_as_it_would_alone_but_with_its_own_noise():
    heights = {name: 6778 + 50 * number for number, name in enumerate("abcde")}
    own = {name: {"orbit": {"semi_major_axis_km": km}} for name, km in heights.items()}
    own["e"] |= {"remove": ["sensors.gps"]}
    own["b"] = own["a"]
    run = sil.run(BARE, settings={"sensors.gps": GPS, "spacecraft": own})
    alone = sil.run(BARE, settings={"orbit.semi_major_axis_km": heights["d"]})
    assert run.topic("d.truth.state").tobytes() == alone.topic("truth.state").tobytes()
    assert run.metrics["d_height_min_km"] == alone.metrics["height_min_km"]
    apart = run.topic("a.gps")["position_m"] - run.topic("b.gps")["position_m"]
    assert apart.std() == pytest.approx(5 * np.sqrt(2), rel=0.1)
    assert "e.gps" not in run.topics


def test_a_requirement_holds_for_each_unless_it_names_one():
    own = {"low": {}, "high": {"orbit": {"semi_major_axis_km": 6900}}}
    needs = {"height_min_km": {"min": 450}, "high_height_min_km": {"min": 300}}
    run = sil.run(BARE, settings={"spacecraft": own, "requirements": needs})
    verdicts = {one["metric"]: one["passed"] for one in run.requirements}
    assert verdicts == {"low_height_min_km": False, "high_height_min_km": True}


def test_one_that_falls_stops_the_run_and_is_named():
    own = {"high": {}, "low": {"orbit": {"eccentricity_x": -0.047, "latitude_argument_deg": 90}}}
    run = sil.run(BARE, settings={"spacecraft": own})
    assert run.stopped["reason"].startswith("on low, the spacecraft re-entered")
    assert run.report().stat().st_size > 0


@pytest.mark.parametrize("delay_s", [0.5, 1, 10, 10.5, 35])
def test_a_message_arrives_whole_after_the_links_delay(delay_s):
    settings = NO_BUDGET | {"sensors.cross_link.delay_s": delay_s}
    run = sil.run(FORMATION, days=0.05, settings=settings, replayable=True)
    sent, heard = run.topic("leader.cross_link_out"), run.topic("follower.cross_link")
    assert len(heard) == np.sum(sent["t_s"] + delay_s < 4320) > 400
    assert heard["t_s"].tolist() == (sent["t_s"][: len(heard)] + delay_s).tolist()
    for field in ("position_m", "share_m_s2", "sent_ns"):
        assert (heard[field] == sent[field][: len(heard)]).all()
    # Both cores reach the same command, though each knows the other's fixes only late.
    own, other = (run.topic(f"{craft}.formation_status") for craft in ("leader", "follower"))
    assert np.abs(own["command_m_s2"] - other["command_m_s2"])[50:].max() < 1e-8


def test_each_core_replays_and_the_stored_scenario_repeats_the_run(formation_hour):
    for craft in ("leader", "follower"):
        assert fsw.replay(formation_hour.folder, spacecraft=craft).first is None
    assert command("fsw", "replay", formation_hour.folder).returncode == 0
    again = sil.run(formation_hour.folder / "scenario.toml", replayable=True)
    logs = [(run.folder / "flight.log").read_bytes() for run in (formation_hour, again)]
    assert logs[0] == logs[1]


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"formation.ahead": "leeder"}, 'no spacecraft "leeder". Did you mean "leader"?'),
        ({"formation.ahead": "follower"}, "name the same spacecraft"),
        ({"spacecraft.leader.environment.sun": False}, "All spacecraft share it"),
        ({"spacecraft.leader.body.mass_kg": -1}, "spacecraft.leader.body.mass_kg"),
        ({"spacecraft.leader.remove": ["wheels.x"]}, 'it has no "wheels.x" to remove'),
        ({"spacecraft.leader.sensors.cross_link.source": "leader"}, "is not another spacecraft"),
        ({"spacecraft.follower.remove": ["tasks.formation_control"]}, "cross_link_out"),
        ({"sensors.cross_link.delay_s": 0.7}, "multiple"),
        ({"spacecraft": {f"s{number}": {} for number in range(70)}}, "64"),
    ],
)
def test_a_mistake_is_named(settings, complaint):
    with pytest.raises(sil.InputError, match=complaint):
        sil.run(FORMATION, days=0.001, settings=settings)


def test_a_third_spacecraft_can_listen_to_the_pair():
    third = {"remove": ["tasks.formation_control"]}
    third |= {"sensors": {"cross_link": {"source": "leader"}}}
    assert len(scenario_with({"spacecraft.third": third}, FORMATION).members) == 3
    run = sil.run(FORMATION, days=0.05, settings=NO_BUDGET | {"spacecraft.third": third})
    heard = [run.topic(f"{craft}.cross_link")["position_m"] for craft in ("third", "follower")]
    assert len(heard[0]) > 5
    assert (heard[0] == heard[1]).all()
