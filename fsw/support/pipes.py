"""Output whose reader may leave early, as `head` does.

What is written after that is dropped. A command therefore still finishes its files, and its exit
status is still its verdict.
"""

import io
import os
import signal
import sys
from typing import Any

OUTPUT_CLOSED = 128 + signal.SIGPIPE
"""The exit status that a shell shows for any program that a closed pipe has ended."""


class Outlet(io.FileIO):
    """A descriptor to write to. After a write has failed, all later ones are dropped, and only an
    error other than a closed pipe is raised."""

    has_failed = False

    def write(self, data: Any, /) -> int:
        if not self.has_failed:
            try:
                return super().write(data)
            except OSError as error:
                self.has_failed = True
                if not isinstance(error, ConnectionError):
                    raise
        return memoryview(data).nbytes


def _on_outlet(stream: io.TextIOWrapper) -> io.TextIOWrapper:
    stream.flush()
    outlet = Outlet(stream.fileno(), "w", closefd=False)
    outlet.name = stream.name
    return io.TextIOWrapper(
        outlet if isinstance(stream.buffer, io.RawIOBase) else io.BufferedWriter(outlet),
        stream.encoding,
        "backslashreplace",  # A name may not fit the terminal's code.
        line_buffering=stream.line_buffering,
        write_through=stream.write_through,
    )


def outlive_readers() -> None:
    """Makes this process's standard output and standard error survive their readers."""
    for number, name in ((1, "stdout"), (2, "stderr")):
        stream = getattr(sys, name)
        if stream is None:
            # It was closed from the start, so the next file to be opened would take its number.
            os.dup2(os.open(os.devnull, os.O_WRONLY), number)
            os.set_inheritable(number, True)
            stream = io.TextIOWrapper(io.FileIO(number, "w", closefd=False))
        elif stream is not getattr(sys, f"__{name}__"):
            continue
        setattr(sys, name, _on_outlet(stream))


def exit_if_unread() -> None:
    """Flushes standard output, and exits if its reader has left. It is for a command whose only
    product is a long output."""
    sys.stdout.flush()
    buffer = getattr(sys.stdout, "buffer", None)
    outlet = getattr(buffer, "raw", buffer)
    if isinstance(outlet, Outlet) and outlet.has_failed:
        sys.exit(OUTPUT_CLOSED)
