"""Finds a scenario by its shipped name or its path."""

from pathlib import Path

from fsw.spelling import nearest
from sil.errors import InputError


def shipped() -> dict[str, Path]:
    folder = Path(__file__).parent / "missions"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def find(scenario: str, folder: Path = Path()) -> Path:
    """A file, relative to `folder`, goes before a shipped scenario of the same name."""
    path = folder / scenario
    try:
        if path.exists() and not (path.is_dir() and scenario in shipped()):
            return path
    except (OSError, ValueError):
        pass
    if scenario in shipped():
        return shipped()[scenario]
    meant = nearest(scenario, shipped())
    advice = f'Did you mean "{meant}"?' if meant else "`sil list` shows the shipped ones."
    raise InputError(f'"{scenario}" is neither a file nor a shipped scenario. {advice}')
