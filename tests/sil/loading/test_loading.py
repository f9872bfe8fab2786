import re
import tomllib
from pathlib import Path

import pytest
from flights import scenario_with

import sil
from sil.files.layers import typed_setting
from sil.loading.loader import load
from sil.loading.writer import resolved_text, write_copy
from sil.scenario.shipped import SCENARIOS
from sil.simulation.assembly import task_setups

LEO = "leo-stationkeeping"
TEXT = SCENARIOS.shipped()[LEO].read_text()


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(text, name="mission.toml", encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


def complaints(scenario, *assignments):
    with pytest.raises(sil.InputError) as caught:
        load(scenario, [typed_setting(assignment) for assignment in assignments])
    return str(caught.value).split("\n")


def line_of(text, part):
    return text[: text.index(part)].count("\n") + 1


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        (
            "inclination_deg = 96.3862",
            "inclination = 96.3862",
            'unknown key "inclination" in [orbit]. Did you mean "inclination_deg"?',
        ),
        ("min_thrust_mN = 2.5", "Min_Thrust_MN = 2.5", 'Did you mean "min_thrust_mN"?'),
        (
            "min_thrust_mN = 2.5",
            "min_thrust_mN = 8",
            "thrusters.hall: min_thrust_mN (8) is above max_thrust_mN (6).",
        ),
        ("mass_kg = 100", 'mass_kg = "100"', 'body.mass_kg: must be a number, not the text "100".'),
        ("mass_kg = 100", "mass_kg = nan", "body.mass_kg: must be finite"),
        ("mass_kg = 100", "mass_kg = 100,5", "not valid TOML at column 14"),
        ("kp = 3", "kp = 15", "kp: must be at most 9, not 15."),
        ("sun = true", "sun = 1", "must be true or false"),
        ("direction = [1, 0, 0]", "direction = [1, 0]", "needs 3 entries, and has 2"),
        ("direction = [1, 0, 0]", "direction = [0, 0, 0]", "must not be all zero"),
        ("[[4.17, 0, 0]", "[[25, 0, 0]", "one principal moment exceeds the other two"),
        ("[[4.17, 0, 0]", "[[0, 0, 0]", "a principal moment is not above zero"),
        ("[[4.17, 0, 0]", "[[4.17, 1, 0]", "must be symmetric"),
        ("period_s = 20", "period_s = 2.5", "2.5 is not a multiple of steps.attitude_s (1)"),
        ("gps_sigma_m = 30", "gps_sigma_m = 0", "navigation.gps_sigma_m: must be above 0, not 0."),
        ('thruster = "hall"', 'thruster = "hal"', 'not among the thrusters. Did you mean "hall"?'),
        ("[sensors.gps]", "[sensors.gsp]", 'unknown type "gsp". Did you mean "gps"?'),
        ("radial_max_m =", "radial_peak_m =", 'Did you mean "radial_max_m"?'),
        ('orbit = "orbit_estimate"', 'orbit = "estimate"', "is read but never written"),
        ('orbit = "orbit_estimate"', 'orbit = "gps"', "carries GpsFix, not OrbitState"),
        ("2010-03-21T00:00:00", '"03/04/2010"', "ambiguous"),
        ("format = 1", "format = 2", "format is 2, and this version reads 1. Upgrade"),
        ("duration_days = 20", "duration_days = 1e9", "must be at most 3660"),
    ],
)
def test_a_mistake_is_named_with_its_file_line_and_cause(old, new, complaint):
    [message] = complaints(written(TEXT.replace(old, new, 1)))
    assert message.startswith(f"mission.toml:{line_of(TEXT, old)}: ")
    assert complaint in message


@pytest.mark.parametrize(
    "key", ["gravity_degree", "sun", "moon", "radiation_pressure", "drag", "solar", "magnetic"]
)
def test_no_force_or_torque_is_on_or_off_by_default(key):
    [message] = complaints(written(re.sub(rf"(?m)^{key} = .*\n", "", TEXT, count=1)))
    assert re.match(rf'mission.toml:\d+: missing key "{key}" in \[environment', message)


def test_mistakes_in_several_tables_come_at_once():
    text = TEXT.replace("kp = 3", "kp = -1").replace("gain_per_s = 1e-3", "gain = 1")
    assert len(complaints(written(text), "body.mass_kg=heavy")) == 3


