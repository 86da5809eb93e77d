"""Other stand-ins for the pier, and how well each measure predicts their response."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from fraglib.errors import FitError
from fraglib.fragility import demand_model
from fraglib.fragility.parametric.demand_models import Line
from fraglib.structures.fibre.column import BridgeColumn
from fraglib.structures.oscillators.bilinear import Bilinear


def cracked_period(column: BridgeColumn) -> float:
    """The period, s, from the secant stiffness at three quarters of the column's strength."""
    push = column.pushover(0.02)
    shear = 0.75 * np.nanmax(push.base_shear)
    rising = slice(int(np.argmax(push.base_shear >= shear)) + 1)
    sway = column.height * np.interp(shear, push.base_shear[rising], push.drift[rising])
    return 2 * math.pi * math.sqrt(column.mass * sway / shear)


def calibrated_when_cracked(column: BridgeColumn) -> BridgeColumn:
    """A shorter column, to the centimetre, whose `cracked_period` is this one's first period."""
    shorter = column
    for _ in range(3):  # a cantilever's period grows as its height to the power 3/2
        height = shorter.height * (column.periods[0] / cracked_period(shorter)) ** (2 / 3)
        shorter = replace(column, height=round(float(height), 2))
    return shorter


def linear_until_yield(column: BridgeColumn) -> Bilinear:
    """An oscillator with the column's first period, strength and damping, which never cracks."""
    period, strength = column.periods[0], np.nanmax(column.pushover(0.02).base_shear)
    return Bilinear(
        frequency=1 / period,
        yield_displacement=strength / column.mass * (period / (2 * math.pi)) ** 2,
        hardening=column.steel.hardening,
        damping=column.damping,
    )


def line_through(table: pd.DataFrame, measure: str) -> Line:
    """The regression line through the runs that finished; all NaN if they are too few."""
    runs = table[table["status"] == "ok"]
    if len(runs):
        demand = runs["drift" if "drift" in runs else "displacement"]
        with suppress(FitError):
            return demand_model(runs[measure], demand).lines[0]
    return Line(math.nan, math.nan, math.nan, math.nan)


def contrast(table: pd.DataFrame) -> dict[str, float]:
    """Each measure's R2 and scatter, and the ratio of the scatters, over the runs that finished."""
    pga, psa = line_through(table, "PGA"), line_through(table, "Psa")
    return {
        "R2, PGA": pga.r2,
        "R2, Psa": psa.r2,
        "Scatter, PGA": pga.sigma,
        "Scatter, Psa": psa.sigma,
        "Scatter, Psa over PGA": psa.sigma / pga.sigma,
    }
