"""ITACA's older format: `Label : value` lines, a line that names the series, then samples."""

from fraglib.errors import InputError
from fraglib.motions.formats.fields import Channel, find, header_number, stated_units
from fraglib.motions.formats.numbers import samples


def parse(lines: list[str]) -> list[Channel]:
    if find(lines, r"^\s*Time Increment \(s\)\s*:", stop=200) is None:
        return []
    if (count := find(lines, r"^\s*Number of Data\s*:", stop=200)) is None:
        return []
    if (title := find(lines, "time series", count, count + 50)) is None:
        raise InputError("the header does not say which time series follows")
    units, header = stated_units(lines[title]), lines[:title]
    values = samples(lines, title + 1, header_number(header, "Number of Data"), width=14)
    return [Channel(values, header_number(header, "Time Increment (s)"), units)]
