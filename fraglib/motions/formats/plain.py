"""Plain text: time and acceleration in two columns, or samples alone, read across."""

import math
import re

import numpy as np

from fraglib.errors import InputError
from fraglib.motions.formats.fields import Channel, search, stated_units
from fraglib.motions.formats.numbers import (
    NUMBER,
    ROW,
    VALUE,
    block,
    not_numbers,
    require_count,
    require_within_limit,
    to_float,
)

_LONGEST_HEADER = 10_000
_ENOUGH_ROWS = 20  # to tell from the numbers how they are laid out
_SPOILT_ROW = re.compile(  # data with a bad first cell, which must not pass for a header
    rf"(?:-?(?:nan|inf(?:inity)?|n/?a|#[\w/]+[!?]|#n/a|\*+(?=\s+[-\d.]))|[a-z.~]+\s*{NUMBER}(?=\s))"
    rf"(?:\s+(?:{NUMBER}|nan))*",
    re.IGNORECASE,
)
_STEP = (
    r"\b(?:dt|delta[ _]?t|time[ _]?step|sampl\w+[ _]interval)\s*(?:[(\[]s(?:ec)?[)\]])?\s*[:=]\s*"
    rf"({NUMBER})(?!,\d|\s*m(?:s|illi))"
)
_COUNT = r"\b(?:npts|n(?:umber|o\.?) of (?:points|samples))\s*[:=]\s*(\d+)(?![,.]\d)"
_PEAK = rf"\b(?:pg[avd]|peak|max)[^:=\n]*[:=]\s*{NUMBER}\s*[^\s,;]*"  # its unit may be another


def parse(lines: list[str]) -> list[Channel]:
    marks = {ord(","): "." if _decimal_comma(lines) else " ", ord(";"): " ", ord('"'): " "}
    first = _first_row(lines, marks)
    header = "\n".join(lines[:first])
    units = stated_units(re.sub(_PEAK, "", header, flags=re.IGNORECASE))
    dt, count = (
        to_float(x[1]) if (x := search(label, header)) else None for label in (_STEP, _COUNT)
    )

    _require_few_samples(lines, first, marks)
    values, widths = block(lines, first, marks=marks)
    line_numbers = first + 1 + np.flatnonzero(widths)
    widths = widths[widths > 0]
    if _opens_with_count(values, widths):
        count, dt = values[0], values[1] if widths[0] == 2 else dt
        values, widths, line_numbers = values[widths[0] :], widths[1:], line_numbers[1:]
    width = int(widths[0])
    timed = width == 2 and not _reads_across(values, width)
    odd = np.append(widths[:-1] != width, widths[-1] != width if timed else widths[-1] > width)
    if odd.any():
        raise InputError(
            f"the rows differ in length: line {line_numbers[odd.argmax()]} has "
            f"{widths[odd.argmax()]} value(s), and line {line_numbers[0]} has {width}"
        )
    if widths.size == 1 and width < _ENOUGH_ROWS:
        raise InputError("there is only one short row of numbers")
    if timed:
        values, dt = values[1::2], _step(values[::2], header) or dt
    elif count != values.size:
        _require_one_series(values, width)
    if count is not None:
        require_count(count, values.size)
    return [Channel(values, dt, units)]


def _decimal_comma(lines: list[str]) -> bool:
    """Whether a comma is a decimal mark: if something else parts the columns, or there is one."""
    last = (line[:500].strip(' \t"') for line in lines[-100:])
    rows = [x for x in last if re.fullmatch(r'(?!\d+-\d)[-+]?[\d.][-+\d\s.,;"eEdD]*', x)]
    if not rows or any("." in row for row in rows):
        return False
    if any(re.search(r'\d,\d+"?[;\s]+"?-?\d|[;\s]"?-?\d+,\d|\d,\d+","', row) for row in rows):
        return True
    if not all(re.fullmatch(r"[-+]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?;*", row) for row in rows):
        return False
    return not _rises(np.array([float(re.split("[,eE;]", row)[0]) for row in rows]))


