import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.page.serving import Served
from tests.page.visiting import Visit

BROWSERS = "chromium", "chromium-browser", "google-chrome"


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("page")) as server:
        yield server


@pytest.fixture(scope="module")
def browser():
    found = (os.environ.get("LIFETICK_TEST_BROWSER"), *map(shutil.which, BROWSERS))
    path = next(filter(None, found), None)
    if path is None:
        pytest.skip("the page needs a browser: install Chromium, or set LIFETICK_TEST_BROWSER")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser, served):
    """A tab with the page open. Any outside request or console error fails the test."""
    context = browser.new_context()
    one = Visit(context, served)
    yield one
    context.close()
    assert one.faults == []
