import re
from pathlib import Path

import numpy as np
import pymsis
import pytest
import reference
from flights import BARE

import sil
from sil.environment.atmosphere import Atmosphere, Fluctuations
from sil.environment.settings import AtmosphereSpec
from sil.environment.space_weather import ConstantWeather, RecordedWeather
from sil.environment.timescales import parse_utc
from sil.environment.weather_file import read_weather

SAMPLES = Path(reference.__file__).parent
TEXT, CSV = ((SAMPLES / f"celestrak_2003.{kind}").read_text() for kind in ("txt", "csv"))
OCTOBER_30 = 52942
MONTHS = "2003 11 06", "2003 12 06"
MSAFE = """  TABLE 3 ESTIMATES OF 13-MONTH SMOOTH SOLAR ACTIVITY
    TIME         10.7 CM SOLAR FLUX   (F10.7)      GEOMAGNETIC INDEX   (Ap)
                  95.0%       50%      5.0%     95.0%       50%      5.0%

 2003.8337   NOV   142.0     132.0     120.0      27.0      22.0       2.0
 2003.9170   DEC   138.0     128.0     110.0      25.0      20.0      -0.4
"""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def recorded(content=None, first=OCTOBER_30, last=OCTOBER_30 + 6.9, **keys):
    if content is not None:
        Path("weather").write_bytes(content if isinstance(content, bytes) else content.encode())
        keys["weather_file"] = "weather"
    return RecordedWeather(
        AtmosphereSpec(model="nrlmsise00", weather="history", **keys), first, last
    )


@pytest.mark.parametrize("content", [None, TEXT, CSV], ids=["shipped", "text", "csv"])
def test_the_indices_have_the_lags_that_the_models_ask_for(content):
    """At 10:30 on 30 October 2003, read by eye from the file."""
    f107, f107_mean, kp, ap = (
        part[0] for part in recorded(content).at(np.array([OCTOBER_30 + 0.4375]))
    )
    assert f107 == 291.7  # The 29th's, as observed.
    assert f107_mean == (141.7 if content is TEXT else 146.5)
    assert kp == pytest.approx(7 + 1 / 3)  # From 3 to 6 h.
    older = (
        np.mean([300, 300, 179, 179, 207, 400, 27, 39]),
        np.mean([27, 18, 27, 12, 39, 22, 39, 15]),
    )
    assert ap == pytest.approx([191, 39, 56, 154, 300, *older])


def test_a_flare_is_not_taken_for_the_days_flux():
    november_5 = np.array([OCTOBER_30 + 6.5])
    assert recorded(remove_flares=False).at(november_5).f107 == 560.9
    weather = recorded()
    assert weather.at(november_5).f107 == 166.9
    assert "first on 2003-11-04" in weather.notes(OCTOBER_30 + 6.9)[-1]


@pytest.mark.parametrize(("given", "kp", "ap"), [({"kp": 3}, 3, 15), ({"ap": 48}, 5, 48)])
def test_kp_and_ap_stand_in_for_each_other(given, kp, ap):
    spec = AtmosphereSpec(model="jacchia71", f107_sfu=150, f107_mean_sfu=140, **given)
    indices = ConstantWeather(spec).at(np.zeros(1))
    assert (indices.kp[0], *indices.ap[0]) == pytest.approx([kp] + [ap] * 7)


def dates(pattern):
    return re.sub(r"(\d{4})-(\d\d)-(\d\d)", pattern, CSV)


def reordered(text):
    return "\n".join(",".join(line.split(",")[::-1]) for line in text.splitlines())


@pytest.mark.parametrize(
    "variant",
    [
        CSV.encode("utf-16"),
        ("Données,,\r\n\r\n" + CSV.replace("\n", "\r\n,,,\r\n")).encode("cp1252"),
        CSV.replace(",", ";").replace(".", ",").replace("F10,7", "F10.7").encode("utf-8-sig"),
        CSV.replace(",", "\t").lower().encode(),
        re.sub(r"[^,\n]+", r'"\g<0>"', CSV).encode(),
        reordered(CSV).encode(),
        "\n".join([CSV.splitlines()[0], *CSV.splitlines()[:0:-1]]).encode(),
        dates(r"\2/\3/\1").encode(),
        dates(r"\3.\2.\1").encode(),
        dates(r"\1-\2-\3T00:00:00Z").encode(),
        TEXT.replace("\n", "\r\n\r\n").lower().encode("utf-16"),
    ],
    ids=range(11),
)
def test_a_file_as_a_spreadsheet_or_an_editor_saves_it_reads_the_same(variant):
    Path("variant").write_bytes(variant)
    is_text = b"begin" in variant.replace(b"\0", b"")
    expected = read_weather(SAMPLES / f"celestrak_2003.{'txt' if is_text else 'csv'}")
    found = read_weather(Path("variant"))
    assert [(day.mjd, day.values) for day in found] == [(day.mjd, day.values) for day in expected]


