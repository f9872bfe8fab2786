"""Fly a scenario on many seeds and print the range of each metric, as a Markdown table.

tools/venv python tools/seed_sweep.py leo-stationkeeping --seeds 30 [--set KEY=VALUE]...
"""

import argparse
import statistics
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import sil
from fsw.spelling import typed_value


def fly(scenario: str, assignments: list[str], seed: int) -> dict:
    pairs = (assignment.partition("=") for assignment in assignments)
    settings = {key: typed_value(text) for key, _, text in pairs}
    return sil.run(scenario, seed=seed, settings=settings).summary


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario")
    parser.add_argument("--seeds", type=int, default=10, help="how many")
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    args = parser.parse_args()
    seeds = range(args.first, args.first + args.seeds)
    with ProcessPoolExecutor(args.jobs) as pool:
        summaries = list(pool.map(partial(fly, args.scenario, args.set), seeds))

    print("| Metric | Least | Mean | Greatest | Deviation | Seeds that missed |")
    print("|---|---|---|---|---|---|")
    for name in summaries[0]["metrics"]:
        values = [s["metrics"][name] for s in summaries if s["metrics"][name] is not None]
        missed = [
            str(summary["seed"])
            for summary in summaries
            for requirement in summary["requirements"]
            if requirement["metric"] == name and requirement["passed"] is False
        ]
        if values:
            figures = min(values), statistics.fmean(values), max(values), statistics.pstdev(values)
            print(f"| {name} | {' | '.join(f'{x:.4g}' for x in figures)} | {' '.join(missed)} |")
    for summary in summaries:
        if summary["stopped"]:
            print(f"Seed {summary['seed']} broke off: {summary['stopped']['reason']}.")


if __name__ == "__main__":
    main()
