"""Only a replay runs the code that a run folder names, and it says so first."""

import shutil
from pathlib import Path

import pytest
from flights import command

import sil

OWN, RAN = Path(__file__).parent, "The task's file has run."


@pytest.fixture(scope="module")
def theirs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("theirs")
    code = Path(shutil.copy(OWN / "tasks.py", folder))
    settings = {"tasks.damper.code_file": code}
    sil.run(OWN / "spinning.toml", settings=settings, replayable=True, out=folder)
    code.write_text(f"{code.read_text()}\nimport sys\nprint({RAN!r}, file=sys.stderr)\n")
    return folder


@pytest.mark.parametrize("verb", ["replay", "profile"])
def test_the_file_is_named_before_it_runs(theirs, verb):
    assert command("fsw", verb, theirs).stderr.splitlines() == [
        f"Running the Python file '{theirs / 'tasks.py'}', which {theirs / 'flight.log'} names.",
        RAN,
    ]


def test_a_file_that_is_replaced_is_neither_named_nor_run(theirs):
    own = f"tasks.damper.code_file={OWN / 'tasks.py'}"
    assert command("fsw", "replay", theirs, "--set", own).stderr == ""


def test_reading_a_run_runs_none_of_its_code(theirs, tmp_path, capsys):
    sil.Run(theirs).report(tmp_path / "report.html")
    errors = [
        capsys.readouterr().err,
        command("sil", "compare", theirs, theirs, "--out", tmp_path / "page.html").stderr,
        command("sil", "export", theirs, "--format", "csv", "--out", tmp_path / "csv").stderr,
        command("sil", "forecast", theirs, "--out", tmp_path / "forecast", status=2).stderr,
    ]
    assert RAN not in "".join(errors)
