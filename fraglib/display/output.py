"""Putting figures, tables and computed sentences into a notebook."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
from IPython.display import HTML, Image, Markdown, display
from matplotlib.figure import Figure
from PIL import Image as Bitmap

from fraglib.files import write_atomically


def png(figure: Figure, *, dpi: int = 110) -> bytes:
    """A figure as a PNG of 256 colours, a third the size of a full-colour one."""
    raw, light = io.BytesIO(), io.BytesIO()
    figure.savefig(raw, format="png", dpi=dpi, pil_kwargs={"compress_level": 0})
    bitmap = Bitmap.open(raw).convert("RGB")
    indexed = bitmap.quantize(method=Bitmap.Quantize.MAXCOVERAGE, dither=Bitmap.Dither.NONE)
    # That palette keeps rare colours, but tints broad areas. Each entry becomes its pixels' mean.
    index, channels = np.asarray(indexed).ravel(), np.asarray(bitmap).reshape(-1, 3).T
    means = [np.bincount(index, channel) for channel in channels] / np.bincount(index).clip(1)
    indexed.putpalette(np.rint(means.T).astype(np.uint8).tobytes())
    indexed.save(light, "png")
    return light.getvalue()


class Gallery:
    """`show = Gallery(folder)`, then `show(figure, "fig01_subject")` displays and saves it."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)

    def __call__(self, figure: Figure, name: str) -> None:
        picture = png(figure)
        write_atomically(self.folder / f"{name}.png", picture)
        display(Image(picture, alt=name.replace("_", " ")))


def say(text: str) -> None:
    """Display Markdown, for prose whose numbers are computed."""
    display(Markdown(text))


def table(frame: pd.DataFrame, *, digits: int = 3) -> None:
    """Display every row and column of a table, to `digits` significant figures."""

    def number(value: float) -> str:
        return f"{value:,.0f}" if abs(value) >= 10**digits else f"{value:.{digits}g}"

    numbered = frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index)
    display(HTML(frame.to_html(index=not numbered, na_rep="", float_format=number, border=0)))
