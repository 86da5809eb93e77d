"""The site, opened from disk. FRAGLIB_SITE names a built one, to test in place of a small one."""

import math
import os
import re
from pathlib import Path
from urllib.parse import unquote

import nbformat
import pytest
from hypothesis import given
from hypothesis import strategies as st
from playwright.sync_api import expect

from fraglib.display import Control, panels
from fraglib.errors import InputError
from fraglib.studies.collection import ROOT, notebook_names
from publishing.site import frames, running
from publishing.site.book import build_site
from tests.browsing import DESKTOP, PHONE, browser, photograph, redraws


@given(st.lists(st.tuples(st.integers(1, 60), st.floats(0, 1), st.booleans()), max_size=4))
def test_thinning_keeps_the_start_the_order_and_the_limit(specifications):
    controls = [Control("x", range(n), at * n, play) for n, at, play in specifications]
    kept = frames.thinned(controls, 50)
    assert math.prod(map(len, kept)) <= 50
    for control, positions in zip(controls, kept, strict=True):
        assert control.first in positions and positions == sorted(set(positions))
        assert len(positions) >= min(2, len(control.choices))


@pytest.mark.slow
def test_controls_find_their_own_frame_and_play(tmp_path, monkeypatch):
    def draw(width, time):
        if (width, time) == (2, 1):
            raise InputError("<b>too early</b>")
        return panels(width=width, height=time)[0]

    shown = []
    monkeypatch.setattr(frames, "display", shown.append)
    controls = {
        "width": Control("<i>Width", {"one": 1, "</select>": 2}),
        "time": Control("Time", [1, 2, 3], play=True),
    }
    frames._show(tmp_path / "frames", 6, draw, controls)
    script = (ROOT / "publishing/site/static/frames.js").read_text()
    (tmp_path / "page.html").write_text(f"<script>{script}</script>{shown[0].data}")
    with browser() as page:
        page.goto((tmp_path / "page.html").as_uri())
        page.get_by_label("<i>Width").select_option("</select>")
        expect(page.locator("p")).to_contain_text("<b>too early</b>")
        expect(page.locator("img")).to_be_hidden()
        page.get_by_role("button", name="Play").click()
        expect(page.locator("img")).to_have_js_property("naturalHeight", 3 * 96)
        expect(page.locator("img")).to_have_js_property("naturalWidth", 2 * 96)
        expect(page.get_by_role("button")).to_have_text("Play")


def check_files(site):
    files = (x for x in site.resolve().rglob("*.html") if "_static" not in x.parts)
    pages = {page: page.read_text("utf-8") for page in files}
    for page, html in pages.items():
        for target, anchor in re.findall(
            r'<[a-z][^>]* (?:href|src)="([^":#?]*)(?:#([^"]+))?["?]', html
        ):
            path = (page.parent / unquote(target)).resolve() if target else page
            assert path.is_file(), (page, target)
            assert not anchor or f'id="{anchor}"' in pages[path], (page, target, anchor)
    for name in notebook_names():
        html = pages[site.resolve() / "notebooks" / f"{name}.html"]
        cells = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", as_version=4).cells
        outputs = [output for cell in cells for output in cell.get("outputs", ())]
        assert html.count("<img") > sum("image/png" in o.get("data", ()) for o in outputs)
        prose = re.sub(r"<(pre|code|script).*?</\1>|<[^>]*>", "", html, flags=re.DOTALL)
        assert not re.findall(r".{0,40}(?:\$|\\[a-zA-Z]+).{0,20}", prose), "TeX was left as it is"
        equations = sum(cell.source.count("$$") for cell in cells if cell.cell_type == "markdown")
        assert html.count('display="block"') >= equations // 2
    assert 'id="fraglib.fragility.kde"' in pages[site.resolve() / "api/fraglib.fragility.html"]


def check_notebook(page, site, name):
    """The number of its widgets."""
    page.goto((site / "notebooks" / f"{name}.html").as_uri())
    assert page.title().startswith(page.locator("article h1").inner_text().strip("#"))
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), name
    if page.viewport_size == DESKTOP:
        assert page.evaluate("document.documentElement.scrollHeight") < 15_000, name
        photograph(page, f"site_{name}")
    widgets = page.locator(".explore").all()
    for number, widget in enumerate(widgets):
        image = widget.locator("img")
        for control in widget.locator("input[type=range], select").all():
            assert redraws(image, control, timeout=500), (name, number)
            expect(image).not_to_have_js_property("naturalWidth", 0)
        if page.viewport_size == DESKTOP:
            photograph(page, f"site_{name}_{number}", widget)
    return len(widgets)


@pytest.mark.slow
def test_the_site_works_from_disk_with_no_network_and_no_python(tmp_path, monkeypatch):
    site = Path(os.environ.get("FRAGLIB_SITE") or tmp_path / "site").absolute()
    if "FRAGLIB_SITE" not in os.environ:
        first, cache = notebook_names()[:1], tmp_path / "cache"
        build_site(site, first, scale="smoke", cache=cache)
        monkeypatch.delattr(running, "ProcessPoolExecutor")  # a second build runs nothing
        assert running.with_frames(first, "smoke", cache).keys() == set(first)
    check_files(site)
    with browser() as page:
        faults = []
        page.route(re.compile("^http"), lambda x: (faults.append(x.request.url), x.abort()))
        page.on("pageerror", faults.append)
        for viewport in PHONE, DESKTOP:
            page.set_viewport_size(viewport)
            assert sum(check_notebook(page, site, name) for name in notebook_names())
        page.goto(f"{(site / 'notebooks/01_steel_frame.html').as_uri()}")
        scorecard = page.locator("details.appendix table").last
        expect(scorecard).to_be_hidden()
        page.get_by_text("Show the appendix").click()
        expect(scorecard).to_be_visible()
        page.locator("a.right-next").click()
        assert "02_bridge_column" in page.url
        page.goto(f"{(site / 'search.html').as_uri()}?q=masonry")
        expect(page.locator("#search-results a[href*='06_masonry']").first).to_be_visible()
        assert not faults
