"""Compiles a user's C++ tasks against the installed headers."""

import os
import shlex
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from fsw import _core
from fsw._core import CoreError

_FLAGS = "-std=c++20 -O2 -shared -fPIC -fno-exceptions -fno-rtti -ffp-contract=off -Wall -Wextra"


def _eigen() -> Path:
    for folder in (Path(entry, "cmeel.prefix", "include", "eigen3") for entry in sys.path):
        if (folder / "Eigen" / "Core").is_file():
            return folder
    raise CoreError("Eigen's headers are missing. Install them with: pip install 'cmeel-eigen<3.5'")


def compiler_command(sources: Sequence[Path], out: Path) -> list[str]:
    """The compiler is $CXX, and $CXXFLAGS adds to the flags."""
    folder = Path(_core.__file__).parent
    return [
        *shlex.split(os.environ.get("CXX") or "c++"),
        *_FLAGS.split(),
        *shlex.split(os.environ.get("CXXFLAGS", "")),
        f'-DSK_HEADERS_DIGEST="{_core.headers_digest()}"',
        *("-isystem", str(folder / "include"), "-isystem", str(_eigen())),
        *(str(source.absolute()) for source in sources),
        *(f"-L{folder}", "-lstationkeep", "-Wl,--no-undefined", "-o", str(out)),
    ]


def build(sources: Sequence[Path], out: Path) -> None:
    """The compiler's own messages go to standard error."""
    for source in sources:
        if not source.is_file():
            raise CoreError(f"{source}: there is no such file")
    if out.suffix != ".so":
        raise CoreError(f"{out}: a library's name must end in .so")
    command = compiler_command(sources, out)
    print(shlex.join(command), file=sys.stderr)
    try:
        status = subprocess.run(command, check=False).returncode
    except OSError as error:
        raise CoreError(f"{command[0]}: {error.strerror}. Set CXX to a C++20 compiler") from None
    if status:
        raise CoreError(f"{out} was not built: the compiler found the errors above")
