"""Checks of the notebook's parameters."""

from collections.abc import Mapping
from typing import Any

from fraglib.errors import InputError
from fraglib.papers.steel_frame.settings import check_thresholds


def check_parameters(parameters: Mapping[str, Any]) -> None:
    """Refuse a bad value by the notebook's name for it, where the library has another."""
    check_thresholds(parameters["thresholds"])
    if not 1e6 < (strength := parameters["concrete_strength"]) < 1e9:
        raise InputError(f"concrete_strength is in Pa, as 35e6, not {strength!r}")
    if not 0 < (share := parameters["reinforcement"]) < 0.2:
        raise InputError(f"reinforcement is a share between 0 and 0.2, not {share!r}")
