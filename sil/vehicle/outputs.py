"""How compiled code reads an output of the flight core."""

from typing import TypeAlias

from sil.numerics.kernels import Array, call_c, kernel

Output: TypeAlias = "tuple[int, Array]"
"""The number of a queue in the core, or -1 for none, and a buffer for one of its messages."""


@kernel
def read_message(output: Output, core: int, read: int) -> bool:
    """Moves the next message into the buffer, if one is waiting. `read` is `sk_read`'s address."""
    number, buffer = output
    return number >= 0 and call_c(read, (core, number, buffer.ctypes.data, buffer.itemsize)) > 0
