import pytest
from jupyter_client.manager import start_new_kernel

import fraglib as fl
from fraglib.display import widgets

CELL = """
import fraglib as fl, ipywidgets
def draw(slope):
    figure, ax = fl.display.panels()
    ax.plot([0, slope])
    return figure
fl.display.explore(draw, slope=fl.display.Control("Slope", [1, 2, 3], 2, play=True))
"""
MOVE = """
import gc
slider, play = (
    next(x for x in gc.get_objects() if type(x) is kind)
    for kind in (ipywidgets.SelectionSlider, ipywidgets.Play)
)
assert (play.value, play.max) == (1, 2)
slider.index = 0
"""


@pytest.fixture
def client():
    manager, client = start_new_kernel()
    yield client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def shown(client, code, *, attended):
    kinds = set()

    def note(message):
        if message["msg_type"] in ("display_data", "update_display_data"):
            kinds.update(message["content"]["data"])

    reply = client.execute_interactive(code, allow_stdin=attended, output_hook=note, timeout=120)
    assert reply["content"]["status"] == "ok", reply["content"]
    return kinds


def test_a_label_is_not_read_as_markdown(monkeypatch):
    outputs = []
    monkeypatch.setattr(widgets, "display", lambda *parts: outputs.extend(parts))
    controls = {"x": fl.display.Control("a*b <c>", ["$5"])}
    widgets.unattended(lambda x: fl.display.panels()[0], controls)
    assert r"a\*b \<c>: \$5" in outputs[-1].data


@pytest.mark.slow
def test_a_widget_is_still_in_a_batch_run_and_redraws_for_a_person(client):
    view = "application/vnd.jupyter.widget-view+json"
    batch = shown(client, CELL, attended=False)
    assert "image/png" in batch and view not in batch
    assert {view, "image/png"} <= shown(client, CELL, attended=True)
    assert "image/png" in shown(client, MOVE, attended=True)
