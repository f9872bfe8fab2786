"""Runs the manual's commands, each page in a folder that holds only a copy of `examples`.

    tools/venv python tools/run_manual.py [PAGE ...]

A block whose first line is a comment with a file's name is written to that file. Other `sh` and
`python` blocks are run, unless `<!-- not run: REASON -->` is on the line before. A command that
ends in `# Exits with N` must do so.
"""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"(?ms)^(<!-- not run: [^\n]+ -->\n)?```(\w*)\n(.*?)^```$")
FILE_NAME = re.compile(r"(?:#|//) (\S+\.(?:py|toml|cpp))\n")
PAGE_TIMEOUT_S = 900


def script_of(page: Path) -> str:
    steps = []
    for is_skipped, language, text in BLOCK.findall(page.read_text()):
        if is_skipped:
            continue
        if named := FILE_NAME.match(text):
            steps.append(f"cat > {named[1]} <<'END_OF_BLOCK'\n{text}END_OF_BLOCK")
        elif language == "python":
            steps.append(f"python - <<'END_OF_BLOCK'\n{text}END_OF_BLOCK")
        elif language == "sh":
            # The project's own tests have a step of their own.
            text = text.replace("tools/venv pytest\n", "").replace("tools/venv ", "")
            steps.append(re.sub(r"(?m)^(.+?) +# Exits with (\d+)$", r"exits_with \2 \1", text))
    return "\n".join(steps)


def failure_of(page: Path) -> str:
    """Empty if every command did as the page says."""
    preamble = 'set -ex\nexits_with() { s=0; "${@:2}" || s=$?; test $s = "$1"; }\n'
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as output:
        shutil.copytree(ROOT / "examples", Path(folder, "examples"))
        shell = subprocess.Popen(
            ["bash", "-c", preamble + script_of(page)],
            cwd=folder,
            env=os.environ | {"PATH": path},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
        with suppress(subprocess.TimeoutExpired):
            shell.wait(PAGE_TIMEOUT_S)
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)  # Also whatever it left in the background.
        output.seek(0)
        return f"exit status {shell.returncode}\n{output.read()[-4000:]}" if shell.wait() else ""


def main() -> int:
    manual = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    pages = list(map(Path, sys.argv[1:])) or manual
    pages, failed = list(filter(script_of, pages)), 0
    with ThreadPoolExecutor(min(len(os.sched_getaffinity(0)), 4)) as pool:
        for page, failure in zip(pages, pool.map(failure_of, pages), strict=True):
            print(f"{os.path.relpath(page, ROOT)}: {failure or 'passed'}", flush=True)
            failed += bool(failure)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
