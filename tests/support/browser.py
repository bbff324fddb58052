"""Real headless Chromium, with a record of all that a page complains of or asks for."""

import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

from tests.support import machine

# Every name but loopback's fails to resolve, so that a stray request is seen but goes nowhere.
_FLAGS = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--disable-quic"]


@contextmanager
def watched_page():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    machine.need(program, "chromium on the PATH")
    expect.set_options(timeout=60_000)
    trouble = []

    def on_request(request):
        if urlsplit(request.url).scheme not in ("blob", "data") and urlsplit(
            request.url
        ).hostname not in (None, "127.0.0.1"):
            trouble.append(request.url)

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program, args=_FLAGS).new_page(
            viewport={"width": 1280, "height": 1000}
        )
        page.set_default_timeout(60_000)
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.on("dialog", lambda dialog: (trouble.append("a script ran"), dialog.dismiss()))
        page.on("request", on_request)
        yield page
    assert not trouble, trouble
