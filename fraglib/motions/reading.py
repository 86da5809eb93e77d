"""Reading accelerograms from files and folders."""

import math
from collections.abc import Sequence
from pathlib import Path

from fraglib.errors import InputError, require_known, require_positive
from fraglib.motions.motion import Motion
from fraglib.motions.text_formats import parse
from fraglib.text import decode
from fraglib.units import ACCELERATION_UNITS

Paths = str | Path | Sequence[str | Path]


def read(path: str | Path, *, dt: float | None = None, units: str | None = None) -> Motion:
    """The motion in a file. Give `dt` (s) and `units` (g, m/s2, cm/s2) if the file does not.

    One that contradicts the file is an error.
    """
    if dt is not None:
        require_positive(dt=dt)
    if units is not None:
        require_known("units", units, ACCELERATION_UNITS)
    try:
        values, own_dt, own_units = parse(decode(Path(path).read_bytes()))
        if dt and own_dt and not math.isclose(dt, own_dt, rel_tol=1e-3):
            raise InputError(f"the file's step is {own_dt:g} s, and --dt says {dt:g}")
        if units and own_units and units != own_units:
            raise InputError(f"the file is in {own_units}, and --units says {units}")
        if (step := dt if own_dt is None else own_dt) is None:
            raise InputError("the file does not state its time step; give --dt (dt= in Python)")
        if (unit := own_units or units) is None:
            raise InputError("the file does not state its unit; give --units (units= in Python)")
        return Motion(values * ACCELERATION_UNITS[unit], step, Path(path).name)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_batch(
    paths: Paths, *, dt: float | None = None, units: str | None = None
) -> tuple[list[Motion], list[str]]:
    """The motions in files and folders, and a message for each file that could not be read."""
    motions, problems = [], []
    for given in map(Path, [paths] if isinstance(paths, str | Path) else paths):
        files = sorted(filter(Path.is_file, given.glob("[!.]*"))) if given.is_dir() else [given]
        if not files:
            problems.append(f"{given}: the folder holds no files")
        for file in files:
            try:
                motions.append(read(file, dt=dt, units=units))
            except InputError as error:
                problems.append(str(error))
    return motions, problems


def read_all(paths: Paths, *, dt: float | None = None, units: str | None = None) -> list[Motion]:
    """The motions in files and folders, by name within a folder. Any bad file is an error."""
    motions, problems = read_batch(paths, dt=dt, units=units)
    if problems:
        raise InputError("\n".join(problems))
    return motions
