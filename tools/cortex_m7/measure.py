"""Link a scenario's core for a Cortex-M7, fly it under QEMU, and print its flash, RAM and stack.

tools/venv python tools/cortex_m7/measure.py [SCENARIO]

It needs Debian's gcc-arm-none-eabi, libstdc++-arm-none-eabi-newlib and qemu-system-arm.
"""

import os
import re
import subprocess
import sys
import sysconfig
import tempfile
import tty
from pathlib import Path

import stack

import sil
from sil.loading.loader import load
from sil.running.launch import node_parameters

HERE = Path(__file__).resolve().parent
ORBIT_DAYS = 0.0625


def build(scenario: str, folder: Path) -> Path:
    parameters = folder / "node.parameters"
    parameters.write_text(node_parameters(load(scenario)), encoding="utf-8")
    options = [
        f"-DPARAMETER_FILE={parameters}",
        f"-DCMAKE_PREFIX_PATH={sysconfig.get_path('purelib')}",
    ]
    options += ["--toolchain", HERE.parent / "toolchains" / "cortex-m7.cmake"]
    options += ["-DCMAKE_COMPILE_WARNING_AS_ERROR=ON"]
    subprocess.check_output(["cmake", "-S", HERE, "-B", folder, *options])
    subprocess.check_output(["cmake", "--build", folder, "--parallel", "2"])
    return folder / "node.elf"


def sizes(program: Path) -> dict[str, int]:
    """In bytes. The parameter file's text is counted apart from the code."""
    report = subprocess.check_output(["arm-none-eabi-size", program], text=True)
    text, data, zeroed = map(int, report.splitlines()[1].split()[:3])
    parameters = program.with_name("node.parameters").stat().st_size
    return {"flash": text + data - parameters, "parameters": parameters, "static": data + zeroed}


def fly(scenario: str, program: Path) -> tuple[sil.Run, dict[str, int]]:
    """An orbit over a serial line, and what the program says of its memory."""
    near_end, far_end = os.openpty()
    tty.setraw(far_end)
    command = ["qemu-system-arm", "-M", "mps2-an500", "-semihosting", "-kernel", program]
    command += ["-display", "none", "-serial", "null", "-monitor", "none", "-nic", "none"]
    with subprocess.Popen(
        command, stdin=near_end, stdout=near_end, stderr=subprocess.PIPE, text=True
    ) as board:
        try:
            run = sil.run(scenario, days=ORBIT_DAYS, replayable=True, node=os.ttyname(far_end))
            last_line = board.communicate(timeout=10)[1].splitlines()[-1]
        finally:
            board.kill()
            os.close(near_end)
            os.close(far_end)
    return run, {name: int(size) for name, size in re.findall(r"(\w+) (\d+)", last_line)}


def main(scenario: str = "leo-stationkeeping") -> None:
    with tempfile.TemporaryDirectory() as folder:
        program = build(scenario, Path(folder))
        chain = stack.deepest(stack.disassemble(program), "sk_step")
        memory = sizes(program) | fly(scenario, program)[1] | {"bound": chain.size}
    meanings = {
        "flash": "Flash: the core with every task type, the link, and the C and C++ libraries",
        "parameters": "Flash: the parameter file",
        "static": "RAM: static data",
        "link": "  of which the link's buffers",
        "heap": "RAM: heap, all taken at start-up",
        "growth": "RAM: heap taken in flight",
        "bound": "Stack: bound for sk_step",
        "stack": "Stack: deepest seen in the orbit, the link's frames included",
    }
    for key, meaning in meanings.items():
        print(f"{memory[key]:8,} bytes  {meaning}")
    print("The deepest chain:", " > ".join(name.partition("(")[0] for name in chain.names))


if __name__ == "__main__":
    main(*sys.argv[1:])