def without(text, date):
    return "".join(line for line in text.splitlines(keepends=True) if not line.startswith(date))


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (CSV.replace("291.7", "29.17"), "weather:7: F10.7 is 29.17, outside 40 to 1500"),
        (CSV.replace("2003-11-0", "2004-01-0"), "missing from 2003-11-01 to 2003-12-31"),
        (TEXT.replace("BEGIN OBSERVED", "BEGIN GUESSED"), "starts no section that is known"),
        (TEXT.replace("291.7", "29x.7"), 'weather:11: "29x.7" is not a number'),
        (TEXT.replace(" 291.7", " 1 2 3"), "weather:11: expected 33 columns"),
        (CSV.replace("AP_AVG", "AVERAGE"), "weather:1: there is no column AP_AVG"),
        (CSV.replace("2003-10-29", "2003-10-28"), "weather:7: the same date is on line 6"),
        (CSV.replace("2003-10-29", "yesterday"), 'weather:7: "yesterday" is not a date'),
        (CSV.splitlines()[0] + "\n01/02/2003,1", "may have the day or the month first"),
        (CSV[: CSV.index("2003-11-03")], "covers 2003-10-24 to 2003-11-02, and the run needs"),
        ("hello", "not a CelesTrak space weather file"),
    ],
    ids=range(11),
)
def test_a_bad_value_or_a_long_gap_is_refused(content, complaint):
    with pytest.raises(sil.InputError, match=complaint):
        recorded(content)


@pytest.mark.parametrize(
    "content",
    [
        without(CSV, "2003-10-29"),
        without(TEXT, "2003 10 29"),
        *(CSV.replace("291.7", blank) for blank in ("0.0", "", "-1", "999.9", "NaN")),
        *(TEXT.replace("291.7", blank) for blank in ("  0.0", "     ")),
    ],
    ids=range(9),
)
def test_a_day_without_a_flux_is_filled_from_its_neighbours_with_a_note(content):
    weather = recorded(content)
    assert weather.at(np.array([OCTOBER_30 + 0.5])).f107 == pytest.approx((274.4 + 271.4) / 2)
    assert "F10.7 is missing on 1 of the days, first on 2003-10-29" in weather.notes(1e9)[1]


def test_a_missing_3_hourly_ap_takes_the_days_mean():
    weather = recorded(CSV.replace(",300,154,56,39,", ",300,154,56,-1,"))
    assert weather.at(np.array([OCTOBER_30 + 0.4375])).ap[0, :3].tolist() == [191, 191, 56]
    assert "Ap is missing on 1 of the days, first on 2003-10-30" in weather.notes(1e9)[1]


def test_a_monthly_fit_carries_on_after_the_other_rows():
    row = next(line for line in TEXT.splitlines() if line.startswith("2003 11 06"))
    fit = [row.replace("2003 11 06", day).replace(" 97.8", "127.8") for day in MONTHS]
    weather = recorded("\n".join([TEXT, "BEGIN MONTHLY_FIT", *fit]), last=OCTOBER_30 + 30)
    assert weather.at(OCTOBER_30 + np.array([8.0, 23.0])).f107 == pytest.approx([97.8, 112.8])
    assert weather.data_set[3:] == ("2003-12-06", "2003-11-06")


