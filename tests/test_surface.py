"""The public surface may only grow. tools/surface.py explains the snapshot."""

import importlib
from pathlib import Path

import pytest

import sil


@pytest.fixture(scope="module")
def surface():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path(__file__).parents[1] / "tools")
        return importlib.import_module("surface")


@pytest.fixture(scope="module")
def recorded(surface):
    return surface.parsed(surface.SNAPSHOT.read_text(encoding="utf-8").splitlines())


@pytest.fixture(scope="module")
def current(surface):
    return surface.merged(surface.entries())


def test_nothing_public_was_removed_or_changed(surface, recorded, current):
    broken = surface.breaks(recorded, current)
    assert not broken, "\n".join(broken)


def test_all_that_is_public_is_recorded(surface, recorded, current):
    new = surface.additions(recorded, current)
    assert not new, "\n".join([f"Record what is new with: {surface.COMMAND}", *new])


def test_a_changed_function_is_noticed(surface, recorded, monkeypatch):
    def run(name, *, days=1, seed=None, settings=None, replayable=False, out=None, node, overwrite):
        pass

    monkeypatch.setattr(sil, "run", run, raising=False)
    found = importlib.import_module("surface_entries").python_names()
    broken = surface.breaks(recorded, surface.merged(found))
    assert [line for line in broken if line.startswith("python sil.run ")] == [
        'python sil.run > days no longer has "default None".',
        "python sil.run > name is new and required.",
        "python sil.run > node has become required.",
        'python sil.run > node no longer has "default None".',
        "python sil.run > overwrite has become required.",
        'python sil.run > overwrite no longer has "default False".',
        "python sil.run > scenario is gone.",
    ]


BEFORE = ["task a", "task a > parameter gain | position 0 | required"]


@pytest.mark.parametrize(
    ("after", "cause"),
    [
        (BEFORE[:1], "task a > parameter gain is gone."),
        (
            ["task a", "task a > parameter gain | position 1 | required"],
            'task a > parameter gain no longer has "position 0".',
        ),
        ([*BEFORE, "task a > port fix | required"], "task a > port fix is new and required."),
    ],
)
def test_a_breaking_change_is_never_recorded(surface, tmp_path, capsys, after, cause):
    snapshot = tmp_path / "surface.txt"
    snapshot.write_text("\n".join(BEFORE))
    assert surface.record(snapshot, surface.parsed(after)) == 1
    assert capsys.readouterr().out.splitlines()[:-1] == [cause]
    assert snapshot.read_text().splitlines() == BEFORE


@pytest.mark.parametrize(
    "after",
    [
        ["task a", "task a > parameter gain | default 1 | position 0"],
        [*BEFORE, "task a > port fix"],
        [*BEFORE, "task b", "task b > port fix | required"],
    ],
)
def test_an_addition_is_recorded_and_then_binds(surface, tmp_path, after):
    snapshot = tmp_path / "surface.txt"
    snapshot.write_text("\n".join(BEFORE))
    assert surface.additions(surface.parsed(BEFORE), surface.parsed(after))
    assert surface.record(snapshot, surface.parsed(after)) == 0
    lines = snapshot.read_text().splitlines()
    assert lines == sorted({*BEFORE, *after})
    assert not surface.additions(surface.parsed(lines), surface.parsed(after))
    assert surface.breaks(surface.parsed(lines), surface.parsed(BEFORE))
