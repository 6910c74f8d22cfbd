"""The tests run on the installed package. Those of pages and pictures need Chromium."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright
from support import HANG_SECONDS, SCREENS

import unfire

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(autouse=True)
def no_clock(monkeypatch):
    """No result may depend on the speed of the machine, so a call has a time limit only if its test gives one."""
    start = unfire._call.Call.__init__
    monkeypatch.setattr(
        unfire._call.Call,
        "__init__",
        lambda call, limits, **options: start(call, {"timeout": None, **limits}, **options),
    )
    monkeypatch.setattr(unfire._subject, "PICTURE_OPTIONS", '{"to": "svg", "timeout": null}')


@pytest.fixture(scope="session")
def browser():
    found = map(shutil.which, [os.environ.get("UNFIRE_CHROMIUM", "chromium"), "chromium-browser", "google-chrome"])
    path = next(filter(None, found), None)
    assert path, "these tests need Chromium on PATH, or its path in UNFIRE_CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def page(browser):
    """Fails the test if a page has an error, or asks for anything but its own file and what it has made itself."""
    page = browser.new_page(viewport=SCREENS["desktop"])
    faults = []
    page.set_default_timeout(1000 * HANG_SECONDS)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda message: faults.append(message.text))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda it: it.is_navigation_request() or it.url.startswith("blob:") or faults.append(it.url))
    yield page
    page.close()
    assert faults == []


@pytest.fixture(params=[(screen, scheme) for screen in SCREENS for scheme in ("light", "dark")], ids="-".join)
def any_screen(page, request):
    screen, scheme = request.param
    page.set_viewport_size(SCREENS[screen])
    page.emulate_media(color_scheme=scheme)
    return scheme
