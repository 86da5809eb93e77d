"""Figures with controls, which fall back on a still picture where nobody can move them."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from typing import Any

import ipywidgets
from IPython import get_ipython
from IPython.display import HTML, Image, Markdown, display
from matplotlib.figure import Figure

from fraglib.display.output import png
from fraglib.errors import InputError

# A saved notebook holds no live controls, and JupyterLab would print an error in their place.
_DEAD = ".jp-OutputArea-output.jupyter-widgets:not(:has(*))"
_HIDE_DEAD_CONTROLS = (
    f"<style>.jp-OutputArea:has(.fraglib-settings) {_DEAD} {{display: none}} "
    f".jp-OutputArea:has({_DEAD}) .fraglib-settings::after "
    "{content: '. Run the notebook to move the controls.'}</style>"
)


@dataclass(frozen=True)
class Control:
    """A labelled choice for `explore`: a slider for numbers, or a menu for text.

    Parameters
    ----------
    label : str
        The text beside the control.
    options : sequence or mapping
        The values to choose from. A sequence gives a slider, unless its first value is text. A
        mapping from the text shown to the value passed always gives a menu.
    start : optional
        The value chosen at the start. A slider takes the option nearest to it, and a menu needs
        one of its own values. By default, the first option.
    play : bool, default False
        Whether a slider has a button that plays through its options, as suits time.
    """

    label: str
    options: Sequence[Any] | Mapping[str, Any]
    start: Any = None
    play: bool = False

    @cached_property
    def choices(self) -> list[tuple[str, Any]]:
        """Each option, as the text shown and the value passed."""
        if isinstance(self.options, Mapping):
            return list(self.options.items())
        return [(f"{x:.4g}" if isinstance(x, float) else str(x), x) for x in self.options]

    @property
    def slides(self) -> bool:
        """Whether the control is a slider, and not a menu."""
        return not isinstance(self.options, Mapping) and not isinstance(self.options[0], str)

    @property
    def first(self) -> int:
        """The position in `choices` of the option chosen at the start."""
        values = [value for _, value in self.choices]
        if self.start is None:
            return 0
        if self.slides:
            return min(range(len(values)), key=lambda k: abs(values[k] - self.start))
        return values.index(self.start)


def explore(draw: Callable[..., Figure], **controls: Control) -> None:
    """Show a figure with controls in a notebook, and draw it again whenever one moves.

    The figure is an ordinary output, so the last one drawn is saved with the notebook. Where nobody
    can move the controls, as under papermill, only the figure of the starting choices is shown.

    Parameters
    ----------
    draw : callable
        Takes each control's value by keyword, and returns a figure. If it raises `InputError`
        after a control has moved, the message is shown in place of the figure.
    **controls : Control
        The controls, each under the keyword by which `draw` takes its value.
    """
    (_live if _someone_is_there() else unattended)(draw, controls)


def frame(draw: Callable[..., Figure], controls: Mapping[str, Control], at: Sequence[int]) -> bytes:
    """The picture with each control at this position among its choices."""
    chosen = zip(controls.items(), at, strict=True)
    return png(draw(**{name: control.choices[k][1] for (name, control), k in chosen}), dpi=96)


def _settings(controls: Mapping[str, Control], at: Sequence[int]) -> str:
    chosen = zip(controls.values(), at, strict=True)
    return "; ".join(f"{control.label}: {control.choices[k][0]}" for control, k in chosen)


def unattended(draw: Callable[..., Figure], controls: Mapping[str, Control]) -> None:
    """Show the starting figure. The site's build puts frames drawn in advance in place of this."""
    start = [control.first for control in controls.values()]
    settings = _settings(controls, start)
    plain = re.sub(r"[\\`*_\[\]<$~&]", lambda mark: f"\\{mark[0]}", settings)
    caption = Markdown(f"*Run the notebook to move the controls ({plain}).*")
    display(Image(frame(draw, controls, start), alt=settings), caption)


def _live(draw: Callable[..., Figure], controls: Mapping[str, Control]) -> None:
    def caption(text: str) -> HTML:
        return HTML(f'{_HIDE_DEAD_CONTROLS}<i class="fraglib-settings">{escape(text)}</i>')

    def redraw(_: Any) -> None:
        at = [widget.index for widget in widgets]
        text = _settings(controls, at)
        try:
            picture.update(Image(frame(draw, controls, at), alt=text))
        except InputError as error:
            picture.update(HTML(f"No figure for these settings: {escape(str(error))}"))
        words.update(caption(text))

    start = [control.first for control in controls.values()]
    first, text = frame(draw, controls, start), _settings(controls, start)
    widgets, row = [_widget(control) for control in controls.values()], []
    for control, widget in zip(controls.values(), widgets, strict=True):
        widget.observe(redraw, "index")
        row.append(widget)
        if control.play and control.slides:
            row.append(ipywidgets.Play(widget.index, max=len(control.choices) - 1, interval=400))
            ipywidgets.jslink((row[-1], "value"), (widget, "index"))
    box = ipywidgets.HBox(row, layout={"flex_flow": "row wrap"})
    display(box._repr_mimebundle_() | {"text/plain": "Run this cell for its controls."}, raw=True)
    picture = display(Image(first, alt=text), display_id=True)
    words = display(caption(text), display_id=True)


def _widget(control: Control) -> Any:
    options = {
        "options": [(text, k) for k, (text, _) in enumerate(control.choices)],
        "index": control.first,
        "description": control.label,
        "style": {"description_width": "initial"},
        "layout": {"width": "24em", "max_width": "100%"},
    }
    if control.slides:
        return ipywidgets.SelectionSlider(continuous_update=False, **options)
    return ipywidgets.Dropdown(**options)


def _someone_is_there() -> bool:
    """JupyterLab tells the kernel that it can answer `input()`; papermill says it cannot."""
    kernel = getattr(get_ipython(), "kernel", None)
    return kernel is not None and bool(kernel.get_parent().get("content", {}).get("allow_stdin"))