@pytest.mark.parametrize(
    ("assignment", "complaint"),
    [
        ("tasks.in_track.axis_gain=1", 'Did you mean "axis_gain_per_s3"?'),
        ("thrusters.hall.max_thrust_mN=1", "is above max_thrust_mN (1)"),
        ("orbit.semi_major_axis_km=228", "km underground"),
        ("steps.attitude_s=0.0001", "the limit is 2,000,000,000"),
        ("tasks.in_track.after=nothing", 'no other task "nothing"'),
        ("tasks.in_track.topics.mass=", "this port needs a topic"),
        ("tasks.cross_track.topics.burn_request=gyro", "written twice"),
        ("attitude.offset_deg=[1e200,0,0]", "from -360 to 360"),
        ("thrusters.hal.max_thrust_mN=7", "in [thrusters.hal]"),
        ("steps.attitude_s=0.33333333333", "whole number of nanoseconds"),
        ("seed", "expected KEY=VALUE"),
        ("a..b=1", "is not a key"),
        ('remove=["wheels.w"]', 'there is no "wheels.w" to remove'),
    ],
)
def test_a_mistake_on_the_command_line_is_blamed_on_it(assignment, complaint):
    message = complaints(LEO, assignment)[0]
    assert message.startswith(f"--set {assignment}: ")
    assert complaint in message


def test_set_takes_numbers_lists_switches_dates_and_unquoted_text():
    assignments = [
        "description=Case A, as printed",
        "environment.sun=False",
        "environment.atmosphere.model=Jacchia71",
        "attitude.offset_deg=[1, 2, 3]",
        "epoch_utc=2010-07-01",
        "body.drag_area_m2=.5",
    ]
    scenario = load(LEO, [typed_setting(assignment) for assignment in assignments]).scenario
    assert (scenario.description, scenario.environment.sun) == ("Case A, as printed", False)
    assert (scenario.attitude.offset_deg, scenario.body.drag_area_m2) == ([1, 2, 3], 0.5)
    assert scenario.epoch_utc == "2010-07-01T00:00:00"


def test_what_the_core_refuses_at_start_up_is_placed_in_the_file():
    text = TEXT.replace("axis = [0, 0, 1]", "axis = [1, 1, 0]", 1)
    place = f"mission.toml:{line_of(text, '[tasks.wheel_manager]')}"
    with pytest.raises(sil.InputError, match=f"{place}: .* axes do not span three dimensions"):
        sil.run(written(text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends_give_the_same_scenario(encoding, line_end):
    text = ("# Within 0.2°\n" + TEXT).replace("\n", line_end)
    assert load(written(text, f"{LEO}.toml", encoding)).scenario == load(LEO).scenario


def test_a_value_in_an_unknown_code_page_is_refused_not_guessed():
    [message] = complaints(written(TEXT.replace("228 km with", "228 km à"), encoding="cp1252"))
    assert message.startswith(f"mission.toml:{line_of(TEXT, 'description =')}: ")
    assert "Save the file as UTF-8" in message


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "must start with the line: format = 1"),
        ("\x7fELF\0\0\0", "not a text file"),
        ("#" * 1_000_001, "larger than the limit"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("a." * 600 + "a = 1", "nested too deeply"),
        ("seed = 0x" + "f" * 5000, "over 300 digits"),
    ],
    ids=["empty", "binary", "huge", "deep", "deep key", "long number"],
)
def test_a_file_that_is_no_scenario_is_refused(text, complaint):
    assert complaint in complaints(written(text))[0]


def test_a_misspelt_name_gets_a_suggestion():
    assert f'Did you mean "{LEO}"?' in complaints("leo-station-keeping")[0]


CHILD = f"""format = 1
extends = "{LEO}"
remove = ["wheels.z", "requirements"]
seed = 5  # The child's own remark.

[wheels.skew]
axis = [1, 1, 1]
rotor_inertia_kg_m2 = 0.002
max_torque_mN_m = 20
max_momentum_N_m_s = 1

[tasks.wheel_momentum]
after = "reference_attitude"
"""


