"""The tests run on the installed package. Those of pages and pictures need Chromium."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="session")
def browser():
    found = map(shutil.which, [os.environ.get("UNFIRE_CHROMIUM", "chromium"), "chromium-browser", "google-chrome"])
    path = next(filter(None, found), None)
    assert path, "these tests need Chromium on PATH, or its path in UNFIRE_CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def page(browser):
    """Fails the test if a page has an error, or asks for anything but its own file."""
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    faults = []
    page.set_default_timeout(20_000)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda message: faults.append(message.text))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.is_navigation_request() or faults.append(request.url))
    yield page
    page.close()
    assert faults == []
