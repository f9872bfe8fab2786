"""Flies a campaign's runs on a Dask cluster.

When a worker dies, the scheduler submits all its tasks again, whether they had started or not, and
counts the death against each. A client cannot switch that off. So a run sets an event on the
scheduler for as long as it flies. A task that finds its event set has killed a worker, and fails at
once. The campaign thus counts every try itself, and counts none against a run that only waited.
"""

import logging
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any
from uuid import uuid4

from sil.campaigns.plan import Job
from sil.campaigns.pools import Result
from sil.campaigns.worker import Bundle, LostRun, fly_job, installed_version
from sil.files.errors import InputError

_CONNECT_S = 10
_MOST_SUBMISSIONS = 10
"""Of a run whose workers keep dying before it starts."""


def _same(bundle: Bundle) -> Bundle:
    return bundle


@contextmanager
def _marked_as_flying(event_name: str) -> Iterator[None]:
    from distributed import Event

    flying = Event(event_name)
    if flying.is_set():
        raise LostRun("its worker died")
    flying.set()
    try:
        yield
    finally:
        flying.clear()


def _mismatch(version: str, worker: str, found: str) -> str:
    return f"this is Stationkeep {version}, and {worker} has {found}"


def _fly_on_worker(bundle: Bundle, job: Job, version: str, event_name: str) -> dict[str, Any]:
    from distributed import get_worker

    if installed_version() != version:  # It joined after the campaign had begun.
        raise ImportError(_mismatch(version, get_worker().address, installed_version()))
    return fly_job(bundle, job, _marked_as_flying(event_name))


class DaskPool:
    """A failure of the cluster itself, unlike the loss of one run, is a `ConnectionError`."""

    def __init__(self, bundle: Bundle, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install 'stationkeep[cluster]'") from None
        # Dask, Tornado and asyncio log a traceback for each call to a scheduler that has gone,
        # through loggers that have levels of their own. We report that once.
        logging.disable(logging.ERROR)
        try:
            self._client = Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"--scheduler {address}: no scheduler answers there: {error}"
            ) from None
        try:
            versions = self._client.run(installed_version)
        except Exception as error:  # Whatever importing it raised on a worker.
            versions = {"a worker": f"none that works ({error})"}
        for worker, found in versions.items():
            if found != installed_version():
                self._client.close()
                cause = _mismatch(installed_version(), worker, found)
                raise InputError(f"--scheduler {address}: {cause}.")
        self._bundle, self._address = bundle, address
        self._sent: Any = None
        self._sending = threading.Lock()
        self._had_workers = True

    def room(self) -> int:
        """Two runs for each worker, so that none waits for its next. Workers may come and go."""
        try:
            workers = len(self._client.nthreads())
        except Exception as error:  # Its type depends on how far the client has closed.
            raise self._scheduler_lost() from error
        if self._had_workers and not workers:
            print("The cluster has no worker. Waiting for one.", file=sys.stderr)
        self._had_workers = workers > 0
        return 2 * max(workers, 1)

    def submit(self, job: Job) -> Result:
        """A thread waits for each run. Dask's own executor would never report a run whose result
        is lost with its worker and then fails."""
        result = Result()

        def follow() -> None:
            try:
                result.set_result(self._row(job))
            except (LostRun, ConnectionError) as error:
                result.set_exception(error)
            except BaseException as error:
                is_gone = isinstance(error, CancelledError) or self._client.status != "running"
                cause = f"the cluster cannot fly a run: {type(error).__name__}: {error}"
                result.set_exception(self._scheduler_lost() if is_gone else ConnectionError(cause))

        threading.Thread(target=follow, daemon=True).start()
        return result

    def close(self) -> None:
        self._client.close()

    def _row(self, job: Job) -> dict[str, Any]:
        from distributed import Event, KilledWorker

        name = f"run-{uuid4().hex}"
        flying = Event(name, self._client)
        for submission in range(_MOST_SUBMISSIONS):
            arguments = self._sent_bundle(), job, installed_version(), name
            task = self._client.submit(_fly_on_worker, *arguments, key=f"{name}-{submission}")
            try:
                row: dict[str, Any] = task.result()
                return row
            except KilledWorker:
                if flying.is_set():
                    flying.clear()
                    raise LostRun("its worker died") from None
            except LostRun:
                flying.clear()
                raise
            finally:
                task.release()
        raise LostRun("its workers died before it started")

    def _sent_bundle(self) -> Any:
        """As a task, the bundle is sent once, and made again if its only holder dies."""
        with self._sending:
            if self._sent is None or self._sent.status == "error":
                self._sent = self._client.submit(_same, self._bundle, key=f"bundle-{uuid4().hex}")
            return self._sent

    def _scheduler_lost(self) -> ConnectionError:
        return ConnectionError(f"the scheduler at {self._address} has gone, or cancelled the runs")
