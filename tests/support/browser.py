"""Real Chromium, and what every page must pass in it."""

import base64
import re
import shutil
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

PHONE = {"width": 320, "height": 640}
DESKTOP = {"width": 1200, "height": 800}
_ARGUMENTS = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # only the server under test
    # These save processor time.
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--disable-site-isolation-trials",
    "--renderer-process-limit=1",
    "--js-flags=--no-opt --no-maglev",
]
_AXE = Axe()
_RULES = {"resultTypes": ["violations"], "rules": {"color-contrast-enhanced": {"enabled": True}}}
_SMALL_TARGETS = """() => [...document.querySelectorAll("a, button, input, select, summary")]
    .filter((each) => each.checkVisibility())
    .filter((each) => (each.closest("label") ?? each).getBoundingClientRect().height < 47.5)
    .map((each) => each.outerHTML)"""
_DROP = """([name, data]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(atob(data), (c) => c.charCodeAt(0))], name));
    const options = { dataTransfer, bubbles: true, cancelable: true };
    document.querySelector("h1").dispatchEvent(new DragEvent("drop", options));
}"""

expect.set_options(timeout=60_000)


@contextmanager
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    assert path, "these tests need Chromium: apt install chromium"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_ARGUMENTS)


@contextmanager
def opened(browser, url):
    """A page, in which no script may fail and nothing may break the content security policy."""
    problems = []
    with browser.new_context(base_url=url, viewport=DESKTOP) as context:
        context.set_default_timeout(60_000)
        page = context.new_page()
        page.on("pageerror", lambda error: problems.append(error.message))
        page.on(
            "console", lambda said: "Security Policy" in said.text and problems.append(said.text)
        )
        yield page
    assert not problems


def assert_accessible(page, targets=True):
    """At a phone's width: no finding of axe-core, no sideways scrolling and no small target."""
    page.set_viewport_size(PHONE)
    violations = _AXE.run(page, options=_RULES).response["violations"]
    found = [(each["id"], each["impact"], each["nodes"][0]["html"]) for each in violations]
    assert not found, f"{page.url}: {found}"
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], page.url
    assert not (small := targets and page.evaluate(_SMALL_TARGETS)), f"{page.url}: {small}"
    page.set_viewport_size(DESKTOP)


def drop(page, name, data):
    page.evaluate(_DROP, [name, base64.b64encode(data).decode()])


def tab_to(page, target):
    """With the Tab key and nothing else."""
    element = target.element_handle()
    for _ in range(40):
        if element.evaluate("(each) => each === document.activeElement"):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab does not reach {target}")


def press(page, role, name):
    tab_to(page, page.get_by_role(role, name=re.compile(f"^{name}")).first)
    page.keyboard.press("Enter")


def type_into(page, label, text):
    tab_to(page, page.get_by_label(label, exact=True))
    page.keyboard.press("ControlOrMeta+A")
    page.keyboard.type(text)


def figure(page, heading):
    return page.locator(f"dt:text-is('{heading}') + dd")
