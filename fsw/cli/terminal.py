"""A replay's and a profile's results in the terminal."""

from collections.abc import Mapping
from typing import Any

from fsw.replaying.replay import Difference, Replay
from fsw.support.terminal import console, plain_table


def _in_words(first: Difference) -> str:
    place = f"First difference at t = {first.t_s:.10g} s, topic {first.topic}"
    if first.field is not None:
        return f"{place}, field {first.field}: logged {first.logged!r}, now {first.replayed!r}."
    return f"{place}: only the {'replay' if first.logged is None else 'log'} has a message."


def show_replay(result: Replay) -> None:
    for side, lone in (("log", result.only_logged), ("replay", result.only_replayed)):
        if lone:
            listed = ", ".join(f"{name} ({count:,})" for name, count in lone.items())
            console().print(f"Not compared, because only the {side} has them: {listed}.")
    if result.first is None:
        messages = sum(topic.logged for topic in result.topics.values())
        console().print(
            f"The same, bit for bit: {messages:,} messages on {len(result.topics)} topics, in "
            f"{result.frames:,} frames.",
            style="green",
        )
        return
    table = plain_table("Topic", "Logged", "Replayed", "Differing")
    table.add_column("By at most", overflow="fold")
    for name, topic in result.topics.items():
        if topic.differing:
            gaps = "\n".join(f"{field} {gap:.3g}" for field, gap in sorted(topic.largest.items()))
            table.add_row(name, *map(str, (topic.logged, topic.replayed, topic.differing)), gaps)
    console().print(table)
    console().print(_in_words(result.first), style="bold red")


def show_profile(times: Mapping[str, Any]) -> None:
    headings = "Period s", "Calls", "Median us", "99 % us", "Worst us", "Period %"
    table = plain_table("Task", *headings)
    for task in times["tasks"]:
        table.add_row(
            task["name"],
            f"{task['period_s']:g}",
            str(task["calls"]),
            *(
                f"{task[key]:.{2 * (task[key] < 1000)}f}"
                for key in ("median_us", "p99_us", "max_us")
            ),
            f"{task['share_percent']:.3g}"
            if task["share_percent"] < 100
            else f"{task['share_percent']:.0f}",
        )
    console().print(table)
    frame = times["worst_frame"]
    scaled = f" Times are this machine's times {times['slowdown']:g}." * (times["slowdown"] != 1)
    console().print(
        f"The worst frame, at t = {frame['t_s']:.10g} s, takes {frame['max_us']:.1f} us: "
        f"{frame['share_percent']:.3g} % of its {frame['period_s']:g} s.{scaled}"
    )
    verdict, style = ("kept", "green") if times["passed"] else ("MISSED", "bold red")
    console().print(f"The budget of {times['budget_percent']:g} % is {verdict}.", style=style)
