"""Curves, bands, surfaces and hazards as versioned JSON, exact to the last bit.

A file can name only the kinds in `KINDS`. Their names and fields are the stored format: a class
may be renamed, and may gain a field that has a default, without a new version.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from fraglib.errors import InputError
from fraglib.files import write_atomically
from fraglib.fragility.binned import Binned
from fraglib.fragility.curve import Curve, Lognormal
from fraglib.fragility.density_evolution import FragilitySurface, Levelled
from fraglib.fragility.hazard_curve import Hazard
from fraglib.fragility.kernel_density import Kernel
from fraglib.fragility.least_squares import WithCollapse
from fraglib.fragility.resampling import Band
from fraglib.text import decode

VERSION = 1
KINDS: dict[str, type] = {
    "band": Band,
    "binned": Binned,
    "curve": Curve,
    "hazard": Hazard,
    "kernel": Kernel,
    "levelled": Levelled,
    "lognormal": Lognormal,
    "time-surface": FragilitySurface,
    "with-collapse": WithCollapse,
}
_NAMES = {kind: name for name, kind in KINDS.items()}


def save(path: str | Path, content: Any) -> None:
    """Write a curve, band, surface or hazard, or lists and dictionaries of them, as JSON."""
    document = {"format": "fraglib", "version": VERSION, "content": _encoded(content)}
    write_atomically(path, json.dumps(document, allow_nan=False) + "\n")


def load(path: str | Path) -> Any:
    """What `save` wrote, in this release or an earlier one."""
    document = json.loads(decode(Path(path).read_bytes()))
    return _decoded(document["content"])


def _encoded(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"kind": "number", "value": str(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list):
        return [_encoded(item) for item in value]
    if isinstance(value, tuple):
        return {"kind": "tuple", "items": [_encoded(item) for item in value]}
    if isinstance(value, Mapping):
        return {"kind": "mapping", "items": [[_encoded(k), _encoded(v)] for k, v in value.items()]}
    if isinstance(value, np.ndarray):
        values = [v if math.isfinite(v) else str(v) for v in value.ravel().tolist()]
        return {"kind": "array", "type": value.dtype.name, "shape": value.shape, "values": values}
    if type(value) not in _NAMES:
        raise InputError(f"a {type(value).__name__} cannot be saved")
    stored = {field.name: _encoded(getattr(value, field.name)) for field in fields(value)}
    return {"kind": _NAMES[type(value)], "fields": stored}


def _decoded(value: Any) -> Any:
    if isinstance(value, list):
        return [_decoded(item) for item in value]
    if not isinstance(value, dict):
        return value
    match value["kind"]:
        case "number":
            return float(value["value"])
        case "tuple":
            return tuple(_decoded(value["items"]))
        case "mapping":
            return dict(_decoded(value["items"]))
        case "array":
            return np.array(value["values"], dtype=value["type"]).reshape(value["shape"])
    return KINDS[value["kind"]](**{k: _decoded(v) for k, v in value["fields"].items()})
