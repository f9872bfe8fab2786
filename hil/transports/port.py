"""What every transport is."""

from abc import ABC, abstractmethod

CHUNK = 65536


class Port(ABC):
    """No call but opening waits. Each raises `OSError` once the other end is gone."""

    is_datagram = False

    @abstractmethod
    def read(self) -> bytes:
        """What has come, or one datagram; empty if nothing has."""

    @abstractmethod
    def write(self, data: bytes) -> int:
        """Returns how many of the bytes there was room for."""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def descriptor(self) -> int | None:
        """For `select`, if the port has one."""


class PortError(OSError):
    """A port cannot be opened. The text is the cause, in a user's terms."""
