"""A worker process: it takes a pickled model, then motions, and answers each with a row.

An answer that is text, not a row, says why the whole campaign must stop.
"""

import errno
import os
import pickle
import sys
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from fraglib.campaign.fingerprint import fingerprint, is_installed
from fraglib.campaign.model_file import ModelFile
from fraglib.campaign.rows import Row, Structure, demands_of, failure
from fraglib.errors import InputError
from fraglib.motions.motion import Motion


class Loaded(NamedTuple):
    """A worker's first answer: the model's fingerprint, and when its newest source was edited."""

    fingerprint: str | None
    edited: float


def serve(reading: int, writing: int) -> None:
    """Answer the parent on these file descriptors until it has no more to ask."""
    requests, answers = os.fdopen(reading, "rb"), os.fdopen(writing, "wb")

    def answer(message: Any) -> None:
        sys.stdout.flush()
        sys.stderr.flush()
        pickle.dump(message, answers)
        answers.flush()

    if sys.platform != "win32":  # a fork that kept the pipe open would hide this process's death
        os.register_at_fork(after_in_child=lambda: os.dup2(0, writing))
    with suppress(EOFError, BrokenPipeError):
        payload = pickle.load(requests)
        try:
            model = pickle.loads(payload)
            model = model.load() if isinstance(model, ModelFile) else model
        except BaseException as error:
            return answer(f"cannot load the model: {_described(error)}")
        digest = None
        with suppress(InputError):  # only a campaign that is saved needs one
            digest = fingerprint(model)
        answer(Loaded(digest, _last_edit()))
        while True:
            answer(_attempt(model, pickle.load(requests)))


def _attempt(model: Structure, motion: Motion) -> Row | str:
    try:
        return demands_of(model(motion))
    except BaseException as error:
        # A full disk says nothing about this motion, and must not be saved as its result.
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            return f"the model stopped at {motion.name}: {_described(error)}"
        return failure(_described(error))


def _described(error: BaseException) -> str:
    """An exception, with the innermost function of the user's that it passed through."""
    text = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    library = Path(__file__).parents[1]
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        path = Path(frame.filename)
        if not (
            is_installed(frame.filename)
            or path.is_relative_to(library)
            or path.name.startswith(("<frozen", "<string"))
        ):
            # A function sent from a notebook cell has no file name that its author would know.
            place = "" if path.stem.isdigit() or path.suffix != ".py" else f"{path.name}, "
            return f"{text.removesuffix(': ')} ({place}line {frame.lineno}, in {frame.name})"
    return text.removesuffix(": ")


def _last_edit() -> float:
    files = (getattr(module, "__dict__", {}).get("__file__") for module in [*sys.modules.values()])
    paths = (Path(file) for file in files if isinstance(file, str) and not is_installed(file))
    return max((path.stat().st_mtime for path in paths if path.exists()), default=0.0)
