"""Flies a scenario from its first tick to its summary."""

import json
import os
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from fsw import LogError
from sil.files import run_folder
from sil.files.layers import Layer, setting
from sil.files.log_names import FINAL_STATES
from sil.files.stored_run import SUMMARY_FORMAT
from sil.loading.changed_keys import changed_keys
from sil.loading.loader import Loaded, load
from sil.loading.writer import resolved_text
from sil.numerics.kernels import announcing_compilation
from sil.running.launch import ready
from sil.running.recording import Recording
from sil.running.results import JustFlown, Run
from sil.scenario.as_built import differences
from sil.scoring.verdicts import judge
from sil.simulation.fleet import Fleet
from sil.simulation.flight import INTERRUPTED, Flight

COMPILING = "Compiling the truth model. Only the first run does this; it takes under a minute."


def run(
    scenario: str | os.PathLike[str],
    *,
    days: float | None = None,
    seed: int | None = None,
    settings: Mapping[str, Any] | None = None,
    replayable: bool = False,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    node: str | None = None,
) -> Run:
    """Flies a shipped scenario or a TOML file.

    `settings` maps dotted keys to values, as `--set` does. With `out` the whole run folder is
    written there; without it, the files are temporary, and only this process can read them.
    With `node`, the core is the `fsw-node` at that address. Bad
    input raises `InputError`. A run that breaks off is returned, and says why in `stopped`.
    Ctrl-C raises `KeyboardInterrupt` once the log and the summary are complete.
    """
    loaded = load(os.fspath(scenario), python_settings(settings, seed, days))
    return fly_quietly(
        partial(ready, loaded, node), loaded, out, overwrite=overwrite, replayable=replayable
    )


def python_settings(
    settings: Mapping[str, Any] | None, seed: int | None, days: float | None = None
) -> list[Layer]:
    layers = [_setting(f"settings[{key!r}]", key, value) for key, value in (settings or {}).items()]
    if days is not None:
        layers.append(setting(f"days={days!r}", "fly_days", _plain(days)))
    return layers if seed is None else [*layers, setting(f"seed={seed!r}", "seed", _plain(seed))]


def _setting(label: str, key: str, value: Any) -> Layer:
    setting(label, key, value)  # It refuses a value that is too deep to be converted.
    return setting(label, key, _plain(value))


def fly_quietly(
    make_flight: Callable[[], Flight | Fleet],
    loaded: Loaded | None,
    out: str | os.PathLike[str] | None,
    *,
    overwrite: bool,
    replayable: bool,
    with_report: bool = True,
) -> Run:
    """Flies without progress output, into `out` or else into a temporary folder with no report."""
    scratch = tempfile.TemporaryDirectory(prefix="stationkeep-") if out is None else None
    folder, with_report = Path(scratch.name if scratch else out or ""), with_report and not scratch
    with run_folder.claiming(folder, "", overwrite=overwrite) as claim:
        flight = make_flight()
        result = fly(flight, loaded, claim, replayable=replayable, with_report=with_report)
    result.scratch = scratch
    if flight.stop and flight.stop.reason == INTERRUPTED:
        raise KeyboardInterrupt
    return result


