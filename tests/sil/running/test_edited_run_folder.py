"""A run folder whose checksums and syntax are right, and whose content is not."""

import json
from copy import deepcopy
from functools import reduce
from operator import getitem

import numpy as np
import pytest

import fsw
import sil
from fsw.log import LogWriter


@pytest.fixture(scope="module")
def minute():
    return sil.run("leo-stationkeeping", days=60 / 86400, replayable=True)


def with_value(data, keys, value):
    changed = deepcopy(data)
    reduce(getitem, keys[:-1], changed)[keys[-1]] = value
    return changed


def stored(folder, log, *, about=None, **rows):
    writer = LogWriter(folder / "flight.log", about or log.about, log.topics)
    writer.append({name: own.tobytes() for name, own in (log.read(log.topics) | rows).items()})
    writer.finish({})
    writer.close()
    return sil.Run(folder)


@pytest.mark.parametrize(
    ("keys", "value", "complaint"),
    [
        (["epoch_ns"], "soon", "about.epoch_ns cannot be 'soon'"),
        (["frame_period_ns"], 2**62, "not the one that its tasks have"),
        (["tasks", 0, "period_s"], np.nan, r"tasks\[0\].period_s cannot be nan"),
        (["tasks", 0, "parameters", "gate"], None, "gate cannot be None"),
        (["tasks", 0, "parameters", "gate"], [[1], [1, 2]], "differ in length"),
    ],
)
def test_a_header_that_describes_no_core_is_not_replayed(minute, tmp_path, keys, value, complaint):
    stored(tmp_path, minute.log, about=with_value(minute.log.about, keys, value))
    with pytest.raises(fsw.LogError, match=complaint):
        fsw.replay(tmp_path)


def test_a_wild_frame_number_is_refused_before_it_sizes_the_queues(minute, tmp_path):
    rows = minute.log.topic("mode")
    rows["frame"][-1] = 2**40
    stored(tmp_path, minute.log, mode=rows)
    with pytest.raises(fsw.LogError, match="batch 1 spans 1,099,511,627,777 frames"):
        fsw.replay(tmp_path)


@pytest.mark.parametrize("code", [-1, 10_000])
def test_an_event_of_no_listed_kind_is_refused(minute, tmp_path, code):
    rows = minute.log.topic("events")
    rows["code"][0] = code
    with pytest.raises(fsw.LogError, match="a code that the header does not list"):
        _ = stored(tmp_path, minute.log, events=rows).events


def test_an_event_kind_without_its_keys_is_refused(minute, tmp_path):
    about = with_value(minute.log.about, ["event_kinds", 0], {})
    with pytest.raises(fsw.LogError, match=r"event_kinds\[0\].task is missing"):
        _ = stored(tmp_path, minute.log, about=about).events


@pytest.mark.parametrize(
    ("keys", "value", "complaint"),
    [
        (["passed"], "false", "passed cannot be 'false'"),
        (["stopped"], {"time_s": 1}, "stopped.time_utc is missing"),
        (["requirements", 0, "min"], "x", r"requirements\[0\].min cannot be 'x'"),
        (["requirements", 1, "max"], None, "neither a min nor a max"),
    ],
)
def test_a_summary_of_another_shape_is_refused(minute, tmp_path, keys, value, complaint):
    (tmp_path / "summary.json").write_text(json.dumps(with_value(minute.summary, keys, value)))
    with pytest.raises(sil.InputError, match=complaint):
        _ = stored(tmp_path, minute.log).passed


def test_a_summary_that_is_nested_too_deeply_is_refused(minute, tmp_path):
    (tmp_path / "summary.json").write_text("[" * 100_000)
    with pytest.raises(sil.InputError, match="cannot be read"):
        _ = stored(tmp_path, minute.log).summary
