"""A campaign on disk: `campaign.json` says what it is, and `runs.jsonl` gains a line a run."""

import json
import math
import os
import time
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from io import FileIO
from pathlib import Path
from typing import Any

import numpy as np

from fraglib import __version__
from fraglib.campaign.fingerprint import fingerprint
from fraglib.campaign.rows import Row
from fraglib.errors import FragilityWarning, InputError
from fraglib.files import locked, write_atomically, writing

FORMAT = 1
_SYNC_EVERY = 2.0  # s: a line outlives its process at once, and a power cut after this long
_TEXT = ("motion", "status", "reason", "record")
_SPELLED = {math.inf: "Infinity", -math.inf: "-Infinity"}  # JSON has no such numbers
_UNSPELLED = {None: math.nan} | {text: number for number, text in _SPELLED.items()}
_DIFFERENCES = {
    "model": "another model (its parameters, its code or the version of a package that it uses)",
    "motions": "other motions (their seed, number, records, layout or generator)",
    "measures": "other measures",
}


@dataclass(frozen=True)
class Store:
    """A folder of results named by their fingerprints, which processes may share.

    One that asks for a result that another is computing waits, and then reuses it.
    """

    folder: Path

    def array(self, function: Any, *arguments: Any, **options: Any) -> np.ndarray:
        """The array that a call returns, computed only if it is not here already."""
        key = fingerprint((function, arguments, options))
        path = self.folder / f"arrays-{FORMAT}" / f"{key}.npy"
        with locked(path.with_suffix(".lock"), wait=True):
            try:
                return np.load(path)
            except (OSError, ValueError, EOFError):  # absent or damaged
                pass
            result = function(*arguments, **options)
            if not isinstance(result, np.ndarray) or result.dtype.hasobject:
                raise InputError(f"only an array of numbers is saved, not {type(result).__name__}")
            with writing(path) as file:
                np.save(file, result)
            return result


class Journal:
    """The open `runs.jsonl` of a campaign of `size` runs."""

    def __init__(self, file: FileIO, size: int) -> None:
        self._file, self._size, self._synced = file, size, time.monotonic()

    def read(self) -> Iterator[tuple[int, Row]]:
        """The saved runs. A last line that a crash cut short is removed."""
        whole = damaged = 0
        with Path(self._file.name).open("rb") as lines:
            for line in lines:
                if not line.endswith(b"\n"):
                    self._file.truncate(whole)
                    break
                whole += len(line)
                if entry := self._parse(line):
                    yield entry
                else:
                    damaged += 1
        if damaged:
            message = f"{self._file.name}: {damaged} damaged line(s) ignored; no run is left out"
            warnings.warn(message, FragilityWarning, stacklevel=2)

    def _parse(self, line: bytes) -> tuple[int, Row] | None:
        try:
            saved = json.loads(line)
            run = saved.pop("run")
            row = {k: x if k in _TEXT else _UNSPELLED.get(x, x) for k, x in saved.items()}
            sound = type(run) is int and 0 <= run < self._size and type(row["status"]) is str
        except (ValueError, KeyError, TypeError, AttributeError):
            return None
        return (run, row) if sound else None

    def write(self, entries: Iterable[tuple[int, Row]]) -> None:
        lines = (
            json.dumps({"run": run} | {k: _SPELLED.get(x, x) if x == x else None for k, x in items})
            for run, items in ((run, row.items()) for run, row in entries)
        )
        rest = "".join(f"{line}\n" for line in lines).encode()
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
            if time.monotonic() > self._synced + _SYNC_EVERY:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise InputError(
                f"cannot write {self._file.name}: {error.strerror}. "
                "The runs saved so far are kept; run again to resume"
            ) from error


@contextmanager
def open_journal(
    save: str | Path | Store, identity: Mapping[str, str], size: int
) -> Iterator[Journal]:
    """Start or resume the campaign with these fingerprints, as its only writer."""
    shared = isinstance(save, Store)
    folder = (
        save.folder / fingerprint((FORMAT, identity)) if isinstance(save, Store) else Path(save)
    )
    header, runs = folder / "campaign.json", folder / "runs.jsonl"
    with locked(folder / "campaign.lock", wait=shared):
        started = runs.exists() and runs.stat().st_size > 0
        if header.exists():
            _check(header, identity if started else {})
        elif started:
            raise InputError(f"{runs} has no campaign.json to say what it holds; save elsewhere")
        if not started:
            about = {"format": FORMAT, "fraglib": __version__, "runs": size}
            write_atomically(header, json.dumps(about | {"fingerprints": identity}, indent=1))
        try:
            file = FileIO(runs, "a")
        except OSError as error:
            raise InputError(f"cannot write {runs}: {error.strerror}") from error
        with file:
            yield Journal(file, size)


def _check(header: Path, identity: Mapping[str, str]) -> None:
    advice = f"Save elsewhere, or delete {header.parent} to start again"
    try:
        about = json.loads(header.read_bytes())
        if (version := about["format"]) == FORMAT:
            other = [_DIFFERENCES[k] for k in identity if about["fingerprints"][k] != identity[k]]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{header} does not describe a fraglib campaign. {advice}") from None
    if version != FORMAT:
        raise InputError(f"{header} has format {version!r}, and this fraglib reads {FORMAT}")
    if other:
        raise InputError(f"{header.parent} holds a campaign with {' and '.join(other)}. {advice}")
