"""Activities that cannot be flown are refused, with the key and the cause."""

import re

import pytest
from flights import command, scenario_with
from imager import IMAGER

import sil
from sil.scenario.design_notes import design_notes

Z = [0, 0, 1]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"activities.photo": {"axis": Z}}, 'unknown type "photo"'),
        ({"activities.rest.target": "moon"}, "activities.rest.target"),
        ({"activities.rest.target": "inertial"}, "and direction go together"),
        ({"activities.rest.target": "site"}, "needs sites"),
        ({"activities.rest.second_target": "nadir"}, 'both axes have the target "nadir"'),
        ({"activities.rest.second_axis": [0, 0.01, -1]}, "within 5 degrees of the line of axis"),
        ({"activities.burn.second_axis": [-1, 0, 0]}, r"of the first axis, \[1, 0, 0\]"),
        ({"activities.charge.second_axis": Z}, "second_axis and second_target go together"),
        ({"activities.image.sites": []}, "activities.image: needs sites"),
        ({"activities.image.max_charge_percent": 40}, "over 10 points above"),
        ({"activities.image.phases": ["science"]}, 'there is no phase "science"'),
        ({"activities.rest.target": "spacecraft"}, 'needs a sensor of type "cross_link"'),
        ({"activities.rest.target": "guidance"}, "needs another task that writes attitude_target"),
        ({"activities.burn.thruster": "fep"}, 'Did you mean "feep"'),
        ({"activities.again": {"type": "burn"}}, '"burn" is a burn already'),
        ({"remove": ["activities.burn"]}, r"orbit_keeping: would thrust.*\[activities.burn\]"),
        ({"remove": ["tasks.activities"]}, "activities: needs a task to fly them"),
        ({"remove": ["tasks.power_manager"]}, 'min_charge_percent: needs the task "power_manager"'),
        ({"remove": ["cells"]}, "needs its axis, because there are no solar cells"),
        ({"loads.camera.during": ["imaging"]}, 'there is no activity "imaging"'),
        ({"keep_out.radiator": {"axis": Z}}, "needs sun_deg, earth_deg or moon_deg"),
        ({"phases.all.tasks": ["activities"]}, "Give each activity its own `phases`"),
        (
            {
                "remove": ["activities.burn", "tasks.orbit_keeping"],
                "tasks.lvlh_attitude.period_s": 1,
            },
            "take the attitude from the scenario's other task",
        ),
    ],
)
def test_a_mistake_is_named(settings, message):
    with pytest.raises(sil.InputError, match=message):
        scenario_with(settings, IMAGER)


def test_a_value_that_cannot_be_derived_is_named():
    with pytest.raises(
        sil.InputError, match="burn_duration_s is missing, and has no default because"
    ):
        scenario_with({"tasks.north_south": {"period_s": 10}}, "raise-and-keep")


@pytest.mark.parametrize(
    ("settings", "note"),
    [
        ({"activities.stars": {"axis": Z, "target": "sun"}}, "leaves no time for stars"),
        ({"keep_out.camera.earth_deg": 5}, '"image" looks at the Earth'),
        ({"tasks.activities.max_slew_rate_rad_s": 0.01}, r"moves at 0\.87 deg/s, but the slew"),
        ({"tasks.mode_manager.tumbling_rate_rad_s": 0.02}, "a slew will count as a tumble"),
    ],
)
def test_an_activity_that_cannot_work_is_noted_before_the_flight(settings, note):
    assert design_notes(scenario_with({}, IMAGER)) == []
    assert re.search(note, " ".join(design_notes(scenario_with(settings, IMAGER))))


def test_a_priority_beside_a_safe_mode_is_refused_unless_that_has_one_too():
    settings = {"tasks.attitude_control.priority": 5}
    with pytest.raises(sil.InputError, match="except a safe mode, which goes before all"):
        scenario_with(settings, IMAGER)
    ranked = scenario_with(settings | {"tasks.sun_safe_mode.priority": 9}, IMAGER)
    assert ranked.tasks["attitude_control"].priority == 5


def test_show_refuses_what_the_core_would():
    swapped = "tasks.power_manager={low_charge=0.5, recovered_charge=0.4}"
    refusal = command("sil", "show", IMAGER, "--set", swapped, status=2).stderr
    assert "low_charge must be below recovered_charge" in refusal


def test_sites_come_from_a_file_beside_the_scenario(tmp_path):
    (tmp_path / "sites.csv").write_text("Nombre;Latitud;Longitud\nSantiago;33,45 S;70,67 O\n")
    text = f'format = 1\nextends = "{IMAGER}"\nactivities.image.sites = "sites.csv"\n'
    (tmp_path / "mine.toml").write_text(text)
    (site,) = scenario_with({}, str(tmp_path / "mine.toml")).activities["image"].sites
    assert (site.name, site.latitude_deg, site.longitude_deg) == ("Santiago", -33.45, -70.67)
