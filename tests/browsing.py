"""Driving headless Chromium. FRAGLIB_SCREENSHOTS names a folder for pictures of what it sees."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

SCREENSHOTS = os.environ.get("FRAGLIB_SCREENSHOTS")
DESKTOP, PHONE = {"width": 1400, "height": 900}, {"width": 390, "height": 800}


@contextmanager
def browser(viewport=DESKTOP):
    if not (program := shutil.which("chromium")):
        pytest.skip("needs Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program).new_page(viewport=viewport)


def photograph(page, name, part=None):
    """At both widths."""
    before = page.viewport_size
    for viewport in (DESKTOP, PHONE) if SCREENSHOTS else ():
        page.set_viewport_size(viewport)
        if part:
            part.scroll_into_view_if_needed()
        page.wait_for_timeout(500)
        page.screenshot(path=Path(SCREENSHOTS) / f"{name}_{viewport['width']}.png")
        page.set_viewport_size(before)


def moves(control):
    """Step through a control's other settings, one each time that it is asked."""
    if control.evaluate("element => element.tagName") == "SELECT":
        start, count = control.evaluate("element => [element.selectedIndex, element.length]")
        for step in range(1, count):
            yield control.select_option(index=(start + step) % count)
    else:
        for key in ("End", "Home"):
            yield control.press(key)


def redraws(image, control, timeout=10_000):
    before = image.get_attribute("src")
    for _ in moves(control):
        try:
            expect(image).not_to_have_attribute("src", before, timeout=timeout)
        except AssertionError:
            continue
        return True
    return False
