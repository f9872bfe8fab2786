"""Where a campaign's runs are flown: local processes, or a Dask cluster."""

import multiprocessing
import os
import signal
import tempfile
import threading
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, Protocol

from sil.campaigns.plan import Job
from sil.campaigns.worker import Bundle, fly_job, installed_version
from sil.files.errors import InputError

Result = Future[dict[str, Any]]

_CONNECT_S = 10
_bundles: list[Bundle] = []
"""In a local worker process, this holds that worker's one bundle."""


class Pool(Protocol):
    def room(self) -> int:
        """How many runs to have under way."""

    def submit(self, job: Job) -> Result: ...

    def close(self) -> None:
        """Abandons what is under way."""


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _begin_worker(bundle: Bundle, scratch: str) -> None:
    os.setpgid(0, 0)  # Ctrl-C is for the campaign, which then ends its workers.
    signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    tempfile.tempdir = scratch
    _bundles.append(bundle)


def _fly_locally(job: Job) -> dict[str, Any]:
    return fly_job(_bundles[0], job)


class LocalPool:
    """Each worker has an executor of its own, since one whose worker dies fails all its runs."""

    def __init__(self, bundle: Bundle, jobs: int) -> None:
        self._bundle, self._jobs = bundle, jobs
        self._scratch = tempfile.TemporaryDirectory(
            prefix="stationkeep-", ignore_cleanup_errors=True
        )
        self._latest: dict[ProcessPoolExecutor, Result] = {}

    def room(self) -> int:
        return self._jobs

    def submit(self, job: Job) -> Result:
        for executor in [one for one, latest in self._latest.items() if latest.done()]:
            try:
                self._latest[executor] = executor.submit(_fly_locally, job)
                return self._latest[executor]
            except BrokenProcessPool:
                del self._latest[executor]
        context = multiprocessing.get_context("spawn")
        executor = ProcessPoolExecutor(
            1, context, _begin_worker, (self._bundle, self._scratch.name)
        )
        self._latest[executor] = executor.submit(_fly_locally, job)
        return self._latest[executor]

    def close(self) -> None:
        for worker in multiprocessing.active_children():
            worker.kill()
        for executor in self._latest:
            executor.shutdown()
        self._scratch.cleanup()


def _same(bundle: Bundle) -> Bundle:
    return bundle


class DaskPool:
    def __init__(self, bundle: Bundle, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install 'stationkeep[cluster]'") from None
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
                raise InputError(
                    f"--scheduler {address}: this is Stationkeep {installed_version()}, "
                    f"and {worker} has {found}."
                )
        # As a task, it is sent once, and made again for a worker that replaces a dead one.
        self._bundle = self._client.submit(_same, bundle, key=f"bundle-{bundle.digest}")
        self._executor = self._client.get_executor(pure=False)

    def room(self) -> int:
        """Two runs for each worker, so that none waits for its next. Workers may come and go."""
        return 2 * max(len(self._client.nthreads()), 1)

    def submit(self, job: Job) -> Result:
        result: Result = self._executor.submit(fly_job, self._bundle, job)
        return result

    def close(self) -> None:
        self._client.close()
