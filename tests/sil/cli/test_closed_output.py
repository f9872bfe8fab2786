"""Output that nobody reads any more is dropped quietly, and changes no verdict."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from flights import BARE

import sil

CAPTURE = b"$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\r\n"


def unread(program, *arguments, closed=("stdout",), **options):
    """The status and the standard error of a command whose reader has left."""
    reader, writer = os.pipe()
    os.close(reader)
    streams = {"stderr": subprocess.PIPE} | dict.fromkeys(closed, writer)
    words = [Path(sys.executable).with_name(program), *arguments]
    done = subprocess.run(words, timeout=300, **streams, **options)
    os.close(writer)
    return done.returncode, done.stderr


@pytest.mark.parametrize(
    "words",
    [
        "sil --help",
        "fsw replay --help",
        "hil list",
        "sil schema",
        "sil show leo-stationkeeping",
        "sil parameters leo-stationkeeping --out /dev/fd/1 --overwrite",
    ],
)
def test_a_command_ends_quietly(words):
    assert unread(*words.split()) == (0, b"")


@pytest.mark.parametrize(("limit", "status"), [("min", 0), ("max", 1)])
def test_a_run_writes_its_folder_and_keeps_its_verdict(tmp_path, limit, status):
    flags = "--set", f"requirements.height_min_km.{limit}=1", "--out", tmp_path
    assert unread("sil", "run", BARE, *flags, closed=("stdout", "stderr"))[0] == status
    assert sil.Run(tmp_path).passed == (status == 0)
    assert (tmp_path / "report.html").exists()


def test_a_refusal_is_still_2():
    assert unread("sil", "run", "nothing", closed=("stdout", "stderr"))[0] == 2
    assert unread("sil", "--nothing", closed=("stdout", "stderr"))[0] == 2


def test_descriptors_that_were_closed_from_the_start_are_no_error(tmp_path):
    closing = {"preexec_fn": lambda: os.closerange(0, 3)}
    assert unread("sil", "run", BARE, "--out", tmp_path, **closing)[0] == 0
    assert sil.Run(tmp_path).log.damage is None


def test_an_endless_stream_is_not_decoded_for_nobody():
    reader, writer = os.pipe()
    os.write(writer, CAPTURE * 10)
    assert unread("hil", "decode", "-", "--protocol", "nmea", stdin=reader) == (141, b"")
    os.close(reader)
    os.close(writer)


def test_a_full_disk_is_still_an_error():
    with Path("/dev/full").open("w") as full:
        done = unread("sil", "list", closed=(), stdout=full)
    assert done == (3, b"A file failed: No space left on device.\n")
