"""Hazard curves from files: two columns, or the CSV of the OpenQuake engine."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from fraglib.errors import InputError
from fraglib.fragility.hazard_curve import Hazard, hazard
from fraglib.fragility.measure_units import conversion, known_measure


def read_hazard(
    path: str | Path,
    *,
    unit: str | None = None,
    years: float | None = None,
    site: int | str | None = None,
) -> Hazard:
    """Read a hazard curve, and convert its intensities to `unit`, that of the fragility curve."""
    first = Path(path).read_text().partition("\n")[0]
    if time := re.search(r"investigation_time=([\d.]+)", first):
        if unit is None:
            raise InputError("give the unit of the fragility curve")
        imt = known_measure(re.findall(r"imt=['\"]*([\w().]+)", first)[0])
        row = pd.read_csv(path, skiprows=1).filter(like="poe-").iloc[int(site or 0)]
        im = np.array([float(name[4:]) for name in row.index]) * conversion(imt.unit, unit)
        return replace(hazard(im, row, years=float(time[1])), measure=str(imt), unit=unit)
    table = pd.read_csv(path)
    return hazard(table.iloc[:, 0], table.iloc[:, 1], years=years)
