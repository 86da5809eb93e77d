"""Widgets without Python: pictures drawn in advance, under ordinary sliders and menus.

`frames.js` shows the picture that the controls point to.
"""

import hashlib
import json
import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from html import escape
from itertools import product
from pathlib import Path

import numpy as np
from IPython.display import HTML, display
from matplotlib.figure import Figure

from fraglib.display import Control, widgets
from fraglib.errors import InputError
from fraglib.files import write_atomically


def install(folder: str, most: int) -> None:
    """Make `explore` in this kernel draw up to `most` frames for each widget, into `folder`."""
    widgets.unattended = partial(_show, Path(folder), most)


def thinned(controls: Sequence[Control], most: int) -> list[list[int]]:
    """The positions kept of each control, so that there are no more than `most` combinations.

    The longest control gives way first; one that plays counts a fifth of its length, and a menu
    half. Each keeps its start and at least one other position, even if that exceeds `most`.
    """
    counts = [len(control.choices) for control in controls]
    weights = [0.2 if control.play else 1 if control.slides else 0.5 for control in controls]
    while math.prod(counts) > most and max(counts) > 2:
        counts[max(range(len(counts)), key=lambda k: counts[k] * weights[k] * (counts[k] > 2))] -= 1
    kept = []
    for control, count in zip(controls, counts, strict=True):
        spread = np.rint(np.linspace(0, len(control.choices) - 1, count)).astype(int)
        spread[np.abs(spread - control.first).argmin()] = control.first
        kept.append(spread.tolist())
    return kept


def _input(control: Control, kept: list[int]) -> str:
    texts, start = [control.choices[k][0] for k in kept], kept.index(control.first)
    if control.slides:
        field = (
            f'<input type="range" min="0" max="{len(kept) - 1}" value="{start}" '
            f'data-texts="{escape(json.dumps(texts))}"><output>{escape(texts[start])}</output>'
        )
    else:
        options = (
            f"<option{' selected' * (k == start)}>{escape(text)}</option>"
            for k, text in enumerate(texts)
        )
        field = f"<select>{''.join(options)}</select>"
    button = '<button type="button">Play</button>' * (control.play and control.slides)
    return f"<div><label><span>{escape(control.label)}</span>{field}</label>{button}</div>"


def _show(
    folder: Path, most: int, draw: Callable[..., Figure], controls: Mapping[str, Control]
) -> None:
    def saved(at: Sequence[int]) -> str:
        picture = widgets.frame(draw, controls, at)
        name = f"{hashlib.sha256(picture).hexdigest()[:12]}.png"
        write_atomically(folder / name, picture)
        return f"{folder.name}/{name}"

    kept, frames = thinned(list(controls.values()), most), []
    first = saved([control.first for control in controls.values()])
    for at in product(*kept):
        try:
            frames.append(saved(at))
        except InputError as error:
            frames.append({"message": f"No figure for these settings: {error}"})
    whole = math.prod(len(control.choices) for control in controls.values())
    note = f"This page holds {len(frames):,} of {whole:,} settings. Run the notebook for them all."
    labels = ", ".join(control.label for control in controls.values())
    display(
        HTML(
            f'<div class="explore" data-frames="{escape(json.dumps(frames))}">'
            f"<form>{''.join(map(_input, controls.values(), kept))}</form>"
            f'<p role="status"></p><img src="{first}" alt="A figure that follows {escape(labels)}">'
            f"{f'<small>{note}</small>' * (len(frames) < whole)}</div>"
        )
    )
