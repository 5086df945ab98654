"""A worker process: how it starts, and how it ends with its parent."""

import ctypes
import faulthandler
import io
import os
import signal
import sys
import threading
from contextlib import ExitStack, suppress
from multiprocessing import current_process, parent_process
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType
from typing import Any, cast

from wsnsim.parallel import launcher
from wsnsim.parallel.tasks import Reply, Request, answer

_PR_SET_PDEATHSIG = 1
_start_lock = threading.Lock()


class ChildContext(SpawnContext):
    """Makes an executor's one process, which writes where it crashed or timed out to `log_path`."""

    def __init__(self, log_path: str) -> None:
        self._log_path = log_path

    def Process(self, **arguments: Any) -> "_Child":  # type: ignore[override]
        self.child = _Child(**arguments)
        self.child.log_path = self._log_path
        return self.child


class _Child(SpawnProcess):
    log_path: str

    def start(self) -> None:
        self._from_main_thread = threading.current_thread() is threading.main_thread()
        with _start_lock, ExitStack() as undo:
            # It must not run the user's script again: what it needs from there comes by value.
            undo.callback(sys.modules.__setitem__, "__main__", sys.modules["__main__"])
            sys.modules["__main__"] = ModuleType("__main__")
            if sys.platform != "win32":  # it inherits the block, so Ctrl-C cannot end it as it starts
                mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
                undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
            super().start()
            # The usual sentinel misses its death if a task has left a process behind. Linux has a better one.
            with suppress(AttributeError, OSError), open(os.pidfd_open(cast(int, self.pid)), "rb") as watch:
                os.dup2(watch.fileno(), self.sentinel, inheritable=False)

    def run(self) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        # Linux can end even a task that never releases the GIL, but does so when the starting *thread* ends.
        if sys.platform == "linux" and self._from_main_thread:
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        threading.Thread(target=_end_with_parent, daemon=True).start()
        launcher.become_local_worker()
        if isinstance(sys.stdout, io.TextIOWrapper):
            # Workers are killed at the end, with no flush. A letter that cannot be printed must fail no task.
            sys.stdout.reconfigure(line_buffering=True, errors="backslashreplace")
        with open(self.log_path, "ab") as self.log:
            with suppress(OSError):
                os.unlink(self.log_path)  # the parent has it open
            faulthandler.enable(self.log, all_threads=False)
            super().run()


def _end_with_parent() -> None:
    cast(SpawnProcess, parent_process()).join()
    os._exit(1)


def answer_in_child(request: Request) -> Reply:
    if (seconds := request.timeout) is None:
        return answer(request)

    from wsnsim.parallel.deadline import deadline

    return answer(request, lambda: deadline(seconds, cast(_Child, current_process()).log))
