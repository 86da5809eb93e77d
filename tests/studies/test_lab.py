"""`fraglib lab`, down to a real browser that runs a notebook and moves its widgets.

Only the opening notebook is browsed, unless FRAGLIB_SCREENSHOTS names a folder for pictures of all.
That also presses the play buttons, whose timing is not steady on a busy machine.
"""

import json
import os
import re
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from fraglib.studies.collection import notebook_names, read_notebook
from fraglib.studies.copies import copy_notebooks
from tests.browsing import SCREENSHOTS, browser, photograph, redraws

SETTINGS = {
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false", "checkForUpdates": False},
}


def test_copying_never_touches_either_half_of_a_pair_that_is_there(tmp_path):
    first, *others = notebook_names()
    (tmp_path / f"{first}.ipynb").write_text("my edits")
    assert copy_notebooks(tmp_path) == others and copy_notebooks(tmp_path) == []
    assert (tmp_path / f"{first}.ipynb").read_text() == "my edits"
    assert not (tmp_path / f"{first}.py").exists()


def test_no_link_in_the_copies_is_dead(tmp_path):
    copy_notebooks(tmp_path)
    links = [
        page.parent / target
        for page in (*tmp_path.glob("[0-9]*"), *tmp_path.rglob("*.md"))
        for target in re.findall(r"\]\((?!http)([\w.-]*[/.][\w./-]+)[)#]", page.read_text("utf-8"))
    ]
    assert len(links) > 100
    assert not [x for x in links if not (x.exists() and x.resolve().is_relative_to(tmp_path))]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """The address of a server on loopback, whose notebooks are set to smoke scale."""
    home, folder = tmp_path_factory.mktemp("jupyter"), tmp_path_factory.mktemp("my notebooks")
    copy_notebooks(folder)
    for path in folder.glob("[0-9]*"):
        quote = '"' if path.suffix == ".py" else '\\"'
        text = path.read_text().replace(f"scale = {quote}paper", f"scale = {quote}smoke")
        path.write_text(text)
        if path.suffix == ".py":  # as a checkout may leave it: older than its partner
            os.utime(path, (time.time() - 60,) * 2)
    for plugin, values in SETTINGS.items():
        path = home / "lab/user-settings" / f"{plugin.replace(':', '/')}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values))
    private = {f"JUPYTER_{kind}_DIR": str(home) for kind in ("CONFIG", "DATA", "RUNTIME")}
    command = [sys.executable, "-m", "fraglib", "lab", folder, "--no-browser", "--allow-root"]
    with subprocess.Popen(command, env=os.environ | private) as server:
        try:
            while not list(home.glob("jpserver-*.html")):  # written once it listens
                assert server.poll() is None
                time.sleep(0.2)
            yield json.loads(next(home.glob("jpserver-*.json")).read_text())
        finally:
            server.terminate()


def choose(page, menu, item):
    page.get_by_role("menuitem", name=menu, exact=True).click()
    page.locator(".lm-Menu").get_by_text(item, exact=True).click()


@pytest.mark.parametrize("name", notebook_names() if SCREENSHOTS else notebook_names()[:1])
@pytest.mark.slow
def test_every_control_redraws_its_figure_which_outlives_the_kernel(lab, name):
    code = "\n".join(cell.source for cell in read_notebook(name).cells if cell.cell_type == "code")
    with browser() as page:
        page.goto(f"{lab['url']}lab/workspaces/{name}/tree/{name}.ipynb?token={lab['token']}")
        expect(page.locator(".jp-StatusBar-Widget")).to_contain_text("Idle", timeout=120_000)
        expect(page.locator(".jp-Dialog")).to_have_count(0)
        expect(page.locator(".jp-MarkdownCell img").first).not_to_have_js_property(
            "naturalWidth", 0
        )
        expect(page.locator(".jp-InputPlaceholder").first).to_be_visible()  # a folded cell
        page.keyboard.press("Control+b")  # hide the file browser, which would fill a phone
        photograph(page, f"lab_{name}")
        choose(page, "Run", "Run All Cells")
        running = page.locator(".jp-InputPrompt", has_text="*")
        expect(running.first).to_be_attached(timeout=60_000)
        expect(running).to_have_count(0, timeout=600_000)
        expect(page.locator(".jp-Notebook")).not_to_contain_text("Traceback (most recent call")
        widgets = page.locator(".jp-OutputArea:has(.fraglib-settings)")
        expect(widgets).to_have_count(code.count("explore("), timeout=60_000)
        for number, widget in enumerate(widgets.all()):
            widget.scroll_into_view_if_needed()
            controls = widget.locator("select, .noUi-handle")
            expect(controls.first).to_be_visible(timeout=60_000)
            for position, control in enumerate(controls.all()):
                assert redraws(widget.locator("img").last, control), (number, position)
            photograph(page, f"lab_{name}_{number}", widget)
            for play in widget.locator(".widget-play").all() if SCREENSHOTS else ():
                controls.last.press("Home")
                readout = widget.locator(".widget-readout").last
                first = readout.inner_text()
                play.locator("button").first.click()
                expect(readout).not_to_have_text(first, timeout=30_000)
                play.locator("button").nth(1).click()  # stop
                page.wait_for_timeout(1000)
                expect(page.locator(".jp-StatusBar-Widget")).to_contain_text("Idle", timeout=60_000)
        pictures = [widget.locator("img").last.get_attribute("src") for widget in widgets.all()]

        with page.expect_response(lambda x: x.request.method == "PUT" and "contents" in x.url):
            choose(page, "File", "Save Notebook")
        for session in page.request.get(f"{lab['url']}api/sessions?token={lab['token']}").json():
            page.request.delete(f"{lab['url']}api/sessions/{session['id']}?token={lab['token']}")
        page.reload()
        expect(page.locator(".jp-StatusBar-Widget")).to_contain_text("Idle", timeout=120_000)
        expect(widgets).to_have_count(len(pictures), timeout=60_000)
        for number, (widget, picture) in enumerate(zip(widgets.all(), pictures, strict=True)):
            widget.scroll_into_view_if_needed()
            expect(widget.locator("img").last).to_have_attribute("src", picture)
            expect(widget).not_to_contain_text("Loading widget", timeout=60_000)
            assert "Error" not in widget.inner_text()
            photograph(page, f"lab_{name}_{number}_reopened", widget)
