"""What a bench adds to a run folder: real devices' readings and its timing in the log, and a file
of raw bytes for each direction of each port."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from fsw.declarations import TIME, Field, Record, layout
from fsw.support.opening import appending
from hil.bench.pace import Pace
from hil.bench.real import Real
from hil.bench.station import Station
from sil.bench_interface import PORT_BYTES, Array, Plot

_TIMING = "bench.timing"
_LATENCY = Field("latency_us", "us", "", "From the frame's release to its commands written")


class BenchRecords:
    def __init__(self, stations: Sequence[Station], pace: Pace | None) -> None:
        self._stations, self._pace = stations, pace
        self._real = [station for station in stations if isinstance(station, Real)]
        self._folder: Path | None = None
        self.topics: dict[str, Record] = {}
        self.plots: list[tuple[str, Plot]] = []
        if pace is not None:
            self._add(_TIMING, "Latency of the commands", [_LATENCY])
        for station in self._real:
            for device in station.fitting.served:
                columns = station.driver.columns(device).items()
                fields = [Field(name, unit, "", "As its driver gave it") for name, unit in columns]
                self._add(f"bench.{device}", f"Readings of the real {device}", fields)

    @contextmanager
    def storing_bytes(self, folder: Path) -> Iterator[None]:
        self._folder = folder
        try:
            yield
        finally:
            self._store(self._take_bytes())

    def take_batch(self, lock: AbstractContextManager[Any]) -> dict[str, Array]:
        """Stores the bytes, and returns the rows. The disk is not waited for under the lock."""
        rows: dict[str, list[tuple[float, ...]]] = {name: [] for name in self.topics}
        with lock:
            files = self._take_bytes() if self._folder else {}
            for station in self._real:
                for device, time_ns, values in station.logged:
                    rows[f"bench.{device}"].append((time_ns, *values))
                station.logged.clear()
        if self._pace is not None:
            rows[_TIMING] += self._pace.logged
            self._pace.logged.clear()
        self._store(files)
        return {name: np.array(rows[name], layout(self.topics[name].fields)) for name in rows}

    def _add(self, topic: str, meaning: str, fields: list[Field]) -> None:
        self.topics[topic] = Record(topic, meaning, True, (TIME, *fields))
        for unit in dict.fromkeys(field.unit for field in fields):
            lines = {field.name: field.name for field in fields if field.unit == unit}
            self.plots.append((topic, Plot(meaning, unit, lines)))

    def _take_bytes(self) -> dict[str, bytes]:
        files = {}
        for station in self._stations:
            for direction, data in (("rx", station.line.received), ("tx", station.line.sent)):
                files[PORT_BYTES.format(station.name, direction)] = bytes(data)
                data.clear()
        return files

    def _store(self, files: dict[str, bytes]) -> None:
        for name, data in files.items():
            if data and self._folder is not None:
                with appending(self._folder / name) as file:
                    file.write(data)
