"""Variations of `cubesat-imager`, and the true geometry of their flights by other means."""

import erfa
import numpy as np
from flights import rotation

import sil
from sil.environment.timescales import tt_julian_date

IMAGER = "cubesat-imager"
EARTH_RADIUS_M = 6378137.0
EVERY_TICK = {"steps.telemetry_s": 1, "analysis.settle_days": 0}
AT_REST = {"attitude.rate_deg_s": [0, 0, 0], "attitude.offset_deg": [180, 0, 0]}
"""Its camera then looks at the nadir, and its star tracker sees the stars."""
_FOR_THE_SHIPPED = ["activities", "requirements", "loads.camera", "loads.transmitter"]


def fly(seconds, settings=None, *, remove=(), seed=1):
    changes = EVERY_TICK | (settings or {})
    changes = {"remove": list(remove)} | changes if remove else changes
    return sil.run(IMAGER, days=seconds / 86400, seed=seed, settings=changes)


def fly_activities(seconds, activities, settings=None, *, remove=()):
    """With these in place of the shipped ones, from rest. Without a burn it has no orbit law."""
    laws = [] if "burn" in activities else ["tasks.orbit_keeping"]
    cones = [] if any(key.startswith("keep_out.camera") for key in settings or ()) else ["keep_out"]
    changes = AT_REST | {"activities": activities} | (settings or {})
    return fly(seconds, changes, remove=[*_FOR_THE_SHIPPED, *laws, *cones, *remove])


def unit(vectors):
    vectors = np.asarray(vectors, float)
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def angle_deg(first, second):
    first, second = unit(first), unit(second)
    return np.degrees(
        np.arctan2(np.linalg.norm(np.cross(first, second), axis=-1), (first * second).sum(-1))
    )


def names(run):
    return [event.name for event in run.events]


def notes(run):
    return " ".join(run.summary["notes"])


def times_of(run, text):
    return [event.t_s for event in run.events if event.text.startswith(text)]


class Truth:
    """At each logged state, in GCRF."""

    def __init__(self, run, prefix=""):
        self._run, self._prefix, self.states = run, prefix, run.topic(f"{prefix}truth.state")
        self.t_s, self.position = self.states["t_s"], self.states["position_m"]
        self.velocity = self.states["velocity_m_s"]
        self.normal = np.cross(self.position, self.velocity)
        day, part = tt_julian_date(int(self.states["time_ns"][0]))
        self._dates = day, part + self.t_s / 86400
        ends = -erfa.epv00(day, self._dates[1][[0, -1]])[0]["p"] * erfa.DAU
        self.sun = ends[0] + np.outer(self.t_s / self.t_s[-1], ends[1] - ends[0]) - self.position
        self.earth_deg = np.degrees(
            np.arcsin(EARTH_RADIUS_M / np.linalg.norm(self.position, axis=1))
        )
        self.is_sunlit = angle_deg(self.sun, -self.position) > self.earth_deg
        self.rate_deg_s = np.degrees(np.linalg.norm(self.states["rate_rad_s"], axis=1))

    def axis(self, body):
        return rotation(self.states["q_body_from_inertial"]).inv().apply(unit(body))

    def site(self, latitude_deg, longitude_deg):
        """The line of sight to it, and its zenith. UTC stands in for UT1, so it is good to 0.5
        km."""
        utc = erfa.taiutc(*erfa.tttai(*self._dates))
        of_date = erfa.c2i06a(self._dates[0], self._dates[1][0])
        itrf_from_gcrf = erfa.rz(erfa.era00(*utc), of_date)
        longitude, latitude = np.radians([longitude_deg, latitude_deg])
        place, up = erfa.gd2gc(1, longitude, latitude, 0.0), erfa.s2c(longitude, latitude)
        return place @ itrf_from_gcrf - self.position, up @ itrf_from_gcrf

    def held(self, topic, field):
        """The latest value at each state."""
        rows = self._run.topic(self._prefix + topic)
        return rows[field][np.maximum(np.searchsorted(rows["t_s"], self.t_s, "right") - 1, 0)]

    def on_target(self, activity=0):
        is_flown = self.held("activity_status", "activity") == activity
        return is_flown & (self.held("activity_status", "is_on_target") == 1)

    def ground_point(self, t_s):
        """The latitude and the longitude under the spacecraft, as a site's table."""
        at = np.searchsorted(self.t_s, t_s)
        dates = self._dates[0], self._dates[1][at]
        fixed = erfa.c2t06a(*dates, *erfa.taiutc(*erfa.tttai(*dates)), 0, 0) @ self.position[at]
        longitude, latitude, _ = np.degrees(erfa.gc2gd(1, fixed))
        return {"name": f"At {t_s}", "latitude_deg": latitude, "longitude_deg": longitude}
