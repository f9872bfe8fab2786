"""A spacecraft that cannot be built is refused, with the key and the cause."""

from pathlib import Path

import pytest
from flights import command, scenario_with

import sil

CUBESAT = Path(__file__).parents[3] / "examples" / "cubesat.toml"
PLATE = {"area_m2": 1, "normal": [0, 0, 1], "centre_m": [0, 0, 0], "specular": 0.2, "diffuse": 0.2}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"plates.lid": PLATE | {"normal": [0, 0, 0]}}, "plates.lid.normal: must not be all zero"),
        ({"panels.left.normal": [0, 0, 0]}, "panels.left.normal: must not be all zero"),
        ({"plates.lid": PLATE | {"area_m2": 0}}, "area_m2: must be above 0"),
        ({"plates.lid": PLATE | {"specular": 1.2}}, "specular: must be at most 1"),
        (
            {"boxes.bus.specular": 0.8},
            r"boxes.bus: specular \(0.8\) and diffuse \(0.3\).*more than 1",
        ),
        ({"panels.left.diffuse": 0.95}, "panels.left: specular.*more than 1"),
        (
            {"panels.left.back": {"specular": 0.6, "diffuse": 0.6}},
            "panels.left.back: .*more than 1",
        ),
        ({"boxes.bus.size_m": [1, 0, 1]}, "size_m: each side must be above 0"),
        ({"plates.bus": PLATE}, "boxes.bus: one of the plates has this name"),
        ({"panels.left.normal": [0, 1, 1]}, "normal must be at a right angle to axis"),
        (
            {"panels.left.solar_coefficient": 1.3},
            "solar_coefficient and solar_centre_m go together",
        ),
        ({"remove": ["panels.left.diffuse"]}, "panels.left: give specular and diffuse"),
        ({"panels.left.inertia_kg_m2": [1, 1, 3]}, "is that of no body"),
        ({"panels.left.mass_kg": 0}, "a panel with a hinge needs a mass_kg above 0"),
        ({"panels.left.position_m": [0, 0, 1]}, "neither end is nearer.*hinge.position_m"),
        ({"panels.left.hinge.position_m": [0.1, 0, 0]}, "hinge.position_m must lie on the axis"),
        (
            {"panels.left.hinge.stiffness_N_m_rad": 5},
            "frequency_hz or stiffness_N_m_rad, but not both",
        ),
        (
            {"remove": ["slosh.tank.damping_ratio"]},
            "slosh.tank: give damping_ratio or damping_N_s_m",
        ),
        ({"slosh.tank.mass_kg": 2}, "body.propellant_kg: is less than the slosh masses"),
        ({"slosh.tank.position_m": [20, 0, 0]}, "body.inertia_kg_m2: is too small"),
        ({"wheels.a.rotor_inertia_kg_m2": 1}, "body.inertia_kg_m2: is too small"),
        ({"attitude.ideal": True}, "leaves a hinge or a slosh mass no hub to move"),
        ({"wheels.a.static_friction_mN_m": 0.01}, "static_friction_mN_m .* is below"),
        ({"wheels.a.power_at_max_W": 0.1}, "power_at_max_W .* is below idle_power_W"),
        (
            {"cells.wings.plates": ["lefft"]},
            'cells.wings.plates: there is no plate "lefft". Did you mean "left"',
        ),
        (
            {"cells.more": {"plates": ["left.front"], "efficiency": 0.3}},
            'cover 175 % of the plate "left.front"',
        ),
        ({"cells.wings.efficiency": 28}, "efficiency: must be at most 1"),
        ({"remove": ["battery"]}, r"cells.wings: needs a \[battery\]"),
        ({"remove": ["battery", "cells", "loads"]}, r"sensors.power: needs a \[battery\]"),
        (
            {"sensors.fine_sun.mounting.plate": "lid"},
            'fine_sun.mounting.plate: there is no plate "lid"',
        ),
        ({"sensors.fine_sun.mounting.plate": "bus"}, r'has six faces. Name one, like "bus.\+x"'),
        ({"sensors.fine_sun.mounting.plate": "left"}, "is on a panel that turns or bends"),
        (
            {"sensors.fine_sun.mounting.boresight": [1, 0, 0]},
            "give plate or boresight, but not both",
        ),
        ({"sensors.fine_sun.mounting.x_axis": [0, 0, 1]}, "x_axis: .*lies along the boresight"),
        ({"sensors.gyro.mounting.boresight": [0, 0, 0]}, "boresight: must not be all zero"),
        ({"sensors.gps.mounting.plate": "bus.top"}, 'there is no plate "bus.top"'),
        (
            {"sensors.coarse_sun.plates": ["bus.+w"]},
            r'coarse_sun.plates: there is no plate "bus.\+w"',
        ),
        ({"sensors.coarse_sun.plates": 3 * ["bus"]}, "has 18 photodiodes, and may have 16"),
        ({"magnetorquers.x.position_m": [0.7, 0, 0]}, 'within 0.01 m of the magnetorquer "x"'),
        ({"as_built.boxes.bus.diffuse": 0.9}, "as_built.boxes.bus: specular"),
        (
            {"as_built.sensors.fine_sun.mounting.plate": "lid"},
            'as_built.sensors.fine_sun.*no plate "lid"',
        ),
        ({"as_built.slosh.tank.mass_kg": 2}, "is less than the slosh masses"),
        (
            {
                "remove": ["battery", "cells", "loads", "sensors.power", "requirements"],
                "as_built.battery.capacity_W_h": 1,
            },
            "the design has no battery",
        ),
    ],
)
def test_the_mistake_is_named(settings, message):
    with pytest.raises(sil.InputError, match=message):
        scenario_with(settings, str(CUBESAT))


def test_the_command_gives_the_line_of_each_mistake(tmp_path):
    text = (
        CUBESAT.read_text()
        .replace('"bus.-z"', '"buss.-z"')
        .replace("diffuse = 0.3", "diffuse = 0.9")
    )
    (tmp_path / "mine.toml").write_text(text)
    told = command("sil", "run", "mine.toml", status=2, cwd=tmp_path).stderr
    lines = [
        number
        for number, line in enumerate(text.splitlines(), 1)
        if "buss" in line or line == "specular = 0.2"
    ]
    assert [f"mine.toml:{number}: " in told for number in lines] == [True, True]
