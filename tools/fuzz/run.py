"""Fuzzes the project's Python parsers. docs/internals/fuzzing.md lists the targets."""

import argparse
import hashlib
import shlex
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from fuzzer import Target, check_all, find_targets, fuzz


def _arguments(words: Sequence[str], targets: Mapping[str, Target]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"Targets: {', '.join(targets)}")
    parser.add_argument("targets", nargs="*", metavar="TARGET", help="by default, all")
    extent = parser.add_mutually_exclusive_group()
    extent.add_argument("--seconds", type=float, metavar="S", help="for each target (default 5)")
    extent.add_argument("--cases", type=int, metavar="N", help="mutants for each target")
    extent.add_argument("--replay", type=Path, metavar="FILE", help="check one saved input")
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="default 1")
    arguments = parser.parse_args(words)
    for name in arguments.targets:
        if name not in targets:
            parser.error(f'there is no target "{name}". Choose from {", ".join(targets)}.')
    if not all(extent is None or extent >= 0 for extent in (arguments.seconds, arguments.cases)):
        parser.error("--seconds and --cases must be at least 0.")
    if arguments.replay and (len(arguments.targets) != 1 or not arguments.replay.is_file()):
        parser.error("--replay needs one target, and a file that exists.")
    if arguments.seconds is None and arguments.cases is None:
        arguments.seconds = 5.0
    return arguments


def _save(name: str, data: bytes) -> Path:
    path = Path(f"{name}-{hashlib.sha256(data).hexdigest()[:8]}.fuzz").absolute()
    path.write_bytes(data)
    return path


def main(words: Sequence[str], targets: Mapping[str, Target]) -> int:
    arguments = _arguments(words, targets)
    status = 0
    for name in arguments.targets or targets:
        if arguments.replay:
            outcome = check_all(targets[name], [arguments.replay.read_bytes()])
        else:
            outcome = fuzz(
                targets[name], seed=arguments.seed, cases=arguments.cases, seconds=arguments.seconds
            )
        if outcome.defect is None:
            print(f"{name}: no defect in {outcome.cases:,} cases", flush=True)
            continue
        status = 1
        path = shlex.quote(str(arguments.replay or _save(name, outcome.last_input)))
        print(f"{name}: case {outcome.cases:,} FAILS\n{outcome.defect.rstrip()}")
        print(f"Repeat it with: tools/venv python tools/fuzz/run.py {name} --replay {path}")
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:], find_targets()))
