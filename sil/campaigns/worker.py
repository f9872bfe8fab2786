"""One run of a campaign, in a process that may share no disk with the campaign's."""

import hashlib
import tempfile
import threading
import tomllib
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from importlib.metadata import version
from os.path import normpath
from pathlib import Path
from typing import Any, NamedTuple

from fsw.plugins.task_types import is_python
from fsw.plugins.user_code import forget_code, neighbours
from fsw.support.opening import open_regular
from sil.campaigns.plan import Job
from sil.files.errors import InputError
from sil.files.layers import Layer, flatten, is_path, nested, setting
from sil.loading.loader import load

MAX_BUNDLE_BYTES = 500_000_000
_SCENARIO = "scenario.toml"
_VERSION = version("stationkeep")
_one_at_a_time = threading.Lock()
_unpacked: dict[str, tempfile.TemporaryDirectory[str]] = {}


class Bundle(NamedTuple):
    """The resolved scenario, and every file that it names, by its absolute path."""

    scenario: str
    files: dict[str, bytes]
    digest: str


class LostRun(Exception):
    """The run has no result because of its worker, and not because of the scenario."""


def installed_version() -> str:
    """That of the code in this process, which an upgrade on the disk does not change."""
    return _VERSION


def _content(path: Path) -> bytes:
    with open_regular(path) as file:
        return file.read()


def bundle_of(scenario: str, paths: Iterable[str]) -> Bundle:
    named = list(paths)
    named += [file for path in named if is_python(path) for file in neighbours(path).values()]
    try:
        if sum(Path(path).stat().st_size for path in named) > MAX_BUNDLE_BYTES:
            raise InputError(
                f"The scenario's files are over the limit of {MAX_BUNDLE_BYTES:,} bytes."
            )
        files = {path: _content(Path(path)) for path in sorted(named)}
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}.") from None
    digest = hashlib.sha256(f"{installed_version()}\n{scenario}".encode())
    for content in files.values():
        digest.update(hashlib.sha256(content).digest())
    return Bundle(scenario, files, digest.hexdigest())


def _mirrored(root: Path, path: str) -> Path:
    return root / "files" / normpath(path).lstrip("/")


def _root_of(bundle: Bundle) -> Path:
    if bundle.digest not in _unpacked:
        _unpacked.clear()
        scratch = tempfile.TemporaryDirectory(prefix="stationkeep-")
        (Path(scratch.name) / _SCENARIO).write_text(bundle.scenario, encoding="utf-8")
        for path, content in bundle.files.items():
            (copy := _mirrored(Path(scratch.name), path)).parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
        _unpacked[bundle.digest] = scratch
    return Path(_unpacked[bundle.digest].name)


def _summary(bundle: Bundle, root: Path, job: Job) -> dict[str, Any]:
    from sil.running.launch import ready
    from sil.running.runner import fly_quietly

    layers = [setting(key, key, value) for key, value in {**job.values, "seed": job.seed}.items()]
    stated = [tomllib.loads(bundle.scenario), *(layer.data for layer in layers)]
    paths = {key: value for data in stated for key, value in flatten(data) if is_path(key)}
    layers += [
        Layer(".".join(key), nested(key, str(_mirrored(root, path))))
        for key, path in paths.items()
        if isinstance(path, str) and path
    ]
    forget_code()
    make_flight = partial(ready, load(str(root / _SCENARIO), layers))
    return fly_quietly(make_flight, None, None, overwrite=False, replayable=False).summary


def failure(job: Job, cause: str) -> dict[str, Any]:
    return job._asdict() | {"passed": False, "failure": cause, "metrics": {}, "requirements": []}


def fly_job(
    bundle: Bundle, job: Job, in_flight: AbstractContextManager[None] | None = None
) -> dict[str, Any]:
    """Flies one run, and returns its line of the campaign's journal. `in_flight` is entered only
    once the run's turn has come."""
    # Python tasks, and the atmosphere's Fortran, have global state.
    with _one_at_a_time, in_flight or nullcontext():
        try:
            root = _root_of(bundle)
            summary = _summary(bundle, root, job)
        except InputError as error:
            row = failure(job, " ".join(str(error).split("\n")))
        except (KeyboardInterrupt, OSError) as error:
            raise LostRun(str(error) or "its worker was told to stop") from None
        except Exception as error:
            raise LostRun(f"{type(error).__name__}: {error}") from error
        else:
            stopped = summary["stopped"]
            if stopped and "could not be written" in stopped["reason"]:
                raise LostRun(stopped["reason"])
            cause = (
                f"It broke off after {stopped['time_s']:.10g} s: {stopped['reason']}."
                if stopped
                else ""
            )
            row = failure(job, cause) | {
                key: summary[key] for key in ("passed", "metrics", "requirements")
            }
    row["failure"] = row["failure"].replace(f"{root}/files", "").replace(f"{root}/", "")
    return row
