"""Install Stationkeep as a user would, outside the checkout, and fly the main job there.

    STATIONKEEP_EXTRAS=lint tools/venv python tools/check_install.py [wheel] [sdist] [git] [lowest]

The wheel is built from the sdist, so it shows that the sdist is complete. Both are left in dist/.
`git` installs the last commit. Each install gets a new environment, whose files are then made
read-only. `lowest` builds and installs with each dependency at its lower bound, and also runs the
tests there.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SOURCES = ("wheel", "sdist", "git", "lowest")
# Root writes whatever the permissions say, unless it gives up that power.
UNPRIVILEGED = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-all"] * (os.geteuid() == 0)
OWN_TASK = ROOT / "tests" / "own" / "damper.cpp"


def call(*command: object, **options) -> None:
    words = list(map(str, command))
    done = subprocess.run(words, capture_output=True, text=True, **options)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}\n{' '.join(words)} gave {done.returncode}.")


def built(source: str) -> str:
    """What to give pip."""
    if source == "lowest":
        return f"{ROOT}[test]"
    if source == "git":
        return f"git+{ROOT.as_uri()}"
    call(sys.executable, "-m", "build", *["--sdist"] * (source == "sdist"), ROOT)
    files = (ROOT / "dist").glob("*.whl" if source == "wheel" else "*.tar.gz")
    return str(max(files, key=lambda file: file.stat().st_mtime))


def lower_bounds() -> str:
    """As pip's constraints. What those packages need in turn stays at its newest."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    project, building = settings["project"], settings["build-system"]["requires"]
    needed = [*building, *project["dependencies"], *project["optional-dependencies"]["test"]]
    bounds = (re.match(r"([\w-]+)(?:\[\w+\])?>=([\d.]+)", one) for one in needed)
    return "".join(f"{bound[1]}=={bound[2]}\n" for bound in bounds if bound)


def check(source: str, place: Path) -> None:
    venv, work = place / "venv", place / "work"
    work.mkdir()
    ours = ("PYTHON", "STATIONKEEP_", "VIRTUAL_ENV", "XDG_CACHE_HOME")
    environment = {key: value for key, value in os.environ.items() if not key.startswith(ours)}
    paths = [path for path in os.get_exec_path() if not Path(path).is_relative_to(ROOT)]
    environment["PATH"] = os.pathsep.join([str(venv / "bin"), *paths])
    call(sys.executable, "-m", "venv", venv)
    if source == "lowest":
        (pins := place / "lowest.txt").write_text(lower_bounds())
        environment |= dict.fromkeys(("PIP_CONSTRAINT", "PIP_BUILD_CONSTRAINT"), str(pins))
    call("pip", "install", built(source), cwd=work, env=environment)
    call("chmod", "-R", "a-w", venv)
    if subprocess.run([*UNPRIVILEGED, "touch", venv / "x"], capture_output=True).returncode == 0:
        sys.exit("The environment could not be made read-only.")

    def use(*command: object, home: Path = place) -> None:
        call(*UNPRIVILEGED, *command, cwd=work, env=environment | {"HOME": str(home)})

    use("sil", "run", "leo-stationkeeping")
    run = work / "runs" / "leo-stationkeeping"
    summary = json.loads((run / "summary.json").read_text())
    if summary["simulated_s"] != 20 * 86400 or (run / "report.html").stat().st_size < 1e6:
        sys.exit(f"The run from the {source} is incomplete.")
    # With a home that is read-only too, there is nowhere to keep the compiled kernels.
    short = "leo-stationkeeping-improved", "--days=0.1", "--replayable", "--out=short"
    use("sil", "run", *short, home=venv)
    use("fsw", "replay", "short")
    use("fsw", "build", OWN_TASK, "--out", "damper.so")
    use("fsw-node", "--help")
    use("hil", "run", "leo-emulated", "--lockstep", "--seconds=60")
    use("python", "-c", "from sil.design import InTrackDesign")
    for program in ("sil", "fsw", "hil"):
        use(program, "--help")
    if source == "lowest":
        call("pytest", cwd=ROOT, env=environment | {"HOME": str(place)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sources", nargs="*", metavar="|".join(SOURCES))
    for source in parser.parse_args().sources or SOURCES:
        if source not in SOURCES:
            parser.error(f"there is no source {source}")
        start = time.perf_counter()
        with tempfile.TemporaryDirectory() as place:
            check(source, Path(place))
        print(f"{source}: works, read-only ({time.perf_counter() - start:.0f} s)", flush=True)


if __name__ == "__main__":
    main()
