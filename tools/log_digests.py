"""Shows that a change left every shipped scenario's messages as they were, byte for byte.

    tools/venv python tools/log_digests.py before.json            # On the old commit
    tools/venv python tools/log_digests.py before.json --compare  # On the new one

By default each scenario flies for a day, and every message of the core is logged. With --whole it
flies to its end, with its own telemetry. Both commits must be flown on one machine.
"""

import argparse
import hashlib
import json
import sys
from pathlib import Path

import sil

MISSIONS = Path(sil.__file__).parent / "scenario" / "missions"


def digests(name, is_whole):
    run = sil.run(name) if is_whole else sil.run(name, days=1, replayable=True)
    hashes = {topic: hashlib.sha256() for topic in run.log.topics}
    for batch in run.log.batches():
        for topic, rows in batch.items():
            hashes[topic].update(rows)
    # An event's code is its place in the core's list, which moves when a task gains an event.
    named = [(event.t_s, event.task, event.name, event.value) for event in run.events]
    hashes["events, by name"] = hashlib.sha256(repr(named).encode())
    found = {topic: digest.hexdigest()[:16] for topic, digest in hashes.items()}
    return found | {f"metric {metric}": repr(value) for metric, value in run.metrics.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path, help="where the digests are kept")
    parser.add_argument("scenarios", nargs="*", help="by default, all of them")
    parser.add_argument("--compare", action="store_true", help="read the file, do not write it")
    parser.add_argument("--whole", action="store_true", help="fly each scenario to its end")
    arguments = parser.parse_intermixed_args()
    if not arguments.compare:
        names = arguments.scenarios or sorted(path.stem for path in MISSIONS.glob("*.toml"))
        found = {name: digests(name, arguments.whole) for name in names}
        arguments.file.write_text(json.dumps(found, indent=1))
        return 0
    stored, status = json.loads(arguments.file.read_text()), 0
    for name in arguments.scenarios or stored:
        now = digests(name, arguments.whole)
        changed = [topic for topic, digest in stored[name].items() if now.get(topic) != digest]
        added = f" (new: {', '.join(new)})" if (new := sorted(now.keys() - stored[name])) else ""
        print(
            f"{name}: {'CHANGED ' + ', '.join(changed) if changed else 'same'}{added}", flush=True
        )
        status |= bool(changed)
    return status


if __name__ == "__main__":
    sys.exit(main())