@pytest.mark.parametrize(
    ("percentile", "f107", "ap"), [(None, 130, 21), (95, 140, 26), (5, 115, 1)]
)
@pytest.mark.parametrize(
    "content",
    [
        MSAFE,
        MSAFE.lower().encode("utf-16"),
        re.sub(r" +", ",", MSAFE),
        re.sub(r" +", ";", MSAFE).replace(".", ","),
    ],
    ids=range(4),
)
def test_an_msafe_forecast_gives_the_percentile_asked_for(content, percentile, f107, ap):
    november_16 = OCTOBER_30 + 17.0
    weather = recorded(content, november_16, november_16 + 2, weather_percentile=percentile)
    indices = weather.at(np.array([november_16, november_16 + 1]))
    assert (indices.f107_mean[0], indices.f107[1], indices.ap[0, 0]) == (f107, f107, ap)
    assert "monthly, and has no storms" in weather.notes(november_16)[1]


@pytest.mark.parametrize(
    ("content", "percentile", "complaint"),
    [
        (MSAFE, 75, "it has the percentiles 95, 50, 5, and not 75"),
        (MSAFE.replace("DEC", "JUN"), 50, "weather:6: 2003.9170 is not in JUN"),
        (MSAFE.replace("132.0", ""), 50, "weather:5: expected 6 numbers, and found 5"),
        (CSV, 95, "only an MSAFE file has any"),
    ],
    ids=range(4),
)
def test_a_percentile_that_is_not_there_is_refused(content, percentile, complaint):
    with pytest.raises(sil.InputError, match=complaint):
        recorded(content, weather_percentile=percentile)


def test_a_files_unreadable_cells_are_reported_together_and_in_order():
    content = CSV.replace("291.7", "many").replace("2003-10-27", "soon")
    with pytest.raises(sil.InputError, match=r'(?s):5: "soon" is not a date.*:7: "many" is not a'):
        recorded(content)


def test_a_date_past_the_shipped_history_is_refused_before_anything_is_written():
    air = {"drag": True, "atmosphere": {"model": "nrlmsise00", "weather": "history"}}
    with pytest.raises(sil.InputError, match="covers 1971-12-01 to 2041-10-01, and the run needs"):
        sil.run(BARE, settings={"epoch_utc": "2042-01-01", "environment": air}, out="out")
    assert not Path("out").exists()


def test_a_monthly_forecast_is_interpolated_and_its_missing_ap_is_stated():
    monthly = "2003-12-06,2325,1" + "," * 21 + "50,127.8,100,PRM,120,120,120,120\n"
    weather = recorded(CSV + monthly, last=OCTOBER_30 + 30)
    assert weather.at(np.array([OCTOBER_30 + 23.0])).f107 == pytest.approx((97.8 + 127.8) / 2)
    assert weather.notes(OCTOBER_30 + 30)[:4] == [
        "From 2003-10-30 to 2003-11-06 the space weather is recorded.",
        "From 2003-11-07 the space weather is a forecast.",
        "From 2003-11-07 the forecast is monthly, and has no storms.",
        "The monthly forecast has no Ap, so 15 is used.",
    ]


def weather_notes(epoch, days=1, **keys):
    air = {"drag": True, "atmosphere": {"model": "nrlmsise00", "weather": "history", **keys}}
    settings = {"epoch_utc": epoch, "environment": air, "steps.attitude_s": 10}
    run = sil.run(BARE, days=days, settings=settings)
    return [note for note in run.summary["notes"] if "weather" in note], run


@pytest.mark.parametrize(
    ("epoch", "notes"),
    [
        ("2015-01-01", ["From 2015-01-01 to 2015-01-03 the space weather is recorded."]),
        (
            "2026-02-22",
            [
                "From 2026-02-22 to 2026-02-23 the space weather is recorded.",
                "From 2026-02-24 the space weather is a forecast.",
            ],
        ),
        ("2040-12-29", ["From 2040-12-29 the space weather is a forecast."]),
    ],
)
def test_the_notes_say_which_part_of_the_history_was_flown(epoch, notes):
    assert weather_notes(epoch, days=3)[0] == notes


def test_the_forecast_has_no_gap_and_goes_through_the_next_solar_cycle():
    """Cycles last about 11 years. The last minimum was in 2019, and the last maximum in 2024."""
    mjd = np.arange(61_100, 66_520)  # From March 2026 to the end of 2040.
    indices = recorded(first=mjd[0], last=mjd[-1]).at(mjd + 0.5)
    years = 2000 + (mjd - 51_544) / 365.25
    assert 2029 < years[indices.f107_mean[:3000].argmin()] < 2032
    assert 2034 < years[1000:][indices.f107_mean[1000:].argmax()] < 2037
    assert 65 < indices.f107.min() < indices.f107.max() < 200
    assert 2 <= indices.ap.min() < indices.ap.max() < 50


