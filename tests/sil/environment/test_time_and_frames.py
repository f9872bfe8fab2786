from datetime import date, datetime, timedelta, timezone

import erfa
import numpy as np
import pytest
import reference
from hypothesis import given
from hypothesis import strategies as st

from sil.environment.earth_orientation import coverage_notes, orientation
from sil.environment.geodesy import height
from sil.environment.timescales import DAY_NS, format_utc, parse_utc


@pytest.mark.parametrize("case", reference.cases("frames"))
def test_the_quick_height_is_within_100_m_of_the_geodetic_one(case):
    assert height(case["r_gcrf_m"]) == pytest.approx(case["wgs84_height_m"], abs=100)


@given(st.datetimes(datetime(1972, 1, 1), datetime(2026, 1, 1)))
def test_utc_agrees_with_erfa_and_reads_back(moment):
    time_ns = parse_utc(moment)
    seconds = moment.second + 1e-6 * moment.microsecond
    whole, part = erfa.utctai(*erfa.dtf2d("UTC", *moment.timetuple()[:5], seconds))
    days, rest_ns = divmod(time_ns, DAY_NS)
    assert (whole - 2451544.5 - days + part) * 86400 == pytest.approx(rest_ns / 1e9, abs=1e-8)
    assert parse_utc(format_utc(time_ns)) == time_ns


def test_a_leap_second_is_a_second_of_its_own():
    assert parse_utc("2017-01-01") - parse_utc("2016-12-31T23:59:59") == 2 * 10**9
    assert format_utc(parse_utc("2016-12-31T23:59:60.5")) == "2016-12-31T23:59:60.5"


@pytest.mark.parametrize(
    "spelling",
    [
        "2010-03-21",
        "2010/3/21 0:00",
        " 2010-03-21t00:00:00,000z ",
        "2010-03-21 00:00:00 UTC",
        "2010-03-20T19:00:00-05:00",
        "2010-080T00:00:00",
        "2010-080",
        "2010080T000000",
        "20100321T000000Z",
        "20100321T053000+0530",
        "21 Mar 2010 00:00:00.000",
        "21\N{NO-BREAK SPACE}MAR 2010 00:00:00.000 UTCG",
        "21-Mar-2010",
        "March 21, 2010 12:00 AM",
        "2010-Mar-21 00:00",
        "A.D. 2010-Mar-21 00:00:00.0000 UT",
        "JD 2455276.5",
        "MJD 55276",
        date(2010, 3, 21),
        datetime(2010, 3, 21, 2, tzinfo=timezone(timedelta(hours=2))),
    ],
)
def test_spellings_of_one_instant_agree(spelling):
    assert format_utc(parse_utc(spelling)) == "2010-03-21T00:00:00"


@pytest.mark.parametrize(
    "text",
    [
        "3 May 2024 12:00:37.000 TAIG",
        "2024-124T12:01:09.184 TT",
        "2024-05-03T12:00:18 GPS",
        "2460434.000800757 = A.D. 2024-May-03 12:01:09.185445 TDB",
    ],
)
def test_another_time_scale_is_converted_as_orekit_does(text):
    assert parse_utc(text) == pytest.approx(parse_utc("2024-05-03T12:00:00"), abs=30_000)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("01/02/2010", "ambiguous"),
        ("1972-01-01T00:00+01:30", "in UTC, outside the years"),
        ("2010-03-21T00:00+01:99", "no such time zone"),
        ("2023-366T00:00:00", "2023 has no day 366"),
        ("3 Mai 2024", 'no month "mai"'),
        ("2024-05-03T12:00:00 CET", "is not a date like"),
        ("2016-12-31T23:59:60 TAI", "no second 60"),
        ("2010-02-30", "day is out of range"),
        ("2015-12-31T23:59:60", "no second 60"),
        ("1969-07-20", "outside the years"),
    ],
)
def test_a_date_that_is_none_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_utc(text)


def test_past_the_table_the_last_values_are_held_and_that_is_said():
    far, further = parse_utc("2080-01-01"), parse_utc("2090-01-01")
    held = [orientation(time_ns, np.zeros(1)).ut1_minus_tai_s[0] for time_ns in (far, further)]
    assert held[0] == held[1] < -36
    assert "keep the values of its nearest day" in coverage_notes(far, further)[0]
    assert coverage_notes(parse_utc("2010-01-01"), parse_utc("2011-01-01")) == []
