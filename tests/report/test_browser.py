import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from henmodel.inputs.load import load_case
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.solution import Solution
from henmodel.report.single.build import render_page
from henmodel.report.single.contents import gather
from henmodel.results.render import render
from tests.plants import CASES
from tests.report.studies import BOLD, FORMULA, MATHS

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
A4_PRINTED_PX = {"width": 1047, "height": 718}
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


def test_the_refinerys_diagram_prints_whole_and_legibly(browser):
    case = load_case(CASES / "refinery")
    baseline = Baseline(case)
    result = render(baseline, Solution("unchanged", (assess(baseline, case.today),)))
    result.binding_limits = ()
    page = browser.new_page(offline=True, viewport=A4_PRINTED_PX)
    page.set_content(render_page(gather(result)))
    page.emulate_media(media="print")
    sheets = page.locator("#diagrams svg:visible")
    assert sheets.count() > 1
    assert {*case.streams, *case.hardware} <= set(sheets.locator("text").all_text_contents())
    assert page.evaluate("document.documentElement.scrollWidth") <= A4_PRINTED_PX["width"]
    assert all(sheet.bounding_box()["height"] < A4_PRINTED_PX["height"] for sheet in sheets.all())
    sizes_px = sheets.locator("text").evaluate_all(
        "(all) => all.map((text) => text.getAttribute('font-size') * text.getScreenCTM().a)"
    )
    page.close()
    assert min(sizes_px) * 72 / 96 >= 6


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
