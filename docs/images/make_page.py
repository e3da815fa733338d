"""Remake page.png. Needs playwright and chromium; run `python -m docs.images.make_page` in the checkout."""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import symchord
from tests.support.browser import launch

HERE = Path(__file__).resolve().parent


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        html = Path(folder, "page.html")
        symchord.analyze(HERE.parent.parent / "corpora/examples/chorale.mid").save(html)
        page = launch(playwright).new_page(viewport={"width": 1200, "height": 730}, color_scheme="light")
        page.goto(html.as_uri())
        page.locator("[data-chord='2']").first.click()
        page.mouse.move(0, 0)
        page.screenshot(path=HERE / "page.png")


if __name__ == "__main__":
    main()
