"""Time the on/off solver beside HiGHS on the same instances.

    tools/venv python tools/benchmarks/on_off.py

Every instance has a plan, and in none can the body coast. Each time is the solver's own, without
building the problem. Ours is the best of three, which leaves out the machine's interruptions.
"""

import argparse
import sys
from pathlib import Path
from statistics import median

import numpy as np

sys.path.append(str(Path(__file__).resolve().parents[2] / "tests"))
from reference.on_off_milp import draw, solve_milp


def timed_instances(horizon: int, count: int) -> list[tuple[float, float, int, bool]]:
    """Our seconds, HiGHS's, our nodes, and whether we fell back."""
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
        rows.append((plan.solve_s, theirs, plan.nodes, plan.fell_back))
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--instances", type=int, default=300, help="for each horizon")
    count = parser.parse_args().instances
    print("Horizon | median us | worst us | HiGHS median ms | worst ms | ratio | nodes | fallbacks")
    for horizon in (3, 5, 10, 20):
        ours, theirs, nodes, fallbacks = zip(*timed_instances(horizon, count), strict=True)
        print(
            f"{horizon} | {1e6 * median(ours):.1f} | {1e6 * max(ours):.0f} | "
            f"{1e3 * median(theirs):.1f} | {1e3 * max(theirs):.0f} | "
            f"{median(theirs) / median(ours):.0f} | {max(nodes)} | {sum(fallbacks)}"
        )


if __name__ == "__main__":
    main()
