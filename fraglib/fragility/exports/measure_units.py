"""The intensity measures and units that risk tools know, and conversions between those units."""

import re
from typing import NamedTuple

from fraglib.errors import InputError
from fraglib.units import ACCELERATION_UNITS, G

_SIZES = {
    "acceleration": ACCELERATION_UNITS | {"%g": G / 100, "gal": 0.01, "in/s2": 0.0254},
    "velocity": {"m/s": 1.0, "cm/s": 0.01, "mm/s": 0.001, "in/s": 0.0254},
    "length": {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254},
}
_PEAKS = {"PGA": "g", "PGV": "cm/s", "PGD": "cm"}
_SPECTRAL = re.compile(r"(SA|AVGSA)\((\d+\.?\d*|\.\d+)S?(?:,(\d*\.?\d+))?\)")


class Measure(NamedTuple):
    """A measure as OpenQuake has it: its `kind`, its `unit`, and its `period` in s, or 0."""

    kind: str
    unit: str
    period: float = 0.0

    def __str__(self) -> str:
        return f"{self.kind}({self.period!r})" if self.period else self.kind


def known_measure(name: str) -> Measure:
    """The measure called pga, pgv, pgd, sa(T), avgsa or avgsa(T), in any letter case."""
    text = "".join(str(name).upper().split())
    if text in _PEAKS:
        return Measure(text, _PEAKS[text])
    if text == "AVGSA":
        return Measure("AvgSA", "g")
    found = _SPECTRAL.fullmatch(text)
    if not found or not float(found[2]):
        raise InputError(
            f"risk tools know no measure {name!r}; choose from pga, pgv, pgd, avgsa, and sa(T) "
            "with the period in seconds, as in sa(0.3)"
        )
    if found[3] and float(found[3]) != 0.05:
        raise InputError(f"risk tools take Sa at 5% damping, so they would misread {name!r}")
    return Measure("SA" if found[1] == "SA" else "AvgSA", "g", float(found[2]))


def known_unit(text: str) -> str | None:
    """The usual spelling of a unit (m/s2 for M/sec^2), or None if it is not one of ours."""
    unit = re.sub(r"[\s^*]", "", str(text).lower()).replace("²", "2").replace("sec", "s")
    unit = unit.replace("/s/s", "/s2")
    return unit if any(unit in sizes for sizes in _SIZES.values()) else None


def conversion(source: str, target: str) -> float:
    """What to multiply a value in the unit `source` by, to have it in `target`."""
    old, new = known_unit(source), known_unit(target)
    for sizes in _SIZES.values():
        if old in sizes and new in sizes:
            return sizes[old] / sizes[new]
    fitting = [sizes for sizes in _SIZES.values() if old in sizes or new in sizes]
    choices = "; or ".join(", ".join(sizes) for sizes in fitting or _SIZES.values())
    raise InputError(f"cannot convert {source!r} to {target!r}; both must be among {choices}")
