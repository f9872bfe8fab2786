"""Finds a scenario, or another kind of file, by its shipped name or its path."""

from pathlib import Path
from typing import NamedTuple

from fsw.support.spelling import nearest
from sil.files.errors import InputError


class Catalog(NamedTuple):
    """The shipped files of one kind, and the command that lists them."""

    kind: str
    folder: Path
    listed_by: str

    def shipped(self) -> dict[str, Path]:
        return {path.stem: path for path in sorted(self.folder.glob("*.toml"))}

    def find(self, name: str, folder: Path = Path()) -> Path:
        """A file, relative to `folder`, goes before a shipped one of the same name."""
        path, shipped = folder / name, self.shipped()
        try:
            if path.exists() and not (path.is_dir() and name in shipped):
                return path
        except (OSError, ValueError):
            pass
        if name in shipped:
            return shipped[name]
        meant = nearest(name, shipped)
        advice = (
            f'Did you mean "{meant}"?' if meant else f"`{self.listed_by}` shows the shipped ones."
        )
        raise InputError(f'"{name}" is neither a file nor a shipped {self.kind}. {advice}')
