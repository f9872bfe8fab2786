"""Sets the events of a log beside those of a core that may declare others.

An event's code is its place in its core's list, and the value of some is a topic's place in
another. Both move when a task gains an event or an output.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fsw.core.local import Core

Rows = NDArray[np.void]
Key = tuple[str, str, int]


def _keys(kinds: Sequence[Mapping[str, Any]]) -> list[Key]:
    """Each kind's task and name, and how many before it have the same."""
    seen: Counter[tuple[str, str]] = Counter()
    keys = []
    for kind in kinds:
        keys.append((kind["task"], kind["name"], seen[kind["task"], kind["name"]]))
        seen[kind["task"], kind["name"]] += 1
    return keys


def _places(items: Sequence[object], among: Sequence[object]) -> NDArray[np.int64]:
    """Where each item is in the other list, or -1."""
    known = {item: place for place, item in enumerate(among)}
    return np.array([known.get(item, -1) for item in items], np.int64)


class _Side:
    def __init__(self, own: list[Key], other: list[Key]) -> None:
        self.keys, self.places = own, _places(own, other)
        self.left_out: Counter[str] = Counter()

    def shared(self, rows: Rows) -> Rows:
        """Without the events that the other side does not declare, and numbered as if they had not
        been raised. A code that is in neither list stays, and so counts as a difference."""
        codes = rows["code"]
        is_own = np.isin(codes, np.flatnonzero(self.places < 0))
        kept: Rows = rows[~is_own]
        kept["sequence"] -= self.left_out.total() + np.cumsum(is_own)[~is_own]
        self.left_out.update(".".join(self.keys[code][:2]) for code in codes[is_own].tolist())
        return kept


class EventCodes:
    def __init__(self, about: Mapping[str, Any], core: Core) -> None:
        kinds = core.event_kinds
        logged, replayed = _keys(about["event_kinds"]), _keys([one._asdict() for one in kinds])
        self.logged, self.replayed = _Side(logged, replayed), _Side(replayed, logged)
        self._cites_topic = np.array(["{topics}" in kind.text for kind in kinds])
        self._topics = _places(core.names["topics"], about["names"].get("topics", []))

    def comparable(self, logged: Rows, replayed: Rows) -> tuple[Rows, Rows]:
        """A batch of each, with the events that both declare, under the log's numbers."""
        replayed = self.replayed.shared(replayed)
        values = replayed["value"]
        cites = self._cites_topic[replayed["code"]] & (values >= 0) & (values < len(self._topics))
        values[cites] = self._topics[values[cites].astype(np.int64)]
        replayed["code"] = self.replayed.places[replayed["code"]]
        return self.logged.shared(logged), replayed
