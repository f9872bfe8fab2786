"""Stores a small sample of every file format, which every later version must still open.

    tools/venv python tools/store_samples.py NAME

Run it when a format changes, and keep the earlier folders of `tests/stored` as they are.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path

import sil
from sil.testing import baseline

STORED = Path(__file__).parents[1] / "tests" / "stored"
TYPED = {
    "typed.toml": """\
format = 1
extends = "leo-stationkeeping"
duration_days = 0.002
analysis.settle_days = 0
remove = ["requirements"]
requirements.distance_max_m = { max = 400 }
faults.deaf = { device = "gps", type = "off", start_s = 60, duration_s = 30 }
dispersions."body.drag_coefficient" = "percent(5)"
""",
    "bench.toml": """\
format = 1
scenario = "typed.toml"
devices.gps = { mode = "emulated", protocol = "ubx" }
""",
}
COMMANDS = [
    "sil parameters site-overflight --out site-overflight.parameters",
    "sil run typed.toml --replayable --out run",
    "sil run drag-free-formation --days 0.0002 --out formation",
    "hil run bench.toml --seconds 20 --lockstep --out bench",
    "sil campaign typed.toml --runs 2 --jobs 1 --out campaign",
    "sil design-orbit --revolutions 46 --days 3 --local-time 13:00 --out table.toml",
    "sil parameters typed.toml --out node.parameters",
]


def contents(run: sil.Run) -> dict[str, object]:
    """What the version that stored a run read from it."""
    return {
        "topics": {
            name: {"rows": len(rows), "last": rows[-1:].tobytes().hex()}
            for name, rows in run.log.read(run.topics).items()
        },
        "events": [[event.t_s, event.task, event.text] for event in run.events],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("name", help="A new folder under tests/stored")
    (folder := STORED / parser.parse_args().name).mkdir(parents=True)
    for name, text in TYPED.items():
        (folder / name).write_text(text)
    for program, *words in map(str.split, COMMANDS):
        subprocess.run([Path(sys.executable).with_name(program), *words], cwd=folder, check=True)
    baseline.update(folder / "baseline.toml", sil.Run(folder / "run").metrics)
    for log in folder.glob("*/flight.log"):
        listing = json.dumps(contents(sil.Run(log.parent)), indent=1)
        log.with_name("contents.json").write_text(listing + "\n")
    for remade in (*folder.glob("*/report.html"), folder / "campaign" / "repeat.txt"):
        remade.unlink()


if __name__ == "__main__":
    main()
