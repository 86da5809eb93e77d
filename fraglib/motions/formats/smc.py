"""USGS SMC: 11 lines of text, 48 integers, 50 reals, comments, then samples in cm/s2."""

import numpy as np

from fraglib.errors import InputError
from fraglib.motions.formats.fields import Channel, find, rows, samples

_TITLE = r"^\s*\d (?:(?:UN)?CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE SPEC|FOURIER)"
_INTEGERS, _REALS, _COMMENTS = 11, 17, 27  # the lines on which they start
_COMMENT_COUNT, _VALUE_COUNT, _RATE = 15, 16, 1  # positions in the headers, from zero
_UNKNOWN = 1e38  # a real this large stands for no value
_VALUES_A_LINE = 8


def parse(lines: list[str]) -> list[Channel]:
    if (top := find(lines, _TITLE, stop=5)) is None:
        return []
    if "ACCELEROGRAM" not in lines[top].upper():
        raise InputError(f"the file holds {lines[top].strip()[2:].lower()}, not acceleration")
    integers = [x for row in rows(lines, top + _INTEGERS, top + _REALS, 10) for x in row]
    reals = [x for row in rows(lines, top + _REALS, top + _COMMENTS, 15) for x in row]
    if (len(integers), len(reals)) != (48, 50) or not 0 < integers[_VALUE_COUNT] < _UNKNOWN:
        raise InputError("the SMC header is incomplete")
    first = top + _COMMENTS + int(np.clip(integers[_COMMENT_COUNT], 0, len(lines)))
    count = int(integers[_VALUE_COUNT])
    # A short line that completes the count ends the data; some files carry leftovers after it.
    stop = first + count // _VALUES_A_LINE + 1 if count % _VALUES_A_LINE else None
    values = samples(lines, first, count, stop, 10)
    if 0 < reals[_RATE] < _UNKNOWN:
        return [Channel(values, 1 / reals[_RATE], "cm/s2")]
    if count % 2 or count < 4 or np.any(np.diff(values[::2]) < 0):
        raise InputError("there is no sampling rate, and the data are not (time, value) pairs")
    return [Channel(values[1::2], None, "cm/s2", time=values[::2])]
