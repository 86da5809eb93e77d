"""PEER .AT2 files and plain columns of numbers. Parsers report what a file states, and no more."""

import re
from typing import NamedTuple

import numpy as np

from fraglib.errors import InputError

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
_VALUE = re.compile(_NUMBER)
_ROW = re.compile(rf"{_NUMBER}(?:(?:\s+|(?=-))(?>{_NUMBER}))*")  # fixed-width fields may touch
_PEER_SIZES = (
    re.compile(rf"NPTS\s*=\s*(\d+)[\s,]*DT\s*=\s*({_NUMBER})", re.IGNORECASE),
    re.compile(rf"(\d+)\s+({_NUMBER})\s+NPTS\s*,\s*DT", re.IGNORECASE),
)
_PER_SECOND_SQUARED = r"\s*/\s*s(?:ec)?\s*(?:\^?2|²|\*\*2|/\s*s(?:ec)?)"
_UNITS = {
    "g": r"[(\[]\s*g\s*[)\]]|(?:\bin|\bof|units?\s*[:=])\s+g\b|_g\b",
    "m/s2": r"(?<![a-zµ])m" + _PER_SECOND_SQUARED,
    "cm/s2": r"(?<![a-z])cm" + _PER_SECOND_SQUARED + r"|\bgals?\b",
}
_OTHER_UNITS = r"\b(?:mm|in|ft)" + _PER_SECOND_SQUARED + r"|[(\[]\s*(?:mg|%\s*g)\s*[)\]]"


class Parsed(NamedTuple):
    """Samples, with their step in s and their unit where the file gives them."""

    values: np.ndarray
    dt: float | None
    units: str | None


def parse(text: str) -> Parsed:
    """Recognise a file by its content, and read it."""
    lines = [line.strip(" \t\x1a\xa0") for line in text.replace("−", "-").splitlines()]
    for number, line in enumerate(lines[:20]):
        if sizes := _PEER_SIZES[0].search(line) or _PEER_SIZES[1].search(line):
            return _peer(lines, number + 1, int(sizes[1]), float(sizes[2]))
    return _plain(lines)


def _stated_units(header: str) -> str | None:
    if re.search("veloc|displ", header, re.IGNORECASE) and "acc" not in header.lower():
        raise InputError("the header speaks of velocity or displacement, not acceleration")
    if other := re.search(_OTHER_UNITS, header, re.IGNORECASE):
        raise InputError(f"the unit {other[0]} is not supported; convert to g, m/s2 or cm/s2")
    found = [name for name, spelt in _UNITS.items() if re.search(spelt, header, re.IGNORECASE)]
    return found[0] if len(found) == 1 else None


def _rows(lines: list[str], first: int) -> list[list[float]]:
    rows = []
    for number, line in enumerate(lines[first:], first + 1):
        if line and not line.startswith("#"):
            if not _ROW.fullmatch(line):
                raise InputError(f"line {number} is not all numbers: {line[:60]!r}")
            rows.append([float(x.lower().replace("d", "e")) for x in _VALUE.findall(line)])
    return rows


def _peer(lines: list[str], first: int, count: int, dt: float) -> Parsed:
    units = _stated_units(next((line for line in lines[:first] if "UNITS" in line.upper()), ""))
    values = np.array([value for row in _rows(lines, first) for value in row])
    if values.size != count:
        raise InputError(f"the header promises {count} samples, and there are {values.size}")
    return Parsed(values, dt, units)


def _plain(lines: list[str]) -> Parsed:
    # A comma is a decimal mark if something else already separates the columns.
    decimal_comma = any(
        re.search(r"\d,\d+\"?[;\s]+\"?-?\d|[;\s]\"?-?\d+,\d", x) for x in lines[-20:]
    )
    decimal_comma &= not any("." in line for line in lines[-20:])
    marks = str.maketrans({",": "." if decimal_comma else " ", ";": " ", '"': " "})
    spaced = [line.translate(marks).strip() for line in lines]
    first = next(
        (k for k, line in enumerate(spaced) if _VALUE.fullmatch([*line.split(), ""][0])), None
    )
    if first is None:
        raise InputError("there are no rows of numbers")
    header = "\n".join(lines[:first])
    rows, units, dt = _rows(spaced, first), _stated_units(header), None
    if _opens_with_count_and_step(rows):
        count, dt = rows.pop(0)
        found = len(rows) if len(rows[0]) == 2 else sum(map(len, rows))
        if found != count:
            raise InputError(f"the first line promises {count:.0f} samples, not {found}")
    widths = {len(row) for row in rows[:-1]}
    if len(widths) != 1 or len(rows[-1]) > max(widths) or (widths, len(rows[-1])) == ({2}, 1):
        raise InputError("the rows differ in length, or there is only one")
    if widths == {2}:
        if re.search(r"[(\[]\s*(?:ms|msec|min)\s*[)\]]", header, re.IGNORECASE):
            raise InputError("time must be in seconds")
        time, values = np.array(rows).T
        return Parsed(values, _step(time), units)
    if widths != {1} and (widths <= {3, 4} or np.all(np.diff([row[0] for row in rows]) > 0)):
        raise InputError("there are several columns; keep time and one acceleration")
    return Parsed(np.array([value for row in rows for value in row]), dt, units)


def _opens_with_count_and_step(rows: list[list[float]]) -> bool:
    """Whether the first row is a pair whose first number cannot be the start of a time column."""
    if len(rows) < 3 or len(rows[0]) != 2 or rows[0][0] < 2 or not rows[0][0].is_integer():
        return False
    return len(rows[1]) != 2 or rows[1][0] < rows[0][0]


def _step(time: np.ndarray) -> float:
    """The step of a time column, whose entries may have been rounded."""
    dt = (time[-1] - time[0]) / (time.size - 1)
    slip = np.abs(time - time[0] - dt * np.arange(time.size))
    if dt <= 0 or slip.max() > 0.25 * dt:
        raise InputError(
            f"the first column is not evenly spaced time, near {time[slip.argmax()]:g}"
        )
    return float(f"{dt:.10g}")
