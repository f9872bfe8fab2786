from pathlib import Path

import pytest
from flights import scenario_with
from hypothesis import given
from hypothesis import strategies as st

from sil import InputError
from sil.loading.loader import load
from sil.loading.writer import resolved_text
from sil.scenario.sites.angles import read_angle
from sil.scenario.sites.reading import read_sites

WANTED = [("São Paulo", -23.55, -46.625), ("Berlin", 52.5, 13.4)]
CLEAN = "name,latitude,longitude\nSão Paulo,-23.55,-46.625\nBerlin,52.5,13.4\n"
SEXAGESIMAL = "Site,Lat,Long\nSão Paulo,23°33' S,46°37'30\" W\nBerlin,52°30' N,13°24' E\n"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, encoding="utf-8"):
    Path("sites.csv").write_bytes(text.encode(encoding))
    sites, _ = read_sites(Path("sites.csv"))
    return [(s.name, round(s.latitude_deg, 9), round(s.longitude_deg, 9)) for s in sites]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        SEXAGESIMAL,
        CLEAN.replace("-46.625", "313.375"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\r\n" + CLEAN.replace(",", ";").replace("\n", ";;\r\n"),
        "Targets by latitude, longitude\n,,\n\n" + CLEAN + "\n,,\n# The end.\n",
        CLEAN.replace(",", "\t").replace("-", "\N{MINUS SIGN}"),
        'lng,Site name,Height,LAT_DEG\n"-46,625",São Paulo,760,"-23,55"\n13.4,Berlin,34,52.5\n',
        "Ort;Breite (°N);Länge (°W)\nSão Paulo;-23,55;46,625\nBerlin;52,5;-13,4\n",
        "City,Latitude (S negative),Longitude (W = -)\n-,deg,deg\n" + CLEAN.partition("\n")[2],
        "id,name,y,x\n1,São Paulo,S 23 33,W 46 37.5\n2,Berlin,N52d30m,013:24:00e\n",
    ],
)
def test_the_same_sites_come_from_any_ordinary_spelling(text):
    assert read(text) == WANTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "mac_roman", "cp850"])
def test_excels_encodings_give_the_same_sites(encoding):
    assert read(SEXAGESIMAL, encoding) == WANTED
    assert bool(read_sites(Path("sites.csv"))[1]) != encoding.startswith("utf")


def test_a_name_may_have_a_bare_comma_or_be_absent():
    assert read("name,lat,lon\nCairo, Egypt,30,31\n,1,2") == [
        ("Cairo, Egypt", 30, 31),
        ("Site 2", 1, 2),
    ]


@given(st.integers(0, 89), st.integers(0, 59), st.integers(0, 599), st.sampled_from("NS"))
def test_degrees_minutes_and_seconds_add_up(degrees, minutes, tenths, side):
    wanted = (degrees + minutes / 60 + tenths / 36000) * (1 if side == "N" else -1)
    for form in (
        "{}°{}'{}\"{}",
        "{}º {}\N{PRIME} {}\N{DOUBLE PRIME} {}",
        "{}d {}m {}s {}",
        "{}-{}-{}{}",
    ):
        text = form.format(degrees, minutes, tenths / 10, side)
        assert read_angle(text).degrees("latitude") == pytest.approx(wanted)
    assert read_angle(f"-0°{minutes}'").degrees("longitude") == pytest.approx(-minutes / 60)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Tokyo,139.7,35.6", 'the latitude "139.7" of "Tokyo" is not from -90 to 90'),
        ("Berlin,13 E,52 N", "Are the columns swapped?"),
        ("Berlin,52°75' N,13", "below 60"),
        ("Canberra,-35 S,149", "hemisphere twice"),
        ("Berlin,52.5", '"Berlin" has no longitude'),
        ("Berlin,nan,13", "is not an angle"),
        ("Berlin,52,5,13,4", "separate the cells by semicolons"),
        ('"Berlin,52.5,13.4\nRome,41.9,12.5', "quotation mark is left open"),
    ],
)
def test_a_mistake_is_named_at_its_line(row, cause):
    with pytest.raises(InputError, match=r"^sites.csv:4: ") as refusal:
        read(CLEAN + row)
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Nimi,Leveys,Pituus\nBerlin,52.5,13.4\n", "no row names the columns"),
        ("name,lat,lon\n", "no site"),
        ("name,lat,lat2,lon\nA,1,2,3\n", 'could be "lat" and "lat2"'),
        ("name,lat_rad,lon_rad\nA,1,2\n", "must be in degrees"),
        ("name,lat,lon\n" + "A,1,2\n" * 1001, "limit of 1000"),
    ],
)
def test_a_file_that_is_unclear_or_too_long_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_scenario_finds_the_file_beside_it_and_its_resolved_form_holds_the_sites():
    Path("ops").mkdir()
    Path("ops/sites.csv").write_text(CLEAN)
    Path("ops/mine.toml").write_text(
        'format = 1\nextends = "site-overflight"\nground.sites = "sites.csv"'
    )
    Path("resolved.toml").write_text(resolved_text(load("ops/mine.toml").scenario))
    Path("ops/sites.csv").unlink()
    sites = load("resolved.toml").scenario.ground.sites
    assert [(site.name, site.latitude_deg, site.longitude_deg) for site in sites] == WANTED


def test_the_example_file_has_the_shipped_sites():
    sites, _ = read_sites(Path(__file__).parents[3] / "examples" / "sites.csv")
    for site, shipped in zip(sites, load("site-overflight").scenario.ground.sites, strict=True):
        assert site.latitude_deg == pytest.approx(shipped.latitude_deg, abs=1e-4)
        assert site.longitude_deg % 360 == pytest.approx(shipped.longitude_deg, abs=1e-4)


def test_every_site_beyond_the_orbit_is_named_at_load():
    Path("far.csv").write_text(CLEAN + "Alert,82.5,-62.3\nPole,-90,0\n")
    with pytest.raises(InputError) as refusal:
        scenario_with({"ground.sites": "far.csv"}, "site-overflight")
    alert, pole = str(refusal.value).splitlines()
    assert all(part in alert for part in ('cannot reach "Alert"', "far.csv:4", "about 81.9"))
    assert '"Pole"' in pole
