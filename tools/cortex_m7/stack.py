"""The deepest stack below a function, from a Thumb program's disassembly, libraries included.

A function's frame is the sum of everything that it ever pushes or reserves, so the result is a
bound. The only indirect calls in flight are to a task, a command or the host's clock.
"""

import re
import subprocess
from functools import cache
from pathlib import Path
from typing import NamedTuple

_HEADING = re.compile(r"([0-9a-f]+) <(.+)>:")
_BRANCH = re.compile(r"(?:b|cbn?z)\w*(?:\.[nw])?\t(?:\w+, )?([0-9a-f]+) <")
_INDIRECT = re.compile(r"bl?x\w*\t(?:r\d+|ip|sl|fp)")
_PUSH = re.compile(r"(?:v?push\w*(?:\.w)?\t|v?stmdb\w*\tsp!, )\{(.*)\}")
_RESERVE = re.compile(r"sub\w*(?:\.w)?\tsp, (?:sp, )?#(\d+)|\[sp, #-(\d+)\]!")
_UNBOUNDED = re.compile(r"sub\w*(?:\.w)?\tsp, (?:sp, )?[a-z]\w*$")
_HANDOVER = r"stationkeep::\S*::(?:stop|take_charge)\(long long\)"
_COMMAND = r"stationkeep::CommandHandler<.*>::(?:act|arguments)\("
_DISPATCH = {
    r"stationkeep::(?:Executive::put_in_charge|PhaseSequencerTask::|CommandHandler<.*PhaseSeq)": (
        _HANDOVER
    ),
    r"stationkeep::DeclaredCommand::handle": _COMMAND,
    r"stationkeep::(?:Executive|Commander|Core)::|sk_step": (
        rf"stationkeep::(?:\w*Task|(?:OrbitTask|PriorityArbiter)<.*>)::(?:step|tune)\(|{_HANDOVER}|{_COMMAND}"
    ),
}
"""The functions that make indirect calls, and what each may call. The first match counts."""


class Function(NamedTuple):
    name: str
    code: list[str]


class Chain(NamedTuple):
    """The deepest chain of calls, and every function that any chain reaches."""

    size: int
    names: tuple[str, ...]
    reached: frozenset[str]


def disassemble(program: Path) -> dict[int, Function]:
    """By address."""
    command = ["arm-none-eabi-objdump", "-d", "-C", "--no-show-raw-insn", program]
    functions: dict[int, Function] = {}
    code: list[str] = []
    for line in subprocess.check_output(command, text=True).splitlines():
        if heading := _HEADING.fullmatch(line):
            code = []
            functions[int(heading[1], 16)] = Function(heading[2], code)
        else:
            code.append(line.partition("\t")[2])
    return functions


def _bytes_of(registers: str) -> int:
    size = 0
    for entry in registers.split(", "):
        first, _, last = entry.partition("-")
        count = int(last[1:]) - int(first[1:]) + 1 if last else 1
        size += count * (8 if first.startswith("d") else 4)
    return size


def frame_size(function: Function) -> int:
    size = 0
    for line in function.code:
        if _UNBOUNDED.match(line):
            raise ValueError(f"{function.name} has a frame of varying size")
        if pushed := _PUSH.match(line):
            size += _bytes_of(pushed[1])
        elif reserved := _RESERVE.search(line):
            size += int(reserved[1] or reserved[2])
    return size


def deepest(functions: dict[int, Function], root: str) -> Chain:
    """Raises `ValueError` for recursion, or a call whose target is not known."""
    starts = sorted(functions)
    open_calls: list[int] = []

    @cache
    def holder(address: int) -> int:
        return max(start for start in starts if start <= address)

    @cache
    def below(start: int) -> Chain:
        function = functions[start]
        if start in open_calls:
            raise ValueError(f"{function.name} is recursive")
        targets = {int(found[1], 16) for line in function.code if (found := _BRANCH.match(line))}
        if any(line.startswith(f"bl\t{start:x} ") for line in function.code):
            raise ValueError(f"{function.name} is recursive")
        callees = set(map(holder, targets)) - {start}
        if any(map(_INDIRECT.match, function.code)):
            called = next((_DISPATCH[key] for key in _DISPATCH if re.match(key, function.name)), "")
            if not called:
                raise ValueError(f"{function.name} makes an indirect call")
            callees |= {one for one in starts if re.match(called, functions[one].name)}
        open_calls.append(start)
        chains = [below(callee) for callee in callees]
        open_calls.pop()
        worst = max(chains, key=lambda chain: chain.size, default=Chain(0, (), frozenset()))
        reached = frozenset([function.name]).union(*(chain.reached for chain in chains))
        return Chain(frame_size(function) + worst.size, (function.name, *worst.names), reached)

    return below(next(start for start in starts if functions[start].name == root))
