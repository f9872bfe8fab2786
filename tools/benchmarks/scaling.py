"""How time and memory grow with days, spacecraft, runs and workers, and each mission's cost."""

import tempfile
from argparse import Namespace
from statistics import median

from measuring import LEO, SIL, Used, Verdicts, fly, measure, statistics_of
from tables import print_table

MISSIONS = [LEO, "geo-pointing", "site-overflight", "predictive-orbit-control"]
MISSIONS.append("drag-free-formation")
IMAGER = "cubesat-imager"
_FLAT = 1.1
_LONG_REPEATS = 3


def _days(count: int) -> tuple[float, float]:
    summary, used = fly(LEO, "--days", count)
    return summary["loop_cpu_s"], used.peak_MB


def _spacecraft(count: int) -> tuple[float, float]:
    tables = ", ".join(f"craft{number} = {{}}" for number in range(count))
    summary, used = fly(LEO, "--days", 3, "--set", f"spacecraft={{{tables}}}")
    return summary["loop_cpu_s"], used.peak_MB


def _campaign(runs: int, days: float, jobs: int) -> Used:
    flags = f"--runs={runs}", f"--days={days}", f"--jobs={jobs}"
    with tempfile.TemporaryDirectory() as folder:
        varied = "--vary=body.drag_coefficient=percent(5)"
        return measure(SIL, "campaign", LEO, *flags, varied, "--out", folder, most_status=1)


def _runs(count: int) -> tuple[float, float]:
    used = _campaign(count, 0.25, 1)
    return used.wall_s, used.peak_MB


def tenfold(_: Namespace) -> Verdicts:
    fly(LEO, "--days", 0.01)
    rows, verdicts = [], {}
    for what, few, size in (
        ("days", 20, _days),
        ("spacecraft", 2, _spacecraft),
        ("runs", 20, _runs),
    ):
        pairs = [(*size(few), *size(10 * few)) for _ in range(_LONG_REPEATS)]
        few_s, few_MB, many_s, many_MB = map(median, zip(*pairs, strict=True))
        ratio, memory = many_s / few_s, f"{few_MB:.0f} and {many_MB:.0f}"
        rows.append([f"{few} and {10 * few} {what}", f"{few_s:.3g} and {many_s:.3g}"])
        rows[-1] += [f"{ratio:.1f}", memory]
        verdicts[f"Ten times the {what} in at most 11 times the time: {ratio:.1f}"] = ratio <= 11
        if what != "spacecraft":
            verdicts[f"Memory flat in {what}, to 10 %: {memory} MB"] = many_MB <= _FLAT * few_MB
    print_table(["Sizes", "Seconds", "Ratio", "Peak MB"], rows)
    return verdicts


def workers(_: Namespace) -> Verdicts:
    _campaign(1, 0.01, 1)
    pairs = [[_campaign(16, 20, jobs).wall_s for jobs in (1, 2)] for _ in range(_LONG_REPEATS)]
    rows = [[f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}"] for one, two in pairs]
    print_table(["16 runs of 20 days on one worker, s", "On two", "Ratio"], rows)
    return {}


def imager(options: Namespace) -> Verdicts:
    fly(IMAGER, "--days", 0.01)
    summaries, used = zip(*(fly(IMAGER) for _ in range(options.repeats)), strict=True)
    loops_s, wholes_s = [one["loop_cpu_s"] for one in summaries], [one.cpu_s for one in used]
    rows = [["The flight, scored and logged", *statistics_of(loops_s)]]
    rows.append(["`sil run`, with start-up and the report", *statistics_of(wholes_s)])
    print_table([f"A week of `{IMAGER}`", "CPU s, median", "Range"], rows)
    return {f"The week in under 10 s of CPU: {median(wholes_s):.1f}": median(wholes_s) < 10}


def missions(_: Namespace) -> Verdicts:
    rows = []
    for name in MISSIONS:
        fly(name, "--days", 0.5)
        summaries, used = zip(fly(name), fly(f"{name}-improved"), strict=True)
        times = [f"{summary['loop_cpu_s']:.1f}" for summary in summaries]
        days, peak = summaries[0]["simulated_s"] / 86400, max(one.peak_MB for one in used)
        rows.append([f"`{name}`", f"{days:.0f}", *times, f"{peak:.0f}"])
    print_table(["Mission", "Days", "The loop's CPU s", "Improved", "Peak MB, of either"], rows)
    return {}
