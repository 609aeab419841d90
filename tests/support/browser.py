"""Chromium pages that fail their test on a console error or a request to another site."""

import os
from contextlib import ExitStack, contextmanager

import pytest

from tests.support.programs import program

# The first two draw an address bar that nobody sees, for a second of CPU in each new window. This
# list replaces Playwright's, so the rest repeats what that turns off.
_UNWANTED = """WebUIOmniboxPopup WebUIOmniboxAimPopup AimEnabled DestroyProfileOnBrowserClose
    AvoidUnnecessaryBeforeUnloadCheckSync HttpsUpgrades LensOverlay MediaRouter PaintHolding
    NetworkTimeServiceQuerying OptimizationHints PreconnectToSearch"""
FLAGS = [
    f"--disable-features={','.join(_UNWANTED.split())}",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--enable-unsafe-swiftshader",  # WebGL without a graphics card
]
PATIENCE_MS = 60_000
# Rules of a lesser impact cannot fail a test, so they are not run. Preloading fetches style sheets
# from script, which only some experimental rules need.
_VIOLATIONS = """async () => {
  const lesser = axe._audit.rules.filter((rule) => ["minor", "moderate"].includes(rule.impact));
  const rules = Object.fromEntries(lesser.map((rule) => [rule.id, { enabled: false }]));
  return (await axe.run({ rules, resultTypes: ["violations"], preload: false })).violations;
}"""


def launch(playwright):
    # The headless shell has the same engine and no windows to draw.
    usual = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    path = program(*filter(None, [os.environ.get("CHROMIUM")]), *usual)
    return playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def console_errors():
    """What went wrong in the browser. A test that provokes an error asserts it and clears this."""
    errors = []
    yield errors
    assert errors == []


def _new_context(browser, **options):
    context = browser.new_context(**{"viewport": {"width": 1366, "height": 900}, **options})
    context.set_default_timeout(PATIENCE_MS)
    return context


@contextmanager
def _watched_page(context, errors):
    def note_console(message):
        if message.type == "error":
            errors.append(f"{message.text} ({message.location.get('url')})")

    def note_failure(failure):
        errors.append(str(failure.error))

    def note_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:")):
            errors.append(f"request to another site: {request.url}")

    listeners = {"console": note_console, "weberror": note_failure, "request": note_request}
    for event, listener in listeners.items():
        context.on(event, listener)
    yield context.new_page()
    for page in context.pages:
        page.close()
    for event, listener in listeners.items():
        context.remove_listener(event, listener)


@pytest.fixture
def new_page(browser, console_errors):
    """Opens a page with cookies of its own; keywords go to Playwright's `new_context`."""
    with ExitStack() as stack:

        def open_page(**options):
            context = stack.enter_context(_new_context(browser, **options))
            return stack.enter_context(_watched_page(context, console_errors))

        yield open_page


@pytest.fixture(scope="session")
def window(browser):
    """Kept from test to test for its cache of scripts and styles."""
    return _new_context(browser)


@pytest.fixture
def page(window, console_errors):
    window.clear_cookies()
    with _watched_page(window, console_errors) as opened:
        yield opened


def assert_accessible(page):
    """Fails on any serious or critical fault that axe finds."""
    from axe_playwright_python.base import AXE_SCRIPT

    if not page.evaluate("'axe' in window"):
        page.evaluate(f"() => {{ {AXE_SCRIPT}\n}}")
    faults = [
        f"{fault['id']}: {node['html'][:200]}\n{node['failureSummary']}"
        for fault in page.evaluate(_VIOLATIONS)
        for node in fault["nodes"]
        if fault["impact"] in ("serious", "critical")
    ]
    assert not faults, f"{page.url}\n" + "\n".join(faults[:20])