def test_a_scenario_extends_another_and_states_only_what_differs():
    scenario = load(written(CHILD)).scenario
    assert (scenario.name, scenario.seed, scenario.requirements) == ("mission", 5, {})
    tasks = {task.name: task for task in task_setups(scenario)}
    assert list(tasks)[:4] == [
        "navigation",
        "reference_orbit",
        "reference_attitude",
        "wheel_momentum",
    ]
    assert tasks["wheel_manager"].parameters["wheel_axes"][2] == pytest.approx([3**-0.5] * 3)


def test_a_loop_of_extends_is_refused():
    written('format = 1\nextends = "b.toml"', "a.toml")
    written('format = 1\nextends = "a.toml"', "b.toml")
    assert complaints("a.toml") == ["b.toml:2: extends goes in a loop: a.toml -> b.toml -> a.toml."]


def test_a_new_copy_is_self_contained_and_keeps_the_comments():
    write_copy(written(CHILD), Path("copy.toml"))
    text = Path("copy.toml").read_text()
    assert "extends" not in tomllib.loads(text)
    assert "# The front face." in text
    assert "# The child's own remark." in text
    copy, original = (load(name).scenario for name in ("copy.toml", "mission.toml"))
    assert copy.model_copy(update={"name": "mission"}) == original
    with pytest.raises(sil.InputError, match="already exists"):
        write_copy(LEO, Path("copy.toml"))


def test_a_resolved_scenario_reads_back_the_same():
    scenario = load(written(CHILD)).scenario
    again = load(written(resolved_text(scenario), "scenario.toml")).scenario
    assert again == scenario
    assert list(again.tasks) == list(scenario.tasks)


def test_the_flight_code_is_told_the_nominal_hardware_and_the_planned_orbit_only():
    errors = {
        "orbit.injection_error_m": [500, 0, 0],
        "thrusters.hall.misalignment_mrad": [9, 9, 9],
        "wheels.x.scale_error_ppm": 5e4,
    }
    assert task_setups(scenario_with(errors, LEO)) == task_setups(scenario_with({}, LEO))


def test_after_can_be_chained_but_not_looped():
    chain = {
        "tasks.navigation.after": "wheel_momentum",
        "tasks.wheel_momentum.after": "wheel_manager",
    }
    order = [task.name for task in task_setups(scenario_with(chain, LEO))]
    assert order[-3:] == ["wheel_manager", "wheel_momentum", "navigation"]
    with pytest.raises(
        sil.InputError, match="loop among navigation, wheel_momentum, wheel_manager"
    ):
        scenario_with(chain | {"tasks.wheel_manager.after": "navigation"}, LEO)


@pytest.mark.parametrize(
    "entry",
    [
        "[magnetorquers]\nw = { axis = [1, 1, 1], max_dipole_A_m2 = 1 }",
        "magnetorquers.w.axis = [1, 1, 1]\nmagnetorquers.w.max_dipole_A_m2 = 1",
        "magnetorquers = { w = { axis = [1, 1, 1], max_dipole_A_m2 = 1 } }",
    ],
)
def test_a_copy_keeps_the_order_of_entries_however_they_were_written(entry):
    write_copy(written(f'format = 1\nextends = "{LEO}"\n{entry}\n'), Path("copy.toml"))
    assert list(load("copy.toml").scenario.magnetorquers) == ["x", "y", "z", "w"]


def test_a_thruster_manager_too_slow_to_keep_the_thrust_alive_is_refused():
    with pytest.raises(sil.InputError, match="max_age_s is less than the period"):
        sil.run(LEO, settings={"tasks.thruster_manager.period_s": 120})


@pytest.mark.parametrize(
    ("key", "value", "complaint"),
    [
        ("thrusters.at1.opposes", ["at_4"], 'Did you mean "at4"'),
        ("thrusters.at1.fires_with", "at4", "a thruster that it opposes"),
        ("panels.north.mass_kg", 1900, "propellant and the panels"),
        ("body.tank_radius_m", 35, "more inertia than the whole body"),
        ("analysis.paper.life_propelant_kg", 1, 'Did you mean "life_propellant_kg"'),
        ("tasks.on_off_control.attitude_thrusters", ["ep1"], "torque of input 0 is zero"),
        ("tasks.on_off_control.horizon", 21, "20"),
    ],
)
def test_a_mistake_in_the_geo_hardware_is_named(key, value, complaint):
    with pytest.raises(sil.InputError, match=complaint):
        sil.run("geo-pointing", days=0.001, settings={key: value})
