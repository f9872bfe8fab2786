"""Adds what is new in the public surface to the snapshot that tests/test_surface.py checks.

    tools/venv python tools/surface.py

It never removes a line. A line names a subject and lists its traits, as in

    python sil.run > days | by name | default None

A later version must keep every subject with all its traits. The one exception is the trait
"required", which a subject may lose. A new subject may have it only if its owner, the part before
the last ">", is new too.
"""

import sys
from collections import defaultdict
from pathlib import Path

from surface_entries import REQUIRED, entries

SNAPSHOT = Path(__file__).resolve().parents[1] / "tests" / "surface.txt"
COMMAND = "tools/venv python tools/surface.py"


def merged(found):
    """The traits of each subject. It is required only if all of its entries say so."""
    surface, optional = defaultdict(set), set()
    for subject, *traits in found:
        surface[subject].update(traits)
        if REQUIRED not in traits:
            optional.add(subject)
    return {s: traits - {REQUIRED} if s in optional else traits for s, traits in surface.items()}


def parsed(lines):
    return merged(line.split(" | ") for line in lines)


def breaks(recorded, current):
    """A sentence for each change that would break a program written against the snapshot."""
    found = [f"{subject} is gone." for subject in recorded.keys() - current.keys()]
    for subject, traits in current.items():
        if subject in recorded:
            lost = recorded[subject] - traits - {REQUIRED}
            found += [f'{subject} no longer has "{trait}".' for trait in lost]
            if REQUIRED in traits - recorded[subject]:
                found.append(f"{subject} has become required.")
        elif REQUIRED in traits and subject.rpartition(" > ")[0] in recorded:
            found.append(f"{subject} is new and required.")
    return sorted(found)


def additions(recorded, current):
    """The lines that the snapshot lacks."""
    return sorted(
        " | ".join([subject, *sorted(traits)])
        for subject, traits in current.items()
        if traits != recorded.get(subject)
    )


def record(snapshot, current):
    """Returns the exit status."""
    lines = snapshot.read_text(encoding="utf-8").splitlines()
    if broken := breaks(parsed(lines), current):
        print(*broken, "The surface may only grow, so nothing was recorded.", sep="\n")
        return 1
    new = additions(parsed(lines), current)
    snapshot.write_text("".join(f"{line}\n" for line in sorted({*lines, *new})), encoding="utf-8")
    print(f"Added {len(new)} lines to {snapshot}.")
    return 0


if __name__ == "__main__":
    sys.exit(record(SNAPSHOT, merged(entries())))
