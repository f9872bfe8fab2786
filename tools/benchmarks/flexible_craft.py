"""The spacecraft of the part `vehicle`, for both simulators. Its origin is the hub's centre."""

from math import tau

HUB_KG = 220.0
HUB_INERTIA = [[42.0, 1.5, -0.8], [1.5, 55.0, 2.1], [-0.8, 2.1, 61.0]]
RATE_RAD_S = [0.0, 0.0, 0.02]
BOX_M = [1.2, 0.8, 0.6]
SPECULAR, DIFFUSE, DRAG_COEFFICIENT = 0.2, 0.3, 2.2
DAMPING_RATIO = 0.005

PANEL_KG, LENGTH_M, WIDTH_M, HINGE_Y_M = 12.0, 2.8, 1.3, 0.6
PANEL_MOMENTS = [PANEL_KG / 12 * m for m in (WIDTH_M**2, LENGTH_M**2, WIDTH_M**2 + LENGTH_M**2)]
HINGE_INERTIA = PANEL_KG * LENGTH_M**2 / 3
PANELS = [(1.0, 0.38, 0.03), (-1.0, 0.40, -0.01)]
"""Each one's side along body Y, its frequency in hertz and its first angle."""

SLOSH_KG = 9.0
SLOSH = [([1.0, 0.0, 0.0], 0.075, 0.05), ([0.0, 1.0, 0.0], 0.08, -0.03)]
"""Each one's axis, its frequency in hertz and its first offset. Both rest at the origin."""

POSITION_M, VELOCITY_M_S = [6878137.0, 0.0, 0.0], [0.0, -980.0, 7549.0]
DENSITY_KG_M3 = 5e-13
EPOCH_UTC, SUN_M = "2027-06-21T12:00:00", [8.3e8, 1.3947e11, 6.046e10]
"""The orbit's plane then faces the Sun, so that there is no eclipse."""
SAMPLE_S = 10.0


def spring(inertia, frequency_hz):
    """The stiffness and the damping."""
    return inertia * (tau * frequency_hz) ** 2, 2 * DAMPING_RATIO * inertia * tau * frequency_hz


def plates():
    """Each one's area, normal and centre."""
    for axis, side_m in enumerate(BOX_M):
        for sign in (1.0, -1.0):
            normal = [sign * (at == axis) for at in range(3)]
            yield (
                BOX_M[0] * BOX_M[1] * BOX_M[2] / side_m,
                normal,
                [0.5 * side_m * n for n in normal],
            )
    for side, _, _ in PANELS:
        for sign in (1.0, -1.0):
            yield LENGTH_M * WIDTH_M, [0, 0, sign], [0, side * (HINGE_Y_M + 0.5 * LENGTH_M), 0]
