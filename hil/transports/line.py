"""A port that may come and go, with a copy of every byte that passed."""

import threading
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

from hil.transports.port import Port

_RETRY_S = 0.25
_MOST_CHUNKS = 64


class Line:
    """No call waits or raises. A lost port is closed and opened again by a thread, since either
    can take seconds."""

    def __init__(self, port: Port, reopen: Callable[[], Port] | None = None) -> None:
        self.port: Port | None = port
        """None while it is lost."""
        self.is_datagram = port.is_datagram
        self.troubles: Counter[str] = Counter()
        self.received, self.sent = bytearray(), bytearray()
        """The bytes that the owner is to store and then clear."""
        self.received_count = self.sent_count = 0
        self._reopen = reopen
        self._reopened: Port | None = None
        self._closing = threading.Event()
        self._handover = threading.Lock()

    def has_returned(self) -> bool:
        """True once for each time that the port is open again."""
        if self._reopened is None:
            return False
        self.port, self._reopened = self._reopened, None
        return True

    def receive(self) -> bytes:
        """What has come, or one datagram."""
        try:
            chunk = self.port.read() if self.port else b""
        except OSError as error:
            self._lose(error)
            return b""
        self.received += chunk
        self.received_count += len(chunk)
        return chunk

    def drain(self, take: Callable[[bytes], None]) -> None:
        """Gives `take` what has arrived. It returns even if bytes keep arriving."""
        for _ in range(_MOST_CHUNKS):
            if not (chunk := self.receive()):
                return
            take(chunk)

    def send(self, data: bytes) -> None:
        """What does not fit now is dropped: a command that comes late can be worse than none."""
        if self.port is None:
            return
        try:
            count = self.port.write(data)
        except OSError as error:
            self._lose(error)
            return
        self.sent += data[:count]
        self.sent_count += count
        if count < len(data):
            self.troubles["the port had no room for a message"] += 1

    def close(self) -> None:
        with self._handover:
            self._closing.set()
        for port in filter(None, (self.port, self._reopened)):
            port.close()
        self.port = self._reopened = None

    def _lose(self, error: OSError) -> None:
        self.troubles[f"the port was lost: {(error.strerror or str(error)).lower()}"] += 1
        lost, self.port = self.port, None
        threading.Thread(target=self._replace, args=(lost,), daemon=True).start()

    def _replace(self, lost: Port) -> None:
        lost.close()
        while self._reopen is not None and not self._closing.wait(_RETRY_S):
            with suppress(OSError):
                port = self._reopen()
                with self._handover:
                    if self._closing.is_set():
                        port.close()
                    else:
                        self._reopened = port
                return
