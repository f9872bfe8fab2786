"""The core on AArch64 and on a Cortex-M7, under QEMU."""

import runpy

import pytest
from nodes import ROOT, cmake_build, command_gaps, needs, parameter_file, running

import sil

FLOWN = "leo-tumble"
ORBIT_DAYS = 0.0625
TOLERANCE = 1e-6
"""Of each actuator's limit. Only the maths libraries differ, in the last bit."""
M7_TOOLS = "cmake", "arm-none-eabi-g++", "arm-none-eabi-objdump"

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def on_the_host():
    return sil.run(FLOWN, days=ORBIT_DAYS, replayable=True)


def assert_flies_as(run, expected):
    assert run.stopped is None
    assert max(command_gaps(run, expected).values()) < TOLERANCE
    assert [event[:3] for event in run.events] == [event[:3] for event in expected.events]


@needs("cmake", "aarch64-linux-gnu-g++", "qemu-aarch64")
def test_an_orbit_on_aarch64_gives_the_hosts_commands(on_the_host, tmp_path):
    toolchain = ROOT / "tools" / "toolchains" / "aarch64.cmake"
    build = cmake_build(ROOT, tmp_path / "build", "--toolchain", toolchain)
    program = "qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", build / "fsw-node"
    with running(parameter_file(tmp_path, FLOWN), program=program) as node:
        run = sil.run(FLOWN, days=ORBIT_DAYS, replayable=True, node=node.address)
    assert_flies_as(run, on_the_host)


@pytest.fixture(scope="module")
def m7(tmp_path_factory):
    """The names of tools/cortex_m7/measure.py, and the program that it links."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(ROOT / "tools" / "cortex_m7")
        tool = runpy.run_path(ROOT / "tools" / "cortex_m7" / "measure.py")
    return tool, tool["build"](FLOWN, tmp_path_factory.mktemp("m7"))


@needs(*M7_TOOLS)
def test_on_a_cortex_m7_no_flight_call_can_recurse_or_reach_the_heap(m7):
    tool, program = m7
    functions = tool["stack"].disassemble(program)
    for call in ("sk_publish", "sk_step", "sk_read"):
        reached = tool["stack"].deepest(functions, call).reached
        assert not [name for name in reached if "alloc" in name or "operator new" in name]
    assert "stationkeep::GravityField::acceleration" in str(
        tool["stack"].deepest(functions, "sk_step").reached
    )
    with pytest.raises(ValueError, match=r"recursive|indirect"):
        tool["stack"].deepest(functions, "sk_start")  # Which promises no such thing.
    assert tool["sizes"](program)["flash"] < 1024 * 1024  # As most Cortex-M7 parts have.


@needs(*M7_TOOLS, "qemu-system-arm")
def test_an_orbit_on_a_cortex_m7_gives_the_hosts_commands_within_the_stack_bound(m7, on_the_host):
    tool, program = m7
    run, memory = tool["fly"](FLOWN, program)
    assert_flies_as(run, on_the_host)
    bound = tool["stack"].deepest(tool["stack"].disassemble(program), "sk_step").size
    # The deepest chain is that of the GPS error states, which this flight does not have.
    assert 0.4 * bound < memory["stack"] <= bound + 512  # The link's frames lie above sk_step.
    assert memory["growth"] == 0
