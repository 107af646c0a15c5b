import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.report.studies import BOLD, FORMULA, MATHS

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
VISIBLE_ROWS = "#scenarios tbody:not([hidden]) tr:not(.aside)"

pytestmark = pytest.mark.skipif(
    CHROMIUM is None and os.environ.get("CI") != "true", reason="needs chromium on PATH"
)


@pytest.fixture(scope="module")
def browser():
    assert CHROMIUM, "CI must install chromium"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture
def page(browser, reported, tmp_path):
    """The report alone in a folder, offline. It may raise no error and ask for no other file."""
    address = shutil.copy(reported / "report.html", tmp_path / "report.html").as_uri()
    page, errors, requests = browser.new_page(offline=True), [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    yield page
    page.close()
    assert not errors and [url for url in requests if not url.startswith("data:")] == [address]


def column(page, title):
    index = page.locator("#scenarios th").all_text_contents().index(title)
    return page.locator(f"{VISIBLE_ROWS} td:nth-child({index + 1})").all_text_contents()


def sort_by(page, title):
    page.locator("#scenarios").get_by_role("button", name=title).click()


def test_the_table_sorts_all_its_rows_by_value_with_empty_cells_last(page):
    assert page.text_content("#count") == "Showing 100 of 123"
    sort_by(page, "Budget")
    assert column(page, "Budget")[:4] == ["$0", "$10", "$2,000", "$4,000"]
    sort_by(page, "Budget")
    assert column(page, "Budget")[:3] == ["no limit", "$240k", "$238k"]
    page.click("#more")
    sort_by(page, "Investment")
    assert list(dict.fromkeys(column(page, "Investment ($)"))) == ["0", "54,923", "130,317", "–"]
    sort_by(page, "Investment")
    assert list(dict.fromkeys(column(page, "Investment ($)"))) == ["130,317", "54,923", "0", "–"]


def test_a_scenario_without_a_result_can_be_found_and_says_why(page):
    page.fill("#filter", "Infeasible")
    assert (column(page, "Scenario"), column(page, "Status")) == ([BOLD], ["infeasible (not proved)"])
    page.set_viewport_size({"width": 700, "height": 700})
    note = page.locator("#scenarios .aside:visible").get_by_text("Note: no network meets <the limits>")
    box = note.bounding_box()
    assert box["x"] > 0 and box["x"] + box["width"] < 700


def test_the_recommendation_comes_first_and_names_show_as_typed(page):
    first = page.locator("section").first.inner_text()
    assert "Invest $130k to save $99k a year" in first and "Read <this> first." in first
    assert page.title() == "<i>Title</i>" and page.locator("b, i").count() == 0
    assert page.evaluate("Array.from(document.images).every((image) => image.naturalWidth > 0)")
    page.locator("#scenarios").get_by_role("link", name="D2").first.click()
    assert page.locator("#D2 svg").is_visible()
    assert {BOLD, MATHS, FORMULA} <= set(page.locator("#D2 svg text").all_text_contents())
    assert {BOLD, f"{MATHS} / C1", FORMULA} <= set(page.locator("#D2 td").all_text_contents())
