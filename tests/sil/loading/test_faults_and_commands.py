"""What is refused at load in `[faults]` and `[commands]`."""

import pytest
from flights import EVENTFUL

import sil
from sil.loading.loader import load
from sil.loading.writer import resolved_text, write_copy

BIAS = 'type = "bias"\nstart_s = 0\n'
GPS = 'device = "gps"\nstart_s = 0\n'
CHANGE = 'type = "parameter"\nat_s = 0\ntask = "navigation"\n'


@pytest.mark.parametrize(
    ("table", "text", "line", "complaint"),
    [
        ("faults", GPS + 'type = "spike"', 6, 'Did you mean "spikes"'),
        ("faults", BIAS + 'device = "thruster_status"', 4, "so it cannot have bias"),
        ("faults", BIAS + 'device = "x"', 6, "could be wheels.x or magnetorquers.x"),
        ("faults", BIAS + 'device = "wheel.x"', 6, 'Did you mean "wheels.x"'),
        ("faults", BIAS + 'device = "giro"', 6, 'Did you mean "gyro"'),
        ("faults", BIAS + 'device = "gyro"', 3, "needs size_deg_h"),
        ("faults", BIAS + 'device = "gyro"\nsize_m = 1', 7, "takes size_deg_h, not this unit"),
        ("faults", BIAS + 'device = "hall"\nsize_mN = [1, 2]', 7, "takes one number, not 2"),
        ("faults", BIAS + 'device = "gps"\nsize_m = 0', 7, "would do nothing"),
        ("faults", BIAS + 'device = "gps"\nsize_m = nan', 7, "must be a finite number"),
        ("faults", GPS + 'type = "noise"\nsize_m = -1', 7, "must not be negative"),
        ("faults", GPS + 'type = "off"\nsize_m = 1', 7, 'unknown key "size_m"'),
        ("faults", GPS + 'type = "delay"\ndelay_s = 0.2', 7, "less than steps.attitude_s"),
        ("faults", GPS + 'type = "delay"\ndelay_s = 1e8', 7, "the limit is 100,000"),
        ("faults", GPS + 'type = "intermittent"\nperiod_s = 5\noff_s = 5', 8, "not below period_s"),
        ("commands", 'type = "mode"\nat_s = 0\nmode = "save"', 6, 'Did you mean "safe"'),
        ("commands", 'type = "mode"\nat_s = -1\nmode = "safe"', 5, "must be at least 0"),
        ("commands", 'type = "task"\nat_s = 0\nenabled = true\ntask = "intrack"', 7, '"in_track"'),
        ("commands", 'type = "health"\nat_s = 0\nhealthy = true\ndevice = "y"', 7, "could be"),
        ("commands", CHANGE + 'value = 1\nparameter = "gps_sigma"', 8, 'mean "gps_sigma_m"'),
        ("commands", CHANGE + 'value = 1\nparameter = "queue_depth"', 8, "fixed at start-up"),
        ("commands", CHANGE + 'parameter = "gate"\nvalue = 0', 8, "gate must be above 0"),
        ("commands", CHANGE + 'parameter = "gate"\nvalue = [1, 2]', 8, "takes 1, not 2 numbers"),
        ("commands", CHANGE + 'parameter = "max_repeats"\nvalue = 1.5', 8, "a whole number"),
    ],
)
def test_a_mistake_is_refused_at_its_line(tmp_path, table, text, line, complaint):
    path = tmp_path / "mine.toml"
    path.write_text(f'format = 1\nextends = "leo-stationkeeping"\n[{table}.one]\n{text}\n')
    with pytest.raises(sil.InputError, match=rf"mine.toml:{line}: .*{complaint}"):
        load(str(path))


def test_faults_and_commands_survive_resolving_and_copying(tmp_path):
    scenario = load(EVENTFUL).scenario
    (tmp_path / "resolved.toml").write_text(resolved_text(scenario))
    write_copy(EVENTFUL, tmp_path / "eventful.toml")
    for name in ("resolved.toml", "eventful.toml"):
        again = load(str(tmp_path / name)).scenario
        assert again == scenario
        assert (list(again.faults), list(again.commands)) == (
            list(scenario.faults),
            list(scenario.commands),
        )
