"""A tour's plan in the terminal."""

from fsw.support.terminal import console, plain_table
from sil.environment.constants import DAY_S
from sil.environment.timescales import SECOND_NS, format_utc
from sil.files.errors import InputError
from sil.ground.agents.tour import guidance
from sil.ground.tour_planning import TourPlanning
from sil.scenario.schema import Scenario


def show_plan(scenario: Scenario) -> None:
    ground, guide = scenario.ground, guidance(scenario)
    if not guide or not ground.sites or ground.plan == "none":
        raise InputError(
            f"{scenario.name}: there is nothing to plan without ground.sites and a ground.plan, "
            "as site-overflight-improved has."
        )
    planning = TourPlanning(scenario, guide.task)
    tour = planning.first_plan()
    table = plain_table("Site", "Latitude", "Longitude", "Day", "UTC", "Arc", "m/s")
    for stop in tour.stops:
        site = ground.sites[stop.site]
        table.add_row(
            site.name,
            f"{site.latitude_deg:.4f}",
            f"{(site.longitude_deg + 180.0) % 360.0 - 180.0:.4f}",
            f"{stop.time_s / DAY_S:.2f}",
            format_utc(scenario.epoch_ns + SECOND_NS * round(stop.time_s))[:16],
            "up" if stop.is_ascending else "down",
            f"{stop.delta_v_m_s:.1f}",
        )
    console().print(table)
    console().print(planning.describe(tour))
    if ground.remark:
        console(stderr=True).print(ground.remark)
