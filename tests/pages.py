"""Opening our pages in the browser."""

from contextlib import contextmanager

from tests.recorder.conftest import PATIENCE_MS

PHONE = {"width": 360, "height": 740}


@contextmanager
def opened(browser, url, *allowed):
    """A page that may neither throw, nor ask for anything but itself and what starts as `allowed`."""
    faults, own = [], (url, "data:", "blob:", *allowed)
    with browser.new_context(viewport={"width": 1200, "height": 850}) as context:
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.goto(url)
        yield page
    assert not faults


def fits_a_phone(page):
    page.set_viewport_size(PHONE)
    return page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
