"""Plain text: time and acceleration in two columns, or samples alone, read across."""

import re

import numpy as np

from fraglib.errors import InputError
from fraglib.motions.formats import fields
from fraglib.motions.formats.fields import NUMBER, VALUE, Channel, stated_units

_SPOILT_ROW = re.compile(  # data with a bad cell, which must not pass for the end of a header
    rf"(?:-?(?:nan|inf\w*|n/?a|#[\w/]+[!?]|#n/a)|[a-z.~]+\s*{NUMBER}(?=\s))(?:\s+{NUMBER})*",
    re.IGNORECASE,
)


def parse(lines: list[str]) -> list[Channel]:
    # A comma is a decimal mark if something else already separates the columns.
    decimal_comma = any(
        re.search(r"\d,\d+\"?[;\s]+\"?-?\d|[;\s]\"?-?\d+,\d", x) for x in lines[-20:]
    )
    decimal_comma &= not any("." in line for line in lines[-20:])
    marks = str.maketrans({",": "." if decimal_comma else " ", ";": " ", '"': " "})
    spaced = [line.translate(marks).strip() for line in lines]
    first = next(
        (k for k, line in enumerate(spaced) if VALUE.fullmatch([*line.split(), ""][0])), None
    )
    if first is None:
        raise InputError("there are no rows of numbers")
    if first and _SPOILT_ROW.fullmatch(spaced[first - 1]):
        raise InputError(f"line {first} is not all numbers: {lines[first - 1][:60]!r}")
    header = "\n".join(lines[:first])
    rows, units, dt = list(fields.rows(spaced, first)), stated_units(header), None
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
        return [Channel(values, _step(time), units)]
    if widths == {1} and len(rows) > 20 and _first_column_rises(rows):
        raise InputError("the only column rises like time; the accelerations are missing")
    if widths != {1} and (widths <= {3, 4} or _first_column_rises(rows)):
        raise InputError("there are several columns; keep time and one acceleration")
    return [Channel(np.array([value for row in rows for value in row]), dt, units)]


def _first_column_rises(rows: list[list[float]]) -> bool:
    """Whether it looks like time or period, bar a few rows, and so not like a sample."""
    return bool(np.mean(np.diff([row[0] for row in rows]) > 0) > 0.95)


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
