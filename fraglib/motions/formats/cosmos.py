"""COSMOS 1.20: for each series, text, integer and real headers, comments, then samples."""

from fraglib.errors import InputError
from fraglib.motions.formats.fields import (
    Channel,
    direction,
    field_width,
    find,
    rows,
    samples,
    search,
    stated_units,
)

_TITLE = r"\(Format v\d+\.\d+ with"
_STEP_IN_MS = 61  # position in the real header, from zero


def parse(lines: list[str]) -> list[Channel]:
    if (start := find(lines, _TITLE, stop=20)) is None:
        return []
    channels = []
    while start is not None:
        reals = find(lines, r"Real[- ]header values", start)
        comments = reals and find(lines, r"Comment line", reals)
        title = comments and find(lines, r"^\s*\d+\s.*\bunits\s*=", comments + 1)
        if not (reals and comments and title):
            raise InputError(f"the COSMOS header from line {start + 1} is incomplete")
        stop = find(lines, r"^\s*End-of-data", title) or len(lines)
        if search("acc", lines[title]):
            if (units := stated_units(lines[title])) is None:
                raise InputError(f"line {title + 1}: the unit is not g, m/s2 or cm/s2")
            header = rows(lines, reals + 1, comments, field_width(lines[reals]))
            step = [x for row in header for x in row][_STEP_IN_MS : _STEP_IN_MS + 1]
            dt = step[0] / 1000 if step and step[0] > 0 else None
            count, width = float(lines[title].split()[0]), field_width(lines[title])
            values = samples(lines, title + 1, count, stop, width)
            channels.append(Channel(values, dt, units, direction(lines[start:reals])))
        start = find(lines, _TITLE, stop)
    if not channels:
        raise InputError("the file holds velocity, displacement or spectra, not acceleration")
    return channels
