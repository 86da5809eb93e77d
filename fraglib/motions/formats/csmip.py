"""CSMIP volume 2: for each channel, a header, then acceleration, velocity and displacement."""

from fraglib.errors import InputError
from fraglib.motions.formats.fields import (
    NUMBER,
    Channel,
    direction,
    field_width,
    find,
    samples,
    search,
    stated_units,
    to_float,
)

_ACCELERATION = rf"^\s*(\d+)\s+points of acc\w* data equally spaced at\s*({NUMBER})"
_TITLE = r"^\s*(?:un)?corrected accelerogram"


def parse(lines: list[str]) -> list[Channel]:
    if (start := find(lines, _TITLE, stop=20)) is None or find(
        lines, r"chan\s*\d", stop=30
    ) is None:
        return []
    channels = []
    while start is not None:
        if (title := find(lines, _ACCELERATION, start)) is None:
            raise InputError(
                f"the channel from line {start + 1} has no evenly spaced acceleration; "
                "it is cut short, or not a corrected (V2) record"
            )
        sizes = search(_ACCELERATION, lines[title])
        assert sizes
        stop = find(lines, r"points of|^\s*/&", title + 1) or len(lines)
        width = field_width(lines[title]) or 10
        values = samples(lines, title + 1, float(sizes[1]), stop, width)
        units = stated_units(lines[title])
        channels.append(Channel(values, to_float(sizes[2]), units, direction(lines[start:title])))
        start = find(lines, _TITLE, stop)
    return channels