def _plain(value: Any) -> Any:
    """A Python value as TOML would give it."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def fly(
    flight: Flight | Fleet,
    loaded: Loaded | None,
    claim: Callable[[], Path],
    *,
    replayable: bool,
    with_report: bool,
    on_compile: Callable[[], None] = lambda: print(COMPILING, file=sys.stderr),
    on_progress: Callable[[float], None] = lambda seconds: None,
    span_ticks: int | None = None,
) -> JustFlown:
    """With `loaded`, the notes name the keys that had no effect. The folder is claimed only once
    compiling is over, so an early Ctrl-C leaves nothing."""
    with closing(flight):
        recording = Recording(flight, changed_keys(loaded) if loaded else {}, replayable=replayable)
        with announcing_compilation(on_compile):
            flight.prepare()
            recording.prepare()
        scenario_text = resolved_text(flight.scenario, is_flown=True)
        with _noting_interrupts(flight):
            folder = claim()
            started = time.process_time()
            with _halting_on_storage_error(flight, folder):
                run_folder.write_whole(folder / run_folder.SCENARIO, scenario_text)
                with closing(recording.open(folder / run_folder.LOG)) as log:
                    started = time.process_time()
                    with flight.flying(folder):
                        for batch in _batches(flight, recording, span_ticks, on_progress):
                            log.append(batch)
                    stopped = flight.stop and flight.stop._asdict()
                    ending: dict[str, Any] = {"simulated_s": flight.seconds, "stopped": stopped}
                    ending[FINAL_STATES] = {n: m.final_state() for n, m in flight.members.items()}
                    scorer = recording.scorer
                    log.finish(ending | {"spectra": scorer.spectra(), "charts": scorer.charts()})
            result = JustFlown(folder, _summary(flight, recording, time.process_time() - started))
            _store(result, flight, with_report=with_report)
    return result


def _store(result: JustFlown, flight: Flight | Fleet, *, with_report: bool) -> None:
    """The summary goes last, so that it can say that the report did not fit."""

    def store_summary() -> None:
        text = json.dumps(result.summary, indent=1) + "\n"
        run_folder.write_whole(result.folder / run_folder.SUMMARY, text)

    agents = [agent for member in flight.members.values() for agent in member.agents]
    products = [partial(agent.write_products, result) for agent in agents]
    extras: list[Callable[[], object]] = [result.report, *products] if with_report else []
    for write in [*extras, store_summary]:
        # A log cut off inside its header gives no report, and the run has said why already.
        with _halting_on_storage_error(flight, result.folder), suppress(LogError):
            write()
        if flight.stop:
            result.summary |= {"passed": False, "stopped": flight.stop._asdict()}


def _batches(
    flight: Flight | Fleet,
    recording: Recording,
    span_ticks: int | None,
    on_progress: Callable[[float], None],
) -> Iterator[dict[str, bytes]]:
    end_tick = flight.scenario.flown_ticks
    while not flight.is_over:
        if flight.is_interrupted:
            flight.halt(INTERRUPTED)
        else:
            flight.advance(min(flight.tick + (span_ticks or flight.span_ticks), end_tick))
            on_progress(flight.seconds)
        if flight.is_batch_full or flight.is_over:
            yield recording.take_batch()


@contextmanager
def _halting_on_storage_error(flight: Flight | Fleet, folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        flight.halt(f"{folder} could not be written: {error.strerror}")


def _summary(flight: Flight | Fleet, recording: Recording, loop_cpu_s: float) -> dict[str, Any]:
    scores = recording.scorer.scores()
    ticks = flight.scenario.stated_ticks if flight.is_complete else flight.tick
    final = recording.scorer.final_metrics(scores)
    requirements = judge(flight.scenario, scores.metrics, ticks, scores.times_s, final)
    phases = recording.scorer.phases(flight.seconds)
    data_sets = [one for member in flight.members.values() for one in member.data_sets()]
    return {
        "format": SUMMARY_FORMAT,
        "scenario": flight.scenario.name,
        "seed": flight.scenario.seed,
        "simulated_s": flight.seconds,
        "loop_cpu_s": loop_cpu_s,
        "passed": flight.stop is None and all(r["passed"] is not False for r in requirements),
        "stopped": flight.stop and flight.stop._asdict(),
        "notes": [
            *flight.notes(),
            *recording.warnings(),
            *recording.scorer.notes(scores),
            *recording.key_notes(),
        ],
        "metrics": scores.metrics,
        "requirements": requirements,
        "as_built": [
            {"spacecraft": craft, **difference._asdict()}
            for craft, member in flight.scenario.members.items()
            for difference in differences(member, member.built)
        ],
        "data_sets": [one._asdict() for one in dict.fromkeys(data_sets)],
        **({"phases": phases} if phases else {}),
        **flight.summary(),
    }


@contextmanager
def _noting_interrupts(flight: Flight | Fleet) -> Iterator[None]:
    """Turns the signals that would end the process into a flag, so that the run stops in order."""

    def note(*_: object) -> None:
        flight.is_interrupted = True

    previous = {}
    with suppress(ValueError):  # Only the main thread may handle signals, and only it gets them.
        for number in flight.stop_signals:
            # A hang-up that is ignored, as under nohup, stays so.
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                previous[number] = signal.signal(number, note)
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
