"""One seeded stream of normal numbers for each device, drawn ahead of the compiled loop."""

from typing import NamedTuple

import numpy as np

from sil.numerics.kernels import Row
from sil.numerics.streams import stream


class Source(NamedTuple):
    name: str
    device: Row
    most_draws: int
    """The most numbers that the device draws between two refills."""


class Noise:
    """The array that kernels draw from. Numbers not used by a refill are kept for the next."""

    def __init__(self, seed: int, sources: list[Source], owner: str = "") -> None:
        self.draws = np.empty(sum(source.most_draws for source in sources))
        self._stretches = []
        start = 0
        for name, device, size in sources:
            device["next_draw"] = start + size
            self._stretches.append((stream(seed, owner + name), device, start, start + size))
            start += size
        self.refill()

    def refill(self) -> None:
        for generator, device, start, end in self._stretches:
            unused = self.draws[device["next_draw"] : end]
            kept = start + len(unused)
            self.draws[start:kept] = unused
            generator.standard_normal(out=self.draws[kept:end])
            device["next_draw"] = start
