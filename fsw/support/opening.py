"""Opens files in a folder that someone else may have made.

Such a folder may hold links, pipes and devices under any name. Nothing here writes through a link,
whether symbolic or hard, or waits for a pipe that has no other end.
"""

import errno
import io
import os
import re
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from fsw.support.pipes import Outlet

PARTIAL = "{}.{}.partial"
"""The name of a file while it is written: its final name, and then a random word."""
_SYSTEM_FOLDER = re.compile(r"/dev(/fd|/pts)?|/proc/\d+(/task/\d+)?/fd")
_MOST_NAME_BYTES = 200


def _is_system_stream(path: Path) -> bool:
    """Whether it is named as /dev/stdout and /dev/fd/63 are. A link to one of those is not."""
    return bool(_SYSTEM_FOLDER.fullmatch(os.path.realpath(path.parent))) and path.exists()


def _is_pipe(path: Path) -> bool:
    return path.is_fifo() and not path.is_symlink()


def _without_waiting(path: Path | str, flags: int) -> int:
    descriptor = os.open(path, flags | os.O_NONBLOCK | os.O_NOCTTY, 0o666)
    os.set_blocking(descriptor, True)
    return descriptor


def check_regular(path: Path) -> None:
    """Raises `OSError` for a pipe or a device, without opening it."""
    mode = path.stat().st_mode
    if not (stat.S_ISREG(mode) or stat.S_ISDIR(mode)):
        raise OSError(errno.EINVAL, "it is a pipe or a device, and not a regular file", str(path))


def open_regular(path: Path) -> BinaryIO:
    """Opens a regular file, or a link to one, for reading."""
    check_regular(path)
    return open(path, "rb", opener=_without_waiting)


def open_input(path: Path) -> BinaryIO:
    """As `open_regular`, for a file that is read only once. That may also be a stream such as
    /dev/stdin, or a named pipe that something is writing to."""
    if _is_system_stream(path):
        return path.open("rb")
    if not _is_pipe(path):
        return open_regular(path)
    pipe = io.BufferedReader(io.FileIO(path, opener=_without_waiting))
    if not pipe.peek(1):
        pipe.close()
        raise OSError(errno.EINVAL, "it is a pipe that nothing writes to", str(path))
    return pipe


def _stream_at(path: Path) -> Outlet | None:
    if _is_system_stream(path):
        return Outlet(path, "w")
    if _is_pipe(path):
        with suppress(OSError):  # Nothing reads it.
            return Outlet(_without_waiting(path, os.O_WRONLY | os.O_NOFOLLOW), "w")
    return None


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A new file that takes the name once it is complete. Only a stream such as /dev/stdout, or a
    named pipe that something is reading, is written in place. An `OSError` names `path`."""
    stem = os.fsencode(path.name)[:_MOST_NAME_BYTES].decode(errors="ignore")
    unfinished = path.parent / PARTIAL.format(stem, os.urandom(6).hex())
    try:
        stream = _stream_at(path)
        with io.BufferedWriter(stream) if stream else unfinished.open("xb") as file:
            yield file
        if not stream:
            unfinished.replace(path)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            unfinished.unlink()


def appending(path: Path) -> BinaryIO:
    """Opens a file to read and to add to. A link is first replaced by a copy of its file."""
    with suppress(FileNotFoundError):
        if path.is_symlink() or path.stat().st_nlink > 1:
            with replacing(path) as copy, suppress(FileNotFoundError), open_regular(path) as file:
                shutil.copyfileobj(file, copy)
        check_regular(path)
    return open(path, "a+b", opener=lambda name, how: _without_waiting(name, how | os.O_NOFOLLOW))
