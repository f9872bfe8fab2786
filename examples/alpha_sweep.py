"""Fig. 5 of Leomanni et al. 2013: xenon and valve cycles against the weight alpha.

As in the paper, each figure is for one day of drift or for one burn. Give alphas as arguments.
"""

import sys

import sil

DAYS = 1.3  # The day of drift, the first burn, and the hours around it.

print("alpha  xenon in drift, g  in the burn, g  cycles in drift  in the burn")
for alpha in map(float, sys.argv[1:] or [0, 0.5, 0.74, 0.75, 0.9, 1]):
    run = sil.run("geo-pointing", days=DAYS, settings={"tasks.on_off_control.alpha": alpha})
    sums = run.topic("truth.microthrusters")
    day, end = sums[sums["flown_s"] <= 86400][-1], sums[-1]
    valves = [name.removesuffix("_burn_cycles") for name in end.dtype.names if "burn_cy" in name]
    drift_cycles = sum(day[f"{valve}_cycles"] for valve in valves)
    burn_cycles = sum(end[f"{valve}_burn_cycles"] for valve in valves)
    print(
        f"{alpha:5.2f} {1e3 * day['used_kg']:18.2f} {1e3 * end['burn_used_kg']:15.2f} "
        f"{drift_cycles:16.0f} {burn_cycles:12.0f}"
    )
