from pathlib import Path

import pytest
from benches import table, write_bench

from hil.bench.catalog import BENCHES
from hil.bench.loader import load_bench
from sil import InputError
from sil.files.layers import typed_setting

REAL = {"mode": "real", "port": "tcp://1", "join": "monitor"}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_shipped_bench_emulates_every_device():
    setup = load_bench("leo-emulated")
    served = {
        name.rpartition(".")[2] for spec in setup.bench.devices.values() for name in spec.serves
    }
    scenario = setup.loaded.scenario
    reported = {"wheel_speeds", "thruster_status"}  # By the actuators' own drivers.
    assert served == {*scenario.sensors, *scenario.thrusters, *scenario.wheels} - reported
    assert all(load_bench(name).bench.description for name in BENCHES.shipped())


@pytest.mark.parametrize(
    ("device", "key", "complaint"),
    [
        (table("ubx") | {"protocol": "ublox"}, "protocol", 'Did you mean "ubx"?'),
        (table("ubx", bawd=9600), "bawd", 'Did you mean "baud"?'),
        (table("ubx", serves="gsp"), "serves", 'Did you mean "gps"?'),
        (table("ubx", serves="gyro"), "serves", "ubx serves gps, not gyro"),
        (table("nsp", serves="x"), "serves", "could be wheels.x or magnetorquers.x"),
        (table("scpi", serves=["hall", "resistojet"]), "serves", "at most 1"),
        (table("ubx", "real", join="monitor"), "mode", "needs a port"),
        (table("ubx", port="/dev/ttyUSB0"), "port", "needs a baud"),
        (table("ubx", **REAL | {"join": "response"}), "join", '"monitor" or "error"'),
        (table("scpi", port="tcp://1", join="response"), "join", 'is for mode = "real"'),
        (table("stim300", **REAL | {"join": "error"}), "join", "needs at_rest_deg_h"),
        (table("scpi", **REAL | {"join": "response"}), "join", "without --arm"),
        (table("nsp", **REAL), None, "max_speed_rad_s: a real wheel needs"),
        (table("nsp", addresses=[1, 2]), "addresses", "needs 1"),
        (table("scpi", thrust_mN=[3, 6]), "thrust_mN", "must cover the thruster's range"),
        (table("scpi", max_voltage_V=100), "max_voltage_V", "could never run"),
        (table("sagitta", q_device_from_body=[1, 1, 0, 0]), "q_device_from_body", "unit quat"),
        (table("novatel", configure="COM1\r\nFRESET"), "configure", "must be 'com1'"),
    ],
)
def test_a_mistake_is_named_at_its_line(device, key, complaint):
    path = write_bench(Path(), {"one": device})
    lines = Path(path).read_text().splitlines()
    number = next(n for n, line in enumerate(lines, 1) if line.startswith(key or "[devices.one]"))
    with pytest.raises(InputError) as refusal:
        load_bench(path)
    first = str(refusal.value).splitlines()[0]
    assert first.startswith(f"bench.toml:{number}: ")
    assert complaint in first


@pytest.mark.parametrize(
    ("devices", "keys", "complaint"),
    [
        ({"a": table("ubx"), "b": table("nmea")}, {}, "sensors.gps belongs to devices.a already"),
        ({"a": table("ubx", **REAL), "b": table("vn100", **REAL)}, {}, "tcp://1 belongs to"),
        ({}, {"scenario": "absent.toml"}, 'bench.toml:2: scenario: "absent.toml" is neither'),
        ({}, {"format": 2}, "Upgrade Stationkeep"),
        ({}, {"settings": {"body": {"mas_kg": 1}}}, 'bench.toml:5: unknown key "mas_kg"'),
        ({"a": table("ubx")}, {"settings": {"orbit": {"semi_major_axis_km": 42164}}}, "above 2147"),
        ({"a": table("nmea")}, {"settings": {"epoch_utc": "2020-01-01T00:00:00.0005"}}, "in 1 ms"),
        ({"a": table("nmea")}, {"settings": {"epoch_utc": "1975-01-01"}}, "before GPS week 1"),
    ],
)
def test_a_conflict_is_refused(devices, keys, complaint):
    with pytest.raises(InputError, match=complaint):
        load_bench(write_bench(Path(), devices, **keys))


def test_a_misspelt_setting_of_the_bench_gets_its_hint():
    with pytest.raises(InputError, match='Did you mean "stall_s"'):
        load_bench("leo-emulated", [typed_setting("stal_s=2")])


def test_lockstep_cannot_fly_a_port_and_a_scenario_is_no_bench():
    with pytest.raises(InputError, match="--lockstep cannot"):
        load_bench(write_bench(Path(), {"gps": table("ubx", **REAL)}), lockstep=True)
    Path("mine.toml").write_text("format = 1\nduration_days = 1\n")
    with pytest.raises(InputError, match="this is a scenario"):
        load_bench("mine.toml")


def test_a_bench_extends_another_in_any_case_and_encoding_and_finds_its_scenario():
    Path("lab").mkdir()
    Path("lab/mission.toml").write_text('format = 1\nextends = "leo-stationkeeping"\nseed = 9\n')
    text = (
        'format = 1\nextends = "leo-emulated"\nscenario = "mission.toml"\n'
        '[devices.gps]\nprotocol = "UBX"\n[devices.anode]\nmode = " Simulated"\n'
        '[devices.gyro]\nmode = "Real"\nport = "tcp://1"\n'
        'join = "ERROR"\nat_rest_deg_h = [0, 0, 15]\n'
    )
    Path("lab/bench.toml").write_text(text, encoding="utf-16", newline="\r\n")
    settings = map(typed_setting, ["devices.gps.link=udp", "body.mass_kg=101"])
    setup = load_bench("lab/bench.toml", list(settings))
    devices, scenario = setup.bench.devices, setup.loaded.scenario
    assert (devices["gps"].protocol, devices["gps"].link, "anode" in devices) == (
        "ubx",
        "udp",
        False,
    )
    assert (scenario.seed, scenario.body.mass_kg) == (9, 101)
    assert scenario.sensors["gyro"].angle_random_walk_rad_sqrt_s == 0  # The real one's replaces it.
