import zlib

import msgpack
import numpy as np
import pytest

from fsw import FlightLog, LogError
from fsw.declarations import TIME, Field, Record
from fsw.log import LogWriter

TOPIC = Record("Sample", "A sample.", False, (TIME, Field("field_T", "T", "body", "Field", 3)))
ROWS = np.array(
    [(n, [n, n + 0.5, -n]) for n in range(6)], [("time_ns", "<i8"), ("field_T", "<f8", 3)]
)


@pytest.fixture
def log(tmp_path):
    """A path to a log of three batches, and its size after the header and after each."""
    path = tmp_path / "flight.log"
    writer = LogWriter(path, {"seed": 7}, {"samples": TOPIC, "silent": TOPIC})
    sizes = [path.stat().st_size]
    for batch in np.split(ROWS, 3):
        writer.append({"samples": batch.tobytes()})
        sizes.append(path.stat().st_size)
    writer.finish({"simulated_s": 6})
    writer.close()
    return path, sizes


def test_topics_load_as_arrays_with_their_declarations(log):
    opened = FlightLog(log[0])
    assert np.array_equal(opened.topic("samples"), ROWS)
    assert len(opened.topic("silent")) == 0
    assert opened.topics["samples"] == TOPIC
    assert (opened.about, opened.ending, opened.damage) == ({"seed": 7}, {"simulated_s": 6}, None)


def test_plain_msgpack_and_zlib_read_it(log):
    with log[0].open("rb") as file:
        signature, *frames = msgpack.Unpacker(file)
    assert signature == ["stationkeep-log", 1]
    assert all(zlib.crc32(body) == checksum for checksum, body in frames)
    kinds = [msgpack.unpackb(body)[0] for _, body in frames]
    assert kinds == ["header", "batch", "batch", "batch", "end"]


def test_cut_at_any_byte_it_opens_up_to_its_last_whole_batch(log):
    path, sizes = log
    data = path.read_bytes()
    for length in range(len(data)):
        path.write_bytes(data[:length])
        if length < sizes[0]:
            with pytest.raises(LogError, match=str(path)):
                FlightLog(path)
        else:
            opened = FlightLog(path)
            whole = sum(size <= length for size in sizes[1:])
            assert np.array_equal(opened.topic("samples"), ROWS[: 2 * whole])
            assert f"ends after batch {whole}" in opened.damage


@pytest.mark.parametrize("mask", [0x01, 0x10, 0xFF])
def test_any_changed_byte_ends_the_log_before_its_batch(log, mask):
    path, sizes = log
    data = path.read_bytes()
    for place in range(sizes[1], sizes[2]):
        path.write_bytes(data[:place] + bytes([data[place] ^ mask]) + data[place + 1 :])
        opened = FlightLog(path)
        assert np.array_equal(opened.topic("samples"), ROWS[:2])
        assert f" {sizes[1]} " in opened.damage


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"t_s,x_m\n0,1\n", "not a Stationkeep flight log"),
        (msgpack.packb(["stationkeep-log", 2]), "has format 2, and this version reads 1"),
    ],
)
def test_another_kind_of_file_is_refused(tmp_path, content, complaint):
    (tmp_path / "other").write_bytes(content)
    with pytest.raises(LogError, match=complaint):
        FlightLog(tmp_path / "other")


def test_a_misspelt_topic_gets_a_suggestion(log):
    with pytest.raises(LogError, match='Did you mean "samples"'):
        FlightLog(log[0]).topic("sample")


def test_a_log_is_never_overwritten(log):
    with pytest.raises(FileExistsError):
        LogWriter(log[0], {}, {})


@pytest.mark.parametrize(
    ("about", "fields", "complaint"),
    [
        ([], (TIME,), r"header.about cannot be \[\]"),
        ({}, (TIME._replace(columns=-1),), r"fields\[0\].columns cannot be -1"),
        ({}, (TIME, TIME), "lack names of their own"),
        ({}, (), "rows of 0 bytes"),
    ],
)
def test_a_header_that_describes_no_array_is_refused(tmp_path, about, fields, complaint):
    LogWriter(tmp_path / "flight.log", about, {"samples": TOPIC._replace(fields=fields)}).close()
    with pytest.raises(LogError, match=complaint):
        FlightLog(tmp_path / "flight.log")


@pytest.mark.parametrize("batch", [{"samples": "x" * 32}, {"other": b""}, None])
def test_a_sound_frame_that_holds_no_rows_ends_the_log(tmp_path, batch):
    writer = LogWriter(tmp_path / "flight.log", {}, {"samples": TOPIC})
    writer.append({"samples": ROWS.tobytes()})
    writer.append(batch)
    writer.finish({})
    writer.close()
    opened = FlightLog(tmp_path / "flight.log")
    assert np.array_equal(opened.topic("samples"), ROWS)
    assert "ends after batch 1" in opened.damage
