"""The life of the worker process: it takes a task, sends its events, and waits for the next."""

import _thread
import os
import signal
import tempfile
import threading
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeAlias

from lifetick.errors import LifetickError, message_of
from lifetick.kept_results import remembering

Event: TypeAlias = dict[str, Any]
Send: TypeAlias = Callable[[Event], None]
Task: TypeAlias = Callable[[Send], None]  # it must be one that can be pickled

_UNFORESEEN = (
    "lifetick failed in a way that it did not foresee ({}). The details are in the terminal that "
    "started it. Your file and what you entered are kept."
)


class _Interrupted(BaseException):
    """The job was cancelled. Nothing that catches ordinary errors may swallow this."""


class _Interrupter:
    """Raises `_Interrupted` in the main thread when the job that is `running` is cancelled.

    That is far quicker than a new process, and keeps what has been read and fitted.
    """

    def __init__(self, interruptions: Connection) -> None:
        self.running: int | None = None
        self._cancelled: int | None = None
        # This also leaves a Ctrl-C in the terminal to the server.
        signal.signal(signal.SIGINT, lambda *_: self.check())
        threading.Thread(target=self._listen, args=[interruptions], daemon=True).start()

    def check(self) -> None:
        if self.running is not None and self.running == self._cancelled:
            self.running = None
            raise _Interrupted

    def _listen(self, interruptions: Connection) -> None:
        with suppress(EOFError, OSError):
            while True:
                self._cancelled = interruptions.recv()
                _thread.interrupt_main()
        os.kill(os.getpid(), signal.SIGTERM)  # the server has gone


def serve(pipe: Connection, interruptions: Connection, folder: Path) -> None:
    """Do each task that comes down the pipe. None marks the end of a task's events."""
    interrupter = _Interrupter(interruptions)
    tempfile.tempdir = str(folder)  # so that a killed worker leaves nothing behind
    warnings.simplefilter("ignore")  # a document shows them beside its answer
    _warm_up()
    with remembering(), suppress(EOFError, OSError):
        while True:
            number, task = pipe.recv()
            with suppress(_Interrupted):
                _do(task, number, pipe, interrupter)
            pipe.send(None)


def _do(task: Task, number: int, pipe: Connection, interrupter: _Interrupter) -> None:
    def send(event: Event) -> None:
        interrupter.running = None  # half a message would spoil the pipe
        pipe.send(event)
        interrupter.running = number
        interrupter.check()

    try:
        interrupter.running = number
        interrupter.check()
        task(send)
    except LifetickError as error:
        send({"error": message_of(error).text})
    except Exception as error:
        traceback.print_exc()
        send({"error": _UNFORESEEN.format(type(error).__name__), "retry": True})
    finally:
        interrupter.running = None


def _warm_up() -> None:
    """Load what the first answer needs while the user is still choosing a file.

    An import that was interrupted could also leave a module half made.
    """
    import duckdb  # noqa: F401

    from lifetick.display.pictures import plain_svg

    plain_svg((2, 2), lambda ax: ax.plot([1, 2], label="line") and ax.legend())
