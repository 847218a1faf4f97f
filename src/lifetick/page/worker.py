"""The one process that does the work, which can be interrupted, killed and started afresh."""

import multiprocessing
import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from time import monotonic
from typing import Any

from lifetick.page import worker_loop
from lifetick.page.worker_loop import Event, Task

LONGEST_WORK = 30 * 60  # seconds
_PATIENCE = 1.0  # seconds that an interrupted job has to stop, before the worker is killed
_TICK = 0.1
_DIED = (
    "The work stopped before it was done, perhaps for want of memory. Your file and what you "
    "entered are kept, so you can try again."
)
_numbers = count(1)


@dataclass
class Job:
    """A `task`, each of whose events is passed to `tell`. The last is None."""

    task: Task
    tell: Callable[[Event | None], None]
    number: int = field(default_factory=lambda: next(_numbers))
    cancelled_at: float | None = None


class Worker:
    """Runs jobs one at a time, in the order in which they come. Its scratch is in `folder`."""

    def __init__(self, folder: Path, longest: float = LONGEST_WORK) -> None:
        self._folder = folder
        self._longest = longest
        self._waiting: queue.Queue[Job | None] = queue.Queue()
        self._lock = threading.Lock()  # over the process and its pipes
        self._running: Job | None = None
        self._closed = False
        self._start()
        self._dispatcher = threading.Thread(target=self._dispatch, daemon=True)
        self._dispatcher.start()

    @property
    def pid(self) -> int | None:
        """The number of the present process."""
        return self._process.pid

    def submit(self, job: Job) -> None:
        """Add a job to the queue."""
        if self._running is not None and self._running.cancelled_at is None:
            job.tell({"stage": "Waiting for earlier work"})
        self._waiting.put(job)

    def cancel(self, job: Job) -> None:
        """Stop a job, or keep it from starting. It does no harm if the job has ended."""
        job.cancelled_at = job.cancelled_at or monotonic()
        with self._lock, suppress(OSError):
            if job is self._running:
                self._interruptions.send(job.number)

    def close(self) -> None:
        """End the process for good."""
        with self._lock:
            self._closed = True
            self._process.kill()
        self._waiting.put(None)
        self._dispatcher.join()
        self._process.join()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")  # a fork would copy the server's threads
        self._pipe, their_pipe = context.Pipe()
        their_interruptions, self._interruptions = context.Pipe(duplex=False)
        arguments = their_pipe, their_interruptions, self._folder
        self._process = context.Process(target=worker_loop.serve, args=arguments, daemon=True)
        self._process.start()
        their_pipe.close()
        their_interruptions.close()

    def _restart(self) -> None:
        with self._lock:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._interruptions.close()
            if not self._closed:
                self._start()

    def _dispatch(self) -> None:
        while job := self._waiting.get():
            if job.cancelled_at is None and not self._closed:
                if not self._process.is_alive():
                    self._restart()
                self._running = job
                self._run(job)
                self._running = None
            job.tell(None)

    def _run(self, job: Job) -> None:
        """Pass on a job's events until it ends, or until the process must be replaced."""
        deadline = monotonic() + self._longest
        try:
            self._pipe.send((job.number, job.task))
            while monotonic() < deadline:
                if job.cancelled_at is not None and monotonic() > job.cancelled_at + _PATIENCE:
                    break
                if self._pipe.poll(_TICK):
                    event: Any = self._pipe.recv()
                    if event is None:
                        return
                    job.tell(event)
            else:
                job.tell({"error": self._too_long()})
        except (EOFError, OSError):
            job.tell({"error": _DIED, "retry": True})
        self._restart()

    def _too_long(self) -> str:
        return (
            f"The work was stopped after {self._longest / 60:.3g} minutes, which is the page's "
            "limit. The command has none."
        )
