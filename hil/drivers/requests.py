"""Requests to a device that takes one at a time."""

from collections.abc import Hashable
from math import inf
from typing import Generic, TypeVar

from hil.drivers.base import Send

Key = TypeVar("Key", bound=Hashable)


class Requests(Generic[Key]):
    """A new request replaces a waiting one of the same key, so the queue is bounded."""

    def __init__(self, send: Send, timeout_ns: int) -> None:
        self._send, self._timeout_ns = send, timeout_ns
        self._waiting: dict[Key, bytes] = {}
        self.current: Key | None = None
        """Sent, and not yet answered."""
        self.sent_ns = 0

    def put(self, key: Key, data: bytes, now: int, *, is_urgent: bool = False) -> None:
        if is_urgent:
            self._waiting = {key: data, **self._waiting}
        self._waiting[key] = data
        if self.current is None:
            self.finish(now)

    def finish(self, now: int) -> None:
        """Ends the current request, and sends the next."""
        self.current = next(iter(self._waiting), None)
        if self.current is not None:
            self.sent_ns = now
            self._send(self._waiting.pop(self.current))

    def is_overdue(self, now: int, within_ns: float = inf) -> bool:
        return self.current is not None and now - self.sent_ns > min(self._timeout_ns, within_ns)

    def drop_waiting(self) -> None:
        self._waiting.clear()
