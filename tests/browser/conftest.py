import pages
import pytest


@pytest.fixture(scope="session")
def browser():
    with pages.chromium() as browser:
        yield browser


@pytest.fixture
def open_page(browser, tmp_path):
    """Publishes the current scene and opens it. No page may have an error or make a request."""
    opened = []

    def open_(**options):
        opened.append(pages.Page(browser, pages.publish(tmp_path), **options))
        return opened[-1]

    yield open_
    faults = [fault for page in opened for fault in page.faults]
    for page in opened:
        page.close()
    assert faults == []
