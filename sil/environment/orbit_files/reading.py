"""Finds what kind of orbit file a path names, and the wanted object in it."""

import re
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from fsw.support.spelling import nearest
from sil.environment.data_sets import DataSet, file_version
from sil.environment.orbit_files import segments
from sil.environment.orbit_files.messages import message_source
from sil.environment.orbit_files.source import Source, Start
from sil.environment.orbit_files.tle_file import has_tle, tle_sources
from sil.environment.timescales import format_utc
from sil.files.errors import InputError
from sil.files.structured import first_bytes, is_json, is_xml
from sil.files.textfile import read_text

MAX_FILE_BYTES = 100_000_000
_LOG_SIGNATURE = b"stationkeep-log"
_MOST_LISTED = 8


def _text_sources(path: Path) -> Iterable[Source]:
    text = read_text(path, MAX_FILE_BYTES)
    if re.search(r"^\d \d{5}[A-Z]?\ufffd|^\d\ufffd\d", text, re.MULTILINE):
        text = text.replace("\ufffd", " ")  # The no-break space of a legacy code page.
    if is_xml(text):
        return map(message_source, segments.xml_segments(path, text))
    if is_json(text):
        return map(message_source, segments.json_segments(path, text))
    if segments.is_kvn(text):
        return map(message_source, segments.kvn_segments(path, text))
    rows = list(map(message_source, segments.csv_segments(path, text)))
    return rows or (tle_sources(path, text) if has_tle(text) else [])


@lru_cache(maxsize=2)
def _sources(path: Path, _stamp: object) -> tuple[list[Source], str]:
    if first_bytes(path)[2:].startswith(_LOG_SIGNATURE):
        from sil.environment.orbit_files.earlier_run import run_sources

        sources = run_sources(path)
    elif not (sources := list(_text_sources(path))):
        raise InputError(
            f"{path}: no orbit was found in it. It must be a TLE, an OMM, an OPM, an OEM or a run "
            "folder."
        )
    return sources, file_version(path)


def _stamp(path: Path) -> object:
    """Changes with the file, so that a catalogue is parsed once for all that load it."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _plain(word: str) -> str:
    """A name, a catalogue number or a designator, such that its spellings are equal."""
    word = " ".join(word.upper().split())
    if re.fullmatch(r"[A-HJ-NP-Z]\d{4}", word, re.ASCII):
        from sgp4.alpha5 import from_alpha5

        return str(from_alpha5(word))
    if match := re.fullmatch(r"(?:19|20)?(\d\d)-?(\d{3}[A-Z]{1,3})", word):
        return match[1] + match[2]
    return re.sub(r"^0*(\d+)(?:\.0)?$", r"\1", word) if len(word) < 20 else word


def _listed(objects: Iterable[list[Source]]) -> str:
    labels = [own[0].label or "one without a name" for own in objects]
    more = len(labels) - _MOST_LISTED
    return ", ".join(labels[:_MOST_LISTED]) + f" and {more} more" * (more > 0)


def _chosen(path: Path, sources: list[Source], wanted: str) -> list[Source]:
    by_identity: dict[object, list[Source]] = {}
    for source in sources:
        number = _plain("".join(source.identifiers[:1]))
        # An object keeps its catalogue number when it is renamed. Others may share a designator.
        identity = number if number.isdigit() and source.kind != "an OEM" else (number, source.name)
        by_identity.setdefault(identity, []).append(source)
    objects = list(by_identity.values())
    how = "--object or, in a scenario, orbit.object"
    if not wanted.strip():
        if len(objects) > 1:
            raise InputError(
                f"{path}: it holds {len(objects)} objects: {_listed(objects)}. Give the name or "
                f"the number of one with {how}."
            )
        return objects[0]
    word = _plain(wanted)
    found = [
        own
        for own in objects
        if any(word == _plain(known) for one in own for known in (one.name, *one.identifiers))
    ]
    if len(found) > 1:
        raise InputError(
            f'{path}: {len(found)} objects are called "{wanted}": {_listed(found)}. Give the '
            "number of one."
        )
    if not found:
        meant = nearest(wanted, [own[0].name for own in objects if own[0].name])
        alike = [own for own in objects if word in own[0].name.upper() or own[0].name == meant]
        advice = f"Did you mean {_listed(alike)}?" if alike else f"It holds {_listed(objects)}."
        raise InputError(f'{path}: there is no object "{wanted}". {advice}')
    return found[0]


class OrbitFile:
    """All that a file says of one object. Each refusal is an `InputError`."""

    def __init__(self, path: Path, wanted: str) -> None:
        sources, version = _sources(path, _stamp(path))
        self._own = _chosen(path, sources, wanted)
        spans = [source.span for source in self._own]
        self.epoch_ns = self._own[0].default_ns(spans)
        """The file's own epoch."""
        last = format_utc(max(span.last_ns for span in spans))[:10]
        self.data_set = DataSet("Initial orbit", str(path), version, last)
        self._starts: dict[int, Start] = {}

    def start_at(self, time_ns: int) -> Start:
        """From the element set or the segment that is nearest in time; of two, the later."""
        if time_ns not in self._starts:
            source = min(
                self._own[::-1], key=lambda one: (one.span.distance_ns(time_ns), -one.span.first_ns)
            )
            try:
                state, notes = source.start_at(time_ns)
            except InputError as error:
                if time_ns == self.epoch_ns or not source.span.distance_ns(time_ns):
                    raise
                advice = "Leave out --epoch, or remove epoch_utc, to start at the file's own epoch."
                raise InputError(f"{error} {advice}") from None
            subject = f"that of {source.label}" if source.label else "taken"
            origin = (
                f"The initial orbit is {subject} at {format_utc(time_ns)} UTC, from {source.kind}: "
                f"{source.place}."
            )
            self._starts[time_ns] = Start(state, [origin, *notes])
        return self._starts[time_ns]
