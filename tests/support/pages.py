"""Published pages in Chromium."""

import base64
import io
import itertools
import os
import shutil
from contextlib import contextmanager

import numpy as np
from gothrough import api

_FLAGS = (
    "--enable-unsafe-swiftshader",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--autoplay-policy=no-user-gesture-required",
)
_numbers = itertools.count()


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=list(_FLAGS))
        yield browser
        browser.close()


class Page:
    """A published level. `tab` is Playwright's page; `faults` has its errors and requests."""

    def __init__(self, browser, path, before=None, ready=True, query="", **options):
        self.faults = []
        self.context = browser.new_context(**{"viewport": {"width": 480, "height": 270}} | options)
        self.tab, self.address = self.context.new_page(), path.as_uri()
        address = self.address + query
        self.tab.set_default_timeout(60_000)
        self.tab.on("pageerror", lambda error: self.faults.append(str(error)))
        self.tab.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        self.tab.on("request", lambda sent: sent.url == address or self.faults.append(sent.url))
        if before:
            self.tab.add_init_script(before)
        self.tab.goto(address)
        if ready:
            self.run("await gothrough.ready")

    def run(self, code, given=None):
        """The body of an async function of `given`."""
        return self.tab.evaluate(f"async (given) => {{ {code} }}", given)

    def until(self, condition):
        """Playwright's own waiting needs `eval`, which the page forbids."""
        self.run(f"""for (let tries = 0; !({condition}); tries++) {{
            if (tries > 600) throw new Error("It never came true");
            await new Promise((done) => setTimeout(done, 50));
        }}""")

    def picture(self, size, **options):
        options |= {"width": size[0], "height": size[1]}
        return self.image("return gothrough.render(given)", options)

    def image(self, code, given=None):
        """The picture whose data URL `code` returns."""
        return _decoded(base64.b64decode(self.run(code, given).partition(",")[2]))

    def screenshot(self, name=None):
        """Kept in `$GOTHROUGH_SCREENSHOTS`, if it has a name."""
        folder = name and os.environ.get("GOTHROUGH_SCREENSHOTS")
        return _decoded(self.tab.screenshot(path=f"{folder}/{name}.png" if folder else None))

    def close(self):
        self.context.close()


def publish(folder):
    path = folder / f"level-{next(_numbers)}.html"
    api.publish(path)
    return path


def _decoded(png):
    from PIL import Image

    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))
