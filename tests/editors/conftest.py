"""A real headless Chromium, which reaches nothing but this machine's loopback address."""

import os
import shutil
from urllib.parse import urlsplit

import pytest

LOOPBACK = ("127.0.0.1", "localhost")
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    # No other name is even looked up, also by what a page's routes do not see: web sockets and the browser itself.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
    "--no-proxy-server",
]


@pytest.hookimpl(tryfirst=True)  # before -m picks the tests
def pytest_collection_modifyitems(items):
    for item in items:
        if {"browser", "firefox"}.intersection(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def require():
    """`require(found, "Chromium")` skips a test if that is absent, or fails it under TDCOMPILER_REQUIRE_BROWSER."""

    def check(found, what):
        if found:
            return found
        if os.environ.get("TDCOMPILER_REQUIRE_BROWSER"):
            pytest.fail(f"{what} is not installed, and TDCOMPILER_REQUIRE_BROWSER is set")
        return pytest.skip(f"{what} is not installed")

    return check


# While Playwright runs, no other event loop can. So it must not outlast a module.
@pytest.fixture(scope="module")
def browser(require):
    program = require(shutil.which("chromium") or shutil.which("chromium-browser"), "Chromium")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        require(False, "Playwright")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=CHROMIUM_FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture
def outside_requests():
    """The addresses beyond this machine that `page` asked for, and did not get."""
    return []


@pytest.fixture
def language():
    return "en-US"


@pytest.fixture
def page(browser, outside_requests, language):
    """A tab in a new profile."""

    def is_outside(url):
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and parts.hostname not in LOOPBACK

    def abort(route):
        outside_requests.append(route.request.url)
        route.abort()

    context = browser.new_context(viewport={"width": 1280, "height": 800}, locale=language, service_workers="block")
    context.set_default_timeout(60_000)
    context.route(is_outside, abort)
    yield context.new_page()
    context.close()