def _first_row(lines: list[str], marks: dict[int, str]) -> int:
    """Where the header ends. A row of data with a bad cell is not taken for a part of it."""
    previous = None
    for index, line in enumerate(lines[:_LONGEST_HEADER]):
        cells = line.translate(marks).split(maxsplit=50)[:50]
        text = " ".join(cells)
        if ROW.fullmatch(text) and not re.fullmatch(r"\d+-\d+-\d+", text):  # not a date
            if previous is not None:
                raise not_numbers(lines, previous)
            return index
        numbers = [bool(ROW.fullmatch(cell)) for cell in cells]
        if cells and VALUE.fullmatch(cells[0]) and 2 * sum(numbers) >= len(cells):
            raise not_numbers(lines, index)
        if cells:
            previous = index if _SPOILT_ROW.fullmatch(text) else None
    raise InputError("there are no rows of numbers")


def _require_few_samples(lines: list[str], first: int, marks: dict[int, str]) -> None:
    """Refuse too many wide rows by the first of them, without reading the rest."""
    narrowest = min(block(lines, first + 1, first + 3, marks=marks).widths, default=0)
    if narrowest > 2:
        require_within_limit(narrowest * (len(lines) - lines.count("") - first - 2))


def _opens_with_count(values: np.ndarray, widths: np.ndarray) -> bool:
    """Whether the first row is `count` or `count step`, and so neither a sample nor a time."""
    if widths.size < 2 or widths[0] > 2 or values[0] < 2 or not values[0].is_integer():
        return False
    if widths[0] == 2:
        return bool(widths[1] != 2 or (values[2] < values[0] and 0 < values[1] < 1))
    rest = values[1:]
    apart = values[0] > 10 * np.abs(rest).max() and values[0] >= _ENOUGH_ROWS
    return bool(widths[1] != 1 or apart or values[0] == rest.size >= _ENOUGH_ROWS)


def _rises(column: np.ndarray) -> bool:
    """Whether it looks like time or period, bar a few rows, and so not like samples."""
    return column.size > 1 and bool(np.mean(np.diff(column) > 0) > 0.95)


def _roughness(values: np.ndarray, width: int) -> float:
    """Mean square change from cell to cell, at the worst column, over that down the columns.

    Neighbours in time are alike, so this is small for one series read across, and large for
    several side by side. It is 1 if there is too little to go by.
    """
    if values.size <= _ENOUGH_ROWS * width or not (peak := np.abs(values).max()) < math.inf:
        return 1.0
    x = values / (peak or 1)
    down = np.mean((x[width:] - x[:-width]) ** 2)
    across = np.diff(x)[: (x.size - 1) // width * width].reshape(-1, width) ** 2
    return float(across.mean(axis=0).max() / down) if down else 1.0


def _reads_across(values: np.ndarray, width: int) -> bool:
    return not _rises(values[::width]) and _roughness(values, width) < 0.6


def _require_one_series(values: np.ndarray, width: int) -> None:
    if width == 1:
        if values.size > _ENOUGH_ROWS and _rises(values):
            raise InputError("the only column rises like time; the accelerations are missing")
        return
    short_last_row = values.size % width > 0
    doubtful = width <= 4 and not short_last_row and not _reads_across(values, width)
    if doubtful or _rises(values[::width]) or _roughness(values, width) > 10:
        raise InputError("there are several columns; keep time and one acceleration")


def _step(time: np.ndarray, header: str) -> float | None:
    """The step of a column of rounded times; None if it counts samples or milliseconds."""
    if search(r"[(\[]\s*(?:ms|msec|min)\s*[)\]]|_ms\b", header):
        raise InputError("time must be in seconds")
    if search(r"^\W*(?:period|freq)", header.strip().rpartition("\n")[2]):
        raise InputError("the header speaks of a spectrum, not an acceleration history")
    dt = (time[-1] - time[0]) / (time.size - 1)
    slip = np.abs(time - time[0] - dt * np.arange(time.size))
    if not (dt > 0 and max(slip.max(), np.ptp(np.diff(time))) <= 0.45 * dt):
        worst = np.abs(np.diff(time) - dt).argmax()
        raise InputError(f"the first column is not evenly spaced time, near {time[worst]:g}")
    if dt >= 1:
        return None
    # The roundest step that strays no further from the times than their rounding does.
    steps = (float(f"{dt:.{digits}g}") for digits in range(1, 11))
    leeway = 1.001 * slip.max() / (time.size - 1)
    return next((step for step in steps if abs(step - dt) <= leeway), float(f"{dt:.10g}"))
