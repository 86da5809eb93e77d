"""PEER .AT2 files, with pre-NGA, NGA or NGA-West2 headers."""

from fraglib.motions.formats.fields import NUMBER, Channel, samples, search, stated_units, to_float

_NAMES_FIRST = rf"NPTS\s*=\s*(\d+)[\s,]*DT\s*=\s*({NUMBER})(?!,\d)"
_NUMBERS_FIRST = rf"^\s*(\d+)\s+({NUMBER})\s+NPTS\s*,\s*DT"


def parse(lines: list[str]) -> list[Channel]:
    for index, line in enumerate(lines[:50]):
        if sizes := search(_NAMES_FIRST, line) or search(_NUMBERS_FIRST, line):
            units = stated_units(next((x for x in lines[:index] if "UNITS" in x.upper()), ""))
            return [Channel(samples(lines, index + 1, float(sizes[1])), to_float(sizes[2]), units)]
    return []
