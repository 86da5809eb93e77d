"""The notebook that is swept, and checks on the sweep's parameters and its table."""

import warnings
from collections.abc import Mapping
from typing import Any

import pandas as pd

from fraglib.errors import FragilityWarning, InputError, require_positive, require_whole
from fraglib.studies.collection import ROOT

OPENING = ROOT / "notebooks" / "00_start_here.ipynb"


def check(parameters: Mapping[str, Any]) -> None:
    """Refuse a bad value before any notebook is run."""
    require_whole(1, storeys=parameters["storeys"])
    require_positive(**{name: parameters[name] for name in ("threshold", "precision")})
    if parameters["repeats"] is not None:
        require_whole(1, repeats=parameters["repeats"])


def finished(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of a sweep that have results, with a warning if any do not."""
    ok = table["status"] == "ok"
    if not ok.all():
        message = f"{(~ok).sum()} of {ok.size} studies failed ({table['error'][~ok].iloc[0]})"
        if ok.sum() < 2:
            raise InputError(message)
        warnings.warn(f"{message}, and are left out", FragilityWarning, stacklevel=2)
    return table[ok]
