"""Scenario files, the settings that change them, lists of sites, and guidance tables."""

from contextlib import suppress
from pathlib import Path

import numpy as np
from fuzzer import Target

from sil import InputError
from sil.environment.repeat_cycle import RepeatCycleSpec
from sil.environment.repeating import design
from sil.environment.table_file import read_table, table_text
from sil.files.layers import typed_setting
from sil.loading.loader import load
from sil.loading.writer import resolved_text
from sil.running.launch import node_parameters
from sil.scenario.ground import SiteSpec
from sil.scenario.shipped import SCENARIOS
from sil.scenario.sites.reading import read_sites

_TESTS = Path(__file__).parents[3] / "tests"
_SETTINGS = [
    b"tasks.in_track.axis_gain_per_s3=5e-11",
    b"orbit.injection_error_m=[0, -1.5, .5]",
    b'environment.atmosphere={model = "jacchia71", kp = 3}',
    b'remove=["requirements"]',
    b"epoch_utc=2016-12-31T23:59:60",
    b'"steps".attitude_s=0.5',
]


def _file_seeds() -> list[bytes]:
    paths = [*SCENARIOS.shipped().values(), _TESTS / "bare.toml", _TESTS / "eventful.toml"]
    paths.append(_TESTS.parent / "examples" / "cubesat.toml")
    return [path.read_bytes() for path in paths]


def _check_file(data: bytes) -> None:
    Path("mutant.toml").write_bytes(data)
    try:
        loaded = load("mutant.toml")
    except InputError:
        return
    Path("resolved.toml").write_text(resolved_text(loaded.scenario), encoding="utf-8")
    assert load("resolved.toml").scenario == loaded.scenario, "the resolved file is another run"
    with suppress(InputError):
        node_parameters(loaded)


def _check_setting(data: bytes) -> None:
    with suppress(InputError):
        load("leo-stationkeeping", [typed_setting(data.decode(errors="surrogateescape"))])


def _site_seeds() -> list[bytes]:
    typed = 'Ziele\r\n\r\nLänge (°W);Ort;Breite\r\n-13,4;"Berlin; Mitte";52° 30\' 10,5" N\r\n'
    feature = b'{"properties": {"name": "A"}, "geometry": {"type": "Point", "coordinates": [1, 2]}}'
    files = [_TESTS.parent / "examples" / "sites.csv", *sorted(_TESTS.glob("files/sites*"))]
    in_one_cell = b"name;lat, lon\nA;33 27 S, 70 40 W\n", b"WKT,name\nPOINT (1 2),A\n"
    return [*map(Path.read_bytes, files), typed.encode("cp1252"), feature, *in_one_cell]


def _check_sites(data: bytes) -> None:
    Path("sites.csv").write_bytes(data)
    with suppress(InputError):
        for site in read_sites(Path("sites.csv"))[0]:
            SiteSpec.model_validate(site._asdict())


def _table_seeds() -> list[bytes]:
    cycle = RepeatCycleSpec(revolutions=15, days=1, local_time_h=6, gravity_degree=2)
    return [table_text(design(cycle)).encode()]


def _check_table(data: bytes) -> None:
    Path("table.toml").write_bytes(data)
    with suppress(InputError):
        assert np.isfinite(read_table("table.toml").state_of_date(0)).all()


TARGETS = {
    "guidance_table": Target(_table_seeds, _check_table),
    "sites": Target(_site_seeds, _check_sites),
    "scenario": Target(_file_seeds, _check_file),
    "setting": Target(lambda: _SETTINGS, _check_setting),
}
