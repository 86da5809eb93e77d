"""Starting real processes, and watching them."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[2]


@contextmanager
def python(*arguments, **options):
    """A running interpreter that can import this checkout, killed on leaving."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    # A test run that is itself a background job would hand down a deafness to Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | options.pop("env", {})
    with subprocess.Popen([sys.executable, *map(str, arguments)], env=environment, **options) as p:
        try:
            yield p
        finally:
            p.kill()


def until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def lines(path):
    return path.read_bytes().count(b"\n") if path.exists() else 0
