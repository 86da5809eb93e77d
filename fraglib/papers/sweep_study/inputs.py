"""The notebook that is swept, and a check on the sweep's table."""

import warnings

import pandas as pd

from fraglib.errors import FragilityWarning, InputError
from fraglib.studies.collection import ROOT

OPENING = ROOT / "notebooks" / "00_start_here.ipynb"


def finished(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of a sweep that have results, with a warning if any do not."""
    ok = table["status"] == "ok"
    if not ok.all():
        message = f"{(~ok).sum()} of {ok.size} studies failed ({table['error'][~ok].iloc[0]})"
        if ok.sum() < 2:
            raise InputError(message)
        warnings.warn(f"{message}, and are left out", FragilityWarning, stacklevel=2)
    return table[ok]
