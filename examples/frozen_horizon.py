"""Fig. 4 of Thomassin et al.: what a longer frozen horizon costs, for a real and a steady Sun.

Give the days to fly, and then the horizons in orbits. The default takes about five minutes.
"""

import sys

import sil

ORBIT_S = 11 * 86400 / 169
STEADY = {"model": "nrlmsise00", "f107_sfu": 180, "f107_mean_sfu": 180, "ap": 12}
SUNS = {
    "real": {},
    "steady": {
        "remove": ["environment.atmosphere"],
        "environment.atmosphere": STEADY | {"table_spacing_s": 150},
        "tasks.predictive_control.fit_nodes": 16,  # Steady drag allows a longer fit.
    },
}

days, *horizons = map(int, sys.argv[1:] or [395])
print("Sun     orbits frozen  error of the acceleration, um/s^2  in the box, %")
for sun, settings in SUNS.items():
    for orbits in horizons or [3, 6, 9, 12, 16]:
        horizon_s = orbits * ORBIT_S
        law = {"tasks.predictive_control": {"horizon_orbits": orbits, "prediction_s": horizon_s}}
        metrics = sil.run("predictive-orbit-control", days=days, settings=settings | law).metrics
        # Every burn within the horizon is known, so the rest of the error is the drag's.
        error_um_s2 = 2e6 * metrics["prediction_error_rms_m"] / horizon_s**2
        print(f"{sun:7} {orbits:13} {error_um_s2:34.3f} {metrics['in_box_percent']:14.2f}")
