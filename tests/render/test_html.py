"""The HTML page, opened from a file in headless Chromium."""

import os
import re
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from tests.support.cli import run

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    binary, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not binary or not driver:
        pytest.skip("needs chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    for flag in [*FLAGS, *as_root, f"--user-data-dir={tmp_path_factory.mktemp('profile')}"]:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


@pytest.fixture
def visit(browser, tmp_path):
    """Open the page for a query, and give a function that finds its visible elements."""

    def find(selector):
        return [each for each in browser.find_elements(By.CSS_SELECTOR, selector) if each.is_displayed()]

    def visit(*arguments):
        page = run("query", *arguments, "--format", "html").out
        assert not re.search(r"\b(src|href)=|url\(|@import", page)
        (tmp_path / "page.html").write_text(page, encoding="utf-8")
        browser.get((tmp_path / "page.html").as_uri())
        return find

    yield visit
    assert browser.get_log("browser") == []


def test_paging_shows_one_parse_and_marks_what_differs(visit):
    find = visit("agreement", "I saw the man with the telescope")
    marked = []
    for number in (1, 2):
        assert [each.text for each in find(".pager output")] == [f"Parse {number} of 2"]
        assert len(find("figure")) == 1
        marked.append({each.text.split("(")[0] for each in find(".differs")})
        find(".pager .next")[0].click()
    assert sorted(marked, key=len) == [{"vp", "np"}, {"vp", "np", "nbar"}]
    Select(find("select")[0]).select_by_visible_text("parse 2")
    assert find(".differs") == []
    find(".pager .next")[0].send_keys(Keys.ARROW_LEFT)
    assert find(".pager output")[0].text == "Parse 1 of 2"
    assert find(".differs")


def test_stepping_through_a_trace_follows_the_words(visit):
    query = ["flights", "book that flight", "--parser", "earley", "--trace"]
    events = run("query", *query, "--format", "json").records[0]["trace"]
    find = visit(*query)
    assert find(".read") == []
    find(".trace .next")[0].click()
    assert find(".trace output")[0].text == f"Step 2 of {len(events)}"
    find(".trace input")[0].send_keys(Keys.END)
    assert events[-1]["action"] in find(".current")[0].text
    assert [each.text for each in find(".read")] == ["book", "that", "flight"]


def test_markup_in_a_sentence_stays_text(visit):
    sentence = "<b>book</b> </script> {{script}} &amp;"
    find = visit("flights", sentence, "book")
    assert [each.text for each in find("h2")] == [sentence, "book"]
    assert find("b") == []
    assert len(find(".remark")) == 1


QUESTION = "Which book did the man who lives in Paris say that Kim was reading yesterday?"
EDGES = "return [...arguments[0]].map(e => e.getBoundingClientRect()).map(r => [r.left, r.right, r.bottom])"


@pytest.fixture
def window(browser):
    def resize(width, height):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    yield resize
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


@pytest.mark.parametrize("width", [1300, 390])
def test_every_word_of_a_long_question_is_in_the_window(browser, visit, window, width):
    window(width, 800)
    find = visit("english", QUESTION, "--parser", "chart", "--limit", "1")
    edges = browser.execute_script(EDGES, find(".word"))
    assert len(edges) == 15
    assert all(left >= 0 and right <= width and bottom <= 800 for left, right, bottom in edges)
    assert not find(".all-features")[0].is_selected()


def test_features_show_if_they_fit_and_on_a_click(visit, window):
    window(1300, 800)
    find = visit("agreement", "the men died", "--limit", "1")
    shown = len(find(".features"))
    assert shown > 1
    find(".all-features")[0].click()
    assert find(".features") == []
    next(name for name in find(".name") if name.text == "np").click()
    assert ["pl" in each.text for each in find(".features")] == [True]


def test_folding_and_zooming(browser, visit, window):
    window(1300, 800)
    find = visit("relatives", "the mouse that the cat chased ran")

    def right_edge():
        return max(right for _, right, _ in browser.execute_script(EDGES, find(".word")))

    fitted = right_edge()
    find(".larger")[0].click()
    assert right_edge() > 1.2 * fitted
    find(".fit")[0].click()
    assert right_edge() == fitted
    assert find(".arrow")
    find('[title="relative"] .fold')[0].click()
    assert [each.text for each in find(".word, .summary")] == ["the", "mouse", "that the cat chased", "ran"]


def test_a_right_to_left_sentence_starts_at_the_right(browser, visit, tmp_path):
    (tmp_path / "two.pl").write_text("s --> [_], [_].")
    first, second = browser.execute_script(EDGES, visit(tmp_path / "two.pl", "הילד קרא")(".word"))
    assert first[0] >= second[1] - 1
