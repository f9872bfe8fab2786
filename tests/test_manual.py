import re
import runpy
from pathlib import Path

import pytest

from fsw import declarations

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
INDEX = ROOT / "docs" / "README.md"
EQUATION_PAGES = [page for page in PAGES if "```math" in page.read_text()]
TASKS_WITHOUT_EQUATIONS = {
    "mode_manager",
    "orbit_broadcast",
    "phase_sequencer",
    *(f"{kind}_arbiter" for kind in ("attitude", "burn", "dipole", "thrust", "torque")),
}


def prose_of(page):
    return re.sub(r"(?ms)^```.*?^```$", "", page.read_text())


def links_of(page):
    """Each link or picture within the project, as its file and its anchor."""
    found = re.findall(r'(?:\]\(|src=")(?!http)([^)"#]*)#?([^)"]*)', prose_of(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def headings_of(page):
    return re.findall(r"(?m)^#+ (.*)", prose_of(page))


def test_the_reference_pages_are_current():
    for path, text in runpy.run_path(ROOT / "tools" / "write_reference.py")["pages"]().items():
        assert path.read_text() == text, "run tools/write_reference.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for linked, anchor in links_of(page):
        assert linked.exists()
        if anchor:
            headings = headings_of(linked)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_index_lists_every_page():
    listed = {linked for linked, _ in links_of(INDEX)}
    assert set(PAGES) - listed == {ROOT / "README.md", INDEX}


def test_every_task_type_has_its_equations():
    named = set(re.findall(r"`(\w+)`", "".join(map(prose_of, EQUATION_PAGES))))
    types = set(declarations.task_types())
    assert types >= TASKS_WITHOUT_EQUATIONS
    assert types - named - TASKS_WITHOUT_EQUATIONS == set()


def test_the_excerpts_of_the_examples_are_current():
    examples = "".join(path.read_text() for path in (ROOT / "examples").glob("*.py"))
    page = (ROOT / "docs" / "guides" / "extending.md").read_text()
    excerpts = re.findall(r"(?s)part of the example -->\n```python\n(.*?)```", page)
    assert [excerpt in examples for excerpt in excerpts] == [True, True]


def test_the_thrust_example_shows_thrust_cancelling_drag(capsys):
    runpy.run_path(ROOT / "examples" / "thrust_against_drag.py")
    drag, thrust = map(float, re.findall(r"([\d.]+) mN", capsys.readouterr().out))
    assert thrust == pytest.approx(drag, rel=0.03)


@pytest.mark.long
def test_the_alpha_example_shows_the_step_in_cycles_and_the_rise_in_xenon(capsys, monkeypatch):
    monkeypatch.setattr("sys.argv", ["alpha_sweep.py", "0.74", "0.75", "1"])
    runpy.run_path(ROOT / "examples" / "alpha_sweep.py")
    rows = [list(map(float, line.split())) for line in capsys.readouterr().out.splitlines()[1:]]
    # A week has seven days of drift and twelve burns.
    (_, below), (xenon, cycles), (most, _) = (
        (7 * row[1] + 12 * row[2], 7 * row[3] + 12 * row[4]) for row in rows
    )
    assert below / cycles >= 4
    assert most / xenon >= 1.5


@pytest.mark.long
def test_the_horizon_example_shows_that_the_sun_sets_the_limit(capsys, monkeypatch):
    monkeypatch.setattr("sys.argv", ["frozen_horizon.py", "40", "16"])
    runpy.run_path(ROOT / "examples" / "frozen_horizon.py")
    real, steady = (line.split() for line in capsys.readouterr().out.splitlines()[1:])
    assert float(real[2]) > float(steady[2]) > 0
    assert float(steady[3]) >= 99.5


def test_the_gains_example_shows_which_designs_keep_the_leaks_bound(capsys):
    runpy.run_path(ROOT / "examples" / "formation_gains.py")
    leaks = [float(line.split()[-1]) for line in capsys.readouterr().out.splitlines()[1:]]
    assert [leak <= 1e-3 for leak in leaks] == [False, True, False, True]


def test_the_core_example_prints_the_least_squares_torques(capsys):
    runpy.run_path(ROOT / "examples" / "drive_the_core.py")
    torques = [float(x) for x in capsys.readouterr().out.split("[")[1].strip("]\n").split()]
    assert torques == pytest.approx([-(2**0.5), -(0.5**0.5), 0, -(0.5**0.5)], abs=1e-7)
