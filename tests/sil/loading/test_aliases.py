"""A key that has a better name still works under its old one."""

import json
import tomllib

import jsonschema
import pytest
from flights import BARE, scenario_with

import sil
from hil.bench.loader import load_bench
from sil.files.json_schema import schema_text
from sil.files.layers import setting
from sil.loading.loader import load
from sil.loading.writer import write_copy
from sil.scenario.schema import Scenario
from sil.scenario.tasks import task_spec

OLD, NEW = "ground.upkeep_m_s_day", "ground.maintenance_m_s_day"
EITHER_ORDER = pytest.mark.parametrize(("first", "second"), [(OLD, NEW), (NEW, OLD)])


def written(path, text, base=BARE):
    path.write_text(f'format = 1\nextends = "{base}"\n{text}\n')
    return str(path)


@EITHER_ORDER
def test_either_name_overrides_the_other_in_a_file_and_in_its_copy(tmp_path, first, second):
    base = written(tmp_path / "base.toml", f"{first} = 1")
    child = written(tmp_path / "child.toml", f"{second} = 2", base)
    write_copy(child, tmp_path / "copy.toml")
    for path, wanted in ((base, 1), (child, 2), (tmp_path / "copy.toml", 2)):
        assert load(str(path)).scenario.ground.maintenance_m_s_day == wanted


@EITHER_ORDER
def test_either_name_removes_the_other(tmp_path, first, second):
    base = written(tmp_path / "base.toml", f"{first} = 1")
    assert scenario_with({"remove": [second]}, base).ground.maintenance_m_s_day == 0


def test_both_names_in_one_file_are_refused(tmp_path):
    path = written(tmp_path / "both.toml", f"{NEW} = 1\n{OLD} = 1")
    with pytest.raises(sil.InputError) as refused:
        load(path)
    assert str(refused.value) == (
        f'{path}:4: {OLD}: is the old name of "maintenance_m_s_day", which is stated too. '
        "Keep only one."
    )


def test_a_mistake_under_the_old_name_is_shown_at_its_line(tmp_path):
    path = written(tmp_path / "bad.toml", f"ground.daylight = true\n{OLD} = -1")
    with pytest.raises(sil.InputError, match=r"bad.toml:4: .* must be at least 0"):
        load(path)


def test_a_campaign_can_vary_the_old_name():
    assert scenario_with({"dispersions": {OLD: "percent(5)"}}).dispersions == {NEW: "percent(5)"}


def test_an_editor_accepts_the_old_name():
    schema = json.loads(schema_text(Scenario, ""))
    jsonschema.validate(tomllib.loads(f"format = 1\n{OLD} = 1"), schema)


def test_a_task_has_the_aliases_of_its_type_in_a_spacecraft_too(monkeypatch):
    monkeypatch.setattr(task_spec("formation_control"), "key_aliases", {"leap_m": "jump_m"})
    settings = {"tasks.formation_control.leap_m": 7}
    settings |= {"spacecraft.leader.tasks.formation_control.leap_m": 9}
    members = scenario_with(settings, "drag-free-formation").members
    jumps = {name: one.tasks["formation_control"].jump_m for name, one in members.items()}
    assert jumps == {"leader": 9, "follower": 7}


def test_a_bench_takes_an_old_name():
    bench = load_bench("leo-emulated", [setting("old", "devices.gps.start_s", 3)]).bench
    assert bench.devices["gps"].start_timeout_s == 3