def test_weather_from_utc_gives_a_past_periods_indices_at_any_epoch():
    hours = np.arange(100) / 24
    then = recorded().at(OCTOBER_30 + 0.26 + hours)
    now = recorded(first=70_000.5, last=70_005, weather_from_utc="2003-10-30T06:00:00")
    for ours, expected in zip(now.at(70_000.51 + hours), then, strict=True):
        assert np.array_equal(ours, expected)


def test_weather_from_utc_reaches_the_drag_and_the_notes():
    notes, storm = weather_notes("2060-01-01", weather_from_utc="2003-10-29")
    quiet = weather_notes("2060-01-01", weather_from_utc="2008-10-29")[1]
    assert "starts in the weather of 2003-10-29" in notes[0]
    assert storm.metrics["drag_max_mN"] > 5 * quiet.metrics["drag_max_mN"]


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"weather_from_utc": "2041-10-01T12:00:00"}, "covers 1971-12-01 to 2041-10-01"),
        ({"weather_from_utc": "2003-10-29", "weather": "constant"}, 'weather must be "history"'),
        ({"weather_from_utc": 2003}, "weather_from_utc: must be a date and time in UTC"),
    ],
)
def test_a_weather_from_utc_that_cannot_be_flown_is_refused(keys, complaint):
    with pytest.raises(sil.InputError, match=complaint):
        weather_notes("2015-01-01", **keys)


@pytest.mark.parametrize("three_hourly", [False, True])
def test_the_history_drives_nrlmsise00(three_hourly):
    spec = AtmosphereSpec(model="nrlmsise00", weather="history", three_hourly_ap=three_hourly)
    epoch_ns = parse_utc("2003-10-30T10:30:00")
    place = np.array([[0.0, 6778137.0, 0.0]])
    rows = Atmosphere(spec, epoch_ns, epoch_ns + 1, 1).log_densities(np.zeros(1), place, place)
    aps = [[191, 39, 56, 154, 300, 203.875, 24.875]]
    options = {"version": 0, "geomagnetic_activity": -1 if three_hourly else 1}
    when = np.datetime64("2003-10-30T10:30:00")
    expected = pymsis.calculate(when, 90, 0, 400, 291.7, 146.5, aps, **options)[0, 0]
    assert np.exp(rows[0, 0]) / expected == pytest.approx(1, abs=1e-5)


def test_fluctuations_have_mean_1_and_their_stated_rms_and_correlation_time():
    factor = np.exp(Fluctuations(0.1, 600.0, seed=1).logarithms(30.0 * np.arange(400_000)))
    assert (factor.mean(), factor.std()) == pytest.approx((1, 0.1), abs=0.003)
    assert np.corrcoef(factor[20:], factor[:-20])[0, 1] == pytest.approx(np.exp(-1), abs=0.02)


def test_fluctuations_do_not_depend_on_when_they_are_asked_for():
    seconds = 7.0 * np.arange(3000)
    piecemeal = Fluctuations(0.1, 600.0, seed=1)
    pieces = [
        piecemeal.logarithms(seconds[start : start + 900])[:500] for start in range(0, 3000, 500)
    ]
    assert np.array_equal(np.concatenate(pieces), Fluctuations(0.1, 600.0, 1).logarithms(seconds))


def test_fluctuations_reach_the_drag_and_follow_the_seed():
    air = {"model": "nrlmsise00", "f107_sfu": 150, "f107_mean_sfu": 150, "ap": 10}

    def drag(percent, seed):
        atmosphere = air | {"fluctuation_percent": percent, "fluctuation_time_s": 300}
        settings = {
            "environment": {"drag": True, "atmosphere": atmosphere},
            "steps.telemetry_s": 60,
        }
        return sil.run(BARE, days=1, seed=seed, settings=settings).topic("truth.state")["drag_N"]

    calm = drag(0, 1)
    assert np.array_equal(calm, drag(0, 2))
    first, second = drag(10, 1) / calm, drag(10, 2) / calm
    assert first.std() == pytest.approx(0.1, rel=0.15)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.25
