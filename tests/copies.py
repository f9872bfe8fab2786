"""A copy of the Python packages that a test may edit, and a Python that imports that copy."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import fsw._core
import sil

# An editable install's finder would send every import back to the originals.
_PREAMBLE = """
import sys
sys.meta_path[:] = [one for one in sys.meta_path if "editable" not in type(one).__module__]
import sil
assert sil.__file__.startswith({folder!r}), sil.__file__
"""


class PackageCopy:
    def __init__(self, folder):
        self.folder = folder
        skipped = shutil.ignore_patterns("__pycache__", "include")
        shutil.copytree(Path(sil.__file__).parent, folder / "sil", ignore=skipped)
        for part in {Path(fsw.__file__).parent, Path(fsw._core.__file__).parent}:
            shutil.copytree(part, folder / "fsw", ignore=skipped, dirs_exist_ok=True)

    def replace(self, file, old, new):
        text = (self.folder / file).read_text(encoding="utf-8")
        assert text.count(old) == 1, f"{file} has {old!r} {text.count(old)} times"
        (self.folder / file).write_text(text.replace(old, new), encoding="utf-8")

    def add_module(self, source, package, after):
        """Copies one file into a package, and adds one line to that package's list."""
        shutil.copy(source, self.folder / package)
        self.replace(
            f"{package}/__init__.py", f'    "{after}",\n', f'    "{after}",\n    "{source.stem}",\n'
        )

    def python(self, code):
        """Returns what the code prints. Its kernels are cached inside the copy."""
        done = subprocess.run(
            [sys.executable, "-B", "-c", _PREAMBLE.format(folder=str(self.folder)) + code],
            cwd=self.folder,
            env=os.environ | {"STATIONKEEP_CACHE_DIR": str(self.folder / "cache")},
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout
