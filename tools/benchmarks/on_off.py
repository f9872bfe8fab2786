"""Time the on/off solver beside HiGHS on the same instances.

Every instance has a plan, and in none can the body coast. Each time is the solver's own, without
building the problem. Ours is the best of three, which leaves out the machine's interruptions.
"""

import sys
from argparse import Namespace
from pathlib import Path
from statistics import median

import numpy as np
from measuring import Verdicts
from tables import print_table

sys.path.append(str(Path(__file__).resolve().parents[2] / "tests"))
from reference.on_off_milp import draw, solve_milp


def timed_instances(horizon: int, count: int) -> list[tuple[float, float, bool]]:
    """Our seconds, HiGHS's, and whether we fell back."""
    random, rows = np.random.default_rng(1000 + horizon), []
    while len(rows) < count:
        instance = draw(random, horizon)
        least, theirs = solve_milp(instance)
        if least is None:
            continue
        solver = instance.solver()
        plan = min((instance.solve(solver) for _ in range(3)), key=lambda plan: plan.solve_s)
        if not plan.fell_back and abs(plan.cost - least) > 1e-5:
            sys.exit(f"The cost is {plan.cost}, and HiGHS's {least}, for {instance}")
        rows.append((plan.solve_s, theirs, plan.fell_back))
    return rows


def solver(_: Namespace) -> Verdicts:
    rows = []
    for horizon in (3, 5, 10, 20):
        ours, theirs, fallbacks = zip(*timed_instances(horizon, 300), strict=True)
        rows.append([horizon, f"{1e6 * median(ours):.1f}", f"{1e6 * max(ours):.0f}"])
        rows[-1] += [f"{1e3 * median(theirs):.1f}", f"{1e3 * max(theirs):.0f}"]
        rows[-1] += [f"{median(theirs) / median(ours):.0f}", sum(fallbacks)]
    headings = ["Horizon", "Median, us", "Worst, us", "HiGHS's median, ms", "Its worst, ms"]
    print_table([*headings, "Ratio of medians", "Fallbacks"], rows)
    return {}
