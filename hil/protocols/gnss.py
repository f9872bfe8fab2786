"""What the receivers' protocols share: GPS time, and places on the WGS 84 ellipsoid."""

from collections.abc import Sequence
from math import cos, degrees, isfinite, radians, sin

import erfa

from sil.bench_interface import DAY_NS, SECOND_NS, Vector, apply, vector

WEEK_NS = 7 * DAY_NS
GPS_ORIGIN_NS = -7300 * DAY_NS + 19 * SECOND_NS
"""1980-01-06 as TAI since 2000. GPS time is 19 s behind TAI, and has no leap seconds."""
_WGS84 = 1


def tai_of_gps(week: int, time_of_week_s: float) -> int:
    return GPS_ORIGIN_NS + week * WEEK_NS + round(1e9 * time_of_week_s)


def gps_of_tai(time_ns: int) -> tuple[int, int]:
    """The week, and the nanoseconds into it."""
    return divmod(time_ns - GPS_ORIGIN_NS, WEEK_NS)


def ecef_of(lat_deg: float, lon_deg: float, height_m: float) -> list[float] | None:
    if not (abs(lat_deg) <= 90.0 and abs(lon_deg) <= 360.0 and isfinite(height_m)):
        return None
    position: list[float] = erfa.gd2gc(
        _WGS84, radians(lon_deg), radians(lat_deg), height_m
    ).tolist()
    return position


def geodetic_of(ecef_m: Sequence[float]) -> Vector:
    """Latitude and longitude in degrees, and the height above the ellipsoid."""
    longitude, latitude, height_m = erfa.gc2gd(_WGS84, ecef_m)
    return degrees(latitude), degrees(longitude), float(height_m)


def north_east_down(lat_deg: float, lon_deg: float, ecef: Sequence[float]) -> Vector:
    sin_lat, cos_lat = sin(radians(lat_deg)), cos(radians(lat_deg))
    sin_lon, cos_lon = sin(radians(lon_deg)), cos(radians(lon_deg))
    axes = (
        (-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat),
        (-sin_lon, cos_lon, 0.0),
        (-cos_lat * cos_lon, -cos_lat * sin_lon, -sin_lat),
    )
    return apply(axes, vector(ecef))
