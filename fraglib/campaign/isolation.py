"""A user's model in worker processes, where its crash or hang costs one run and no more.

Workers are fresh interpreters that never import the main script, so it needs no guard.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import weakref
from contextlib import suppress
from pathlib import Path
from typing import Any

import cloudpickle

from fraglib.campaign.fingerprint import TOO_DEEP, is_installed
from fraglib.campaign.rows import Row, failure
from fraglib.campaign.worker import Loaded
from fraglib.errors import InputError
from fraglib.motions.motion import Motion

_LIFETIME = 60.0  # s: a leak has little time to grow, and restarting takes a few percent of it
# The pipes move aside before any import, so that all that is printed goes to standard error.
_START = """
import os, sys
pipes = os.dup(0), os.dup(1)
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
os.dup2(2, 1)
sys.path[:] = sys.argv[1:]
del sys.argv[1:]
from fraglib.campaign.worker import serve
serve(*pipes)
"""
# A worker stuck in compiled code cannot notice that its parent has died. This shell does, by
# the end of its input, and kills the worker's group: the worker and every program that it ran.
_GUARD = 'read line; kill -s KILL -- "-$0" 2>/dev/null'


class _Worker:
    """One process, used by one thread at a time."""

    def __init__(self, path: list[str]) -> None:
        self.runs, self.born, self.overdue = 0, time.monotonic(), False
        one_thread = dict.fromkeys(
            ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"
        )
        self._process: Any = subprocess.Popen(
            [sys.executable, "-c", _START, *path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=one_thread | dict(os.environ),
            start_new_session=True,
        )
        self._guard = None
        if sys.platform != "win32":
            command = ["/bin/sh", "-c", _GUARD, str(self._process.pid)]
            self._guard = subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)

    def ask(self, request: Any, time_limit: float | None = None) -> Any:
        """The worker's answer, or None if it died or was killed for lateness."""
        message, timer = cloudpickle.dumps(request), None
        if time_limit:
            timer = threading.Timer(min(time_limit, threading.TIMEOUT_MAX), self._expire)
            timer.start()
        try:
            self._process.stdin.write(message)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            return None
        finally:
            if timer:
                timer.cancel()
                timer.join()

    def _expire(self) -> None:
        self.overdue = True
        self.kill()

    def kill(self) -> None:
        if sys.platform == "win32":
            self._process.kill()
        elif self._process.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)

    def stop(self) -> str:
        """Let the process finish its files and leave, or else kill it. Says how it ended."""
        with suppress(OSError):
            self._process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(2)
        self.kill()
        if self._guard:
            self._guard.communicate()
        self._process.stdout.close()
        code = self._process.wait()
        names = {-number: number.name for number in signal.Signals}
        return f"was killed by {names[code]}" if code in names else f"exited with status {code}"


class Isolated:
    """A structure that hands each motion to a worker process, one for each calling thread.

    A run has `time_limit` seconds. A worker is replaced after `recycle` runs, or else a minute.
    """

    def __init__(self, model: Any, time_limit: float | None, recycle: int | None) -> None:
        try:
            payload = cloudpickle.dumps(model)
        except Exception as error:
            raise InputError(
                f"the model cannot be sent to a worker process ({error}); make that object "
                "inside the function, or run in this process with isolate=False"
            ) from error
        path = [str(Path(entry).resolve()) for entry in sys.path if not is_installed(entry)]
        self.__setstate__((payload, path, time_limit, recycle))

    def __getstate__(self) -> tuple[Any, ...]:
        return self._payload, self._path, self._time_limit, self._recycle

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._payload, self._path, self._time_limit, self._recycle = state
        self._lock, self._closed = threading.Lock(), False
        self._busy: set[_Worker] = set()
        self._idle: list[_Worker] = []
        self._loaded: Loaded | None = None
        weakref.finalize(self, _stop_all, self._idle)

    def __call__(self, motion: Motion) -> Row:
        worker = self._take()
        try:
            answer = worker.ask(motion, self._time_limit)
        except BaseException:
            self._discard(worker)
            raise
        worker.runs += 1
        old = time.monotonic() > worker.born + _LIFETIME
        spent = worker.runs >= self._recycle if self._recycle else old
        if answer is None or spent or worker.overdue:
            ending = self._discard(worker)
            if answer is None:
                late = f"no answer within the time limit of {self._time_limit or 0:g} s"
                answer = failure(late if worker.overdue else f"the worker process {ending}")
        else:
            self._release(worker)
        if isinstance(answer, str):
            raise InputError(answer)
        return answer

    def fingerprint(self) -> str:
        """That of the model as a worker loads it."""
        self._release(self._take())
        if not (self._loaded and self._loaded.fingerprint):
            raise InputError(TOO_DEEP)
        return self._loaded.fingerprint

    def close(self) -> None:
        """End every worker. The runs under way are lost, and their answers mean nothing."""
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.kill()
        _stop_all(self._idle)

    def _take(self) -> _Worker:
        with self._lock:
            if self._closed:
                raise InputError("the campaign has been stopped")
            fresh = not self._idle
            path = list(dict.fromkeys([*sys.path, *self._path])) if fresh else []
            worker = _Worker(path) if fresh else self._idle.pop()
            self._busy.add(worker)
        if fresh:
            self._load(worker)
        return worker

    def _load(self, worker: _Worker) -> None:
        loaded = worker.ask(self._payload)
        if not isinstance(loaded, Loaded):
            ending = self._discard(worker)
            raise InputError(loaded or f"cannot load the model: the worker process {ending}")
        first = self._loaded = self._loaded or loaded
        if loaded.fingerprint != first.fingerprint and loaded.edited != first.edited:
            self._discard(worker)
            raise InputError("code that the model imports was edited during the campaign")

    def _release(self, worker: _Worker) -> None:
        with self._lock:
            if not self._closed:
                self._busy.remove(worker)
                self._idle.append(worker)
                return
        self._discard(worker)

    def _discard(self, worker: _Worker) -> str:
        with self._lock:
            self._busy.remove(worker)
        return worker.stop()


def _stop_all(workers: list[_Worker]) -> None:
    while workers:
        workers.pop().stop()
