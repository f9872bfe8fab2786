"""A folder that another run is using, or that someone else has filled with links and pipes."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from flights import BARE, command

import fsw
import hil
import sil
from fsw.support.opening import appending
from sil.files.run_folder import write_whole, writing_whole
from sil.files.textfile import read_text, write_new

BUSY = "another run or campaign is writing there"
CAMPAIGN = "campaign", BARE, "--runs", "1", "--jobs", "1"
PAUSING_IN_THE_REPORT = f"""
import sys, sil, sil.reports.report as report

def render(run):
    print(flush=True)
    sys.stdin.readline()
    return "the first run's"

report.render = render
sil.run({BARE!r}, seed=5, out=sys.argv[1], overwrite=True)
"""


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def first(tmp_path):
    """A run that is writing its report into `tmp_path`."""
    words, pipe = [sys.executable, "-Pc", PAUSING_IN_THE_REPORT, tmp_path], subprocess.PIPE
    with subprocess.Popen(words, stdin=pipe, stdout=pipe) as process:
        assert process.stdout.readline()
        yield process


def test_nothing_enters_a_folder_until_its_run_has_ended(first, tmp_path):
    before, flags = contents(tmp_path), ("--out", tmp_path, "--overwrite")
    assert BUSY in command("sil", "run", BARE, *flags, status=2).stderr
    assert BUSY in command("sil", *CAMPAIGN, *flags, status=2).stderr
    assert BUSY in command("hil", "run", "leo-emulated", "--seconds", 1, *flags, status=2).stderr
    with pytest.raises(sil.InputError, match=BUSY):
        sil.run(BARE, out=tmp_path, overwrite=True)
    with pytest.raises(sil.InputError, match=BUSY):
        hil.run("leo-emulated", seconds=1, out=tmp_path, overwrite=True)
    assert contents(tmp_path) == before
    first.communicate()
    assert sil.Run(tmp_path).summary["seed"] == 5
    assert len(contents(tmp_path)) == 4, "the lock leaves no file"


def test_a_killed_run_leaves_its_folder_free(first, tmp_path):
    first.kill()
    first.wait()
    (tmp_path / "report.html.0123abcd.partial").touch()
    assert sil.run(BARE, out=tmp_path, overwrite=True).passed
    assert not list(tmp_path.glob("*.partial"))


PLANTS = {
    "symbolic": lambda path, outside: path.symlink_to(outside / "precious"),
    "dangling": lambda path, outside: path.symlink_to(outside / "absent"),
    "hard": lambda path, outside: path.hardlink_to(outside / "precious"),
    "pipe": lambda path, outside: os.mkfifo(path),
}


@pytest.fixture(params=PLANTS)
def planted(request, tmp_path):
    """Makes a folder with a trap under each name, and checks that nothing outside it changes."""
    outside, folder = tmp_path / "outside", tmp_path / "run"
    outside.mkdir()
    folder.mkdir()
    (outside / "precious").write_text("precious")

    def plant(*names):
        for name in (*names, *(f"{name}.partial" for name in names)):
            PLANTS[request.param](folder / name, outside)
        return folder

    yield plant
    assert contents(outside) == {"precious": b"precious"}


def test_a_bench_and_its_run_write_nothing_outside(planted):
    names = "scenario.toml", "flight.log", "summary.json", "report.html", "bench.resolved.toml"
    folder = planted(*names, "port-gps.rx.bin")
    hil.run("leo-emulated", seconds=2, lockstep=True, out=folder, overwrite=True)
    assert sil.Run(folder).stopped is None
    assert all((folder / name).stat().st_nlink == 1 for name in names)


def test_each_way_of_writing_replaces_the_link(planted):
    folder = planted("report.html", "forecast.opm")
    write_whole(folder / "report.html", "new")
    write_new(folder / "forecast.opm", "new", overwrite=True)
    assert (folder / "report.html").read_text() == (folder / "forecast.opm").read_text() == "new"
    if not (lock := planted("lock") / "lock").is_fifo():
        with appending(lock) as file:
            file.write(b"new")


def test_a_campaign_writes_nothing_outside(planted):
    folder = planted("journal.jsonl", "runs.csv", "repeat.txt", "scenario.toml", "report.html")
    command("sil", *CAMPAIGN, "--out", folder, "--overwrite")


def test_a_linked_journal_is_resumed_from_a_copy_and_without_its_bad_lines(tmp_path):
    command("sil", *CAMPAIGN, "--out", tmp_path / "run")
    journal = tmp_path / "run" / "journal.jsonl"
    heading, line = journal.read_text().splitlines()
    deep = json.dumps(json.loads(line) | {"run": 2, "values": {"a": "DEEP"}})
    text = "\n".join([heading, line, deep.replace('"DEEP"', "[" * 600 + "]" * 600)])
    journal.write_text(text)
    (tmp_path / "backup").hardlink_to(journal)
    done = command("sil", *CAMPAIGN, "--runs", 2, "--out", tmp_path / "run")
    assert "1 of 2 runs are done" in done.stderr
    assert (tmp_path / "backup").read_text() == text


def test_two_writers_of_one_file_do_not_mix_and_keep_the_umask(tmp_path):
    path, umask = tmp_path / ("n" * 255), os.umask(0o027)
    try:
        with writing_whole(path) as slow:
            slow.write("slow, and whole")
            write_whole(path, "quick")
    finally:
        os.umask(umask)
    assert contents(tmp_path) == {path.name: b"slow, and whole"}
    assert path.stat().st_mode & 0o777 == 0o640


def test_a_stream_that_the_user_names_is_used_as_it_is(tmp_path):
    reader, writer = os.pipe()
    write_new(Path(f"/dev/fd/{writer}"), "through", overwrite=True)
    os.close(writer)
    assert read_text(Path(f"/dev/fd/{reader}"), 100) == "through"
    os.close(reader)

    os.mkfifo(named := tmp_path / "pipe")
    with open(os.open(named, os.O_RDONLY | os.O_NONBLOCK)) as pipe:  # noqa: PTH123
        write_new(named, "through", overwrite=True)
        assert pipe.read() == "through"


@pytest.mark.parametrize("make", [os.mkfifo, lambda path: path.symlink_to("/dev/zero")])
def test_a_pipe_or_a_device_is_not_read_as_a_runs_file(make, tmp_path):
    for name in ("scenario.toml", "summary.json", "journal.jsonl", "other.log"):
        make(tmp_path / name)
    with pytest.raises(sil.InputError, match="would replace your scenario"):
        sil.run(BARE, out=tmp_path, overwrite=True)
    with pytest.raises(sil.InputError, match="it is a pipe"):
        sil.run(tmp_path / "scenario.toml")
    with pytest.raises(fsw.LogError, match="it is a pipe"):
        fsw.replay(tmp_path / "other.log")
    (tmp_path / "flight.log").touch()
    with pytest.raises(sil.InputError, match="it is a pipe"):
        _ = sil.Run(tmp_path).summary
    assert "it is a pipe" in command("sil", *CAMPAIGN, "--out", tmp_path, status=2).stderr
