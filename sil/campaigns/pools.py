"""Where a campaign's runs are flown, and the pool of local processes."""

import multiprocessing
import os
import signal
import tempfile
import threading
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, Protocol

from fsw.support.pipes import outlive_readers
from sil.campaigns.plan import Job
from sil.campaigns.worker import Bundle, fly_job

Result = Future[dict[str, Any]]

_bundles: list[Bundle] = []
"""In a local worker process, this holds that worker's one bundle."""


class Pool(Protocol):
    def room(self) -> int:
        """How many runs to have under way."""

    def submit(self, job: Job) -> Result:
        """The result raises `ConnectionError` if the pool can fly no more. Any other error means
        that this one try was lost."""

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
    outlive_readers()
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
