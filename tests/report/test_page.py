"""The page as a browser shows it. All but the first test skip without Chromium."""

import re
import shutil

import numpy as np
import pytest
from support.charts import ODD_NAMES, as_result, crewed, replanned, shop

import upms
from upms.report.page import write_page


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("Chromium is not on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a result's page. A script error or a request for any other file fails the test."""
    page = browser.new_page(offline=True, timezone_id="Asia/Tokyo")
    path = tmp_path / "plan.html"
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda sent: sent.url == path.as_uri() or faults.append(sent.url))

    def open_page(result):
        write_page(result, path)
        page.goto(path.as_uri())
        return page

    yield open_page
    page.close()
    assert faults == []


def texts(page, selector):
    page.evaluate("new Promise(requestAnimationFrame)")
    return page.locator(selector).all_text_contents()


def point_at(page, lane, share):
    box = page.locator(".lane:not(#axis) svg").nth(lane).bounding_box()
    page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
    return page.locator("#tip").text_content()


def bar_count(page, selector):
    return sum(path.get_attribute("d").count("M") for path in page.locator(selector).all())


def test_the_table_needs_no_script(tmp_path):
    write_page(shop(unit="h", columns={"Note": ["", "a<b", ""]}), tmp_path / "plan.html")
    [row] = re.findall('<tr class="late">(.*)</tr>', (tmp_path / "plan.html").read_text("utf-8"))
    cells = re.findall("<td.*?>(.*?)</td>", row)
    assert cells == ["Lathe", "Bolt", "Brass", "6", "2", "6", "10", "9", "1", "a&lt;b"]


def test_the_chart_shows_and_explains_each_kind_of_bar(visit):
    page = visit(shop(unit="h", origin="2027-03-15T06:00"))
    counts = [bar_count(page, f"path.{kind}") for kind in ("work", "setup", "pause", "late")]
    assert counts == [4, 2, 3, 2]
    assert texts(page, "#legend li") == ["Steel", "Brass", "Setup", "Not available", "Late"]
    assert texts(page, "#axis text")[0] == "15 Mar 06:00"
    assert point_at(page, 0, 0.25).startswith("Setup for Bolt")
    assert point_at(page, 0, 0.35).endswith("From: 2027-03-15 09:00\nUntil: 2027-03-15 10:00")
    assert point_at(page, 0, 0.55) == ""
    assert point_at(page, 0, 0.9).endswith("Due: 2027-03-15 15:00\nLate by (h): 1")


def test_zooming_and_dragging_move_the_bars(visit):
    page = visit(shop())
    page.click("#zoom-in")
    assert point_at(page, 0, 0.02).startswith("Setup for Bolt")
    page.mouse.down()
    point_at(page, 0, 0.9)
    page.mouse.up()
    assert sorted(texts(page, ".lane:not(#axis) text")) == ["Axle", "Cog"]
    page.click("#zoom-all")
    assert point_at(page, 0, 0.9).startswith("Bolt")
    page.keyboard.down("Control")
    page.mouse.wheel(0, -400)
    page.locator(".lane text", has_text="Axle").wait_for(state="detached")
    assert point_at(page, 0, 0.7).startswith("Bolt")


def test_search_and_late_only_filter_the_chart_the_table_and_the_print(visit):
    page = visit(shop())
    page.fill("#search", " STEEL")
    assert texts(page, "tr:visible td:nth-child(2)") == ["Axle", "Cog"]
    assert bar_count(page, "path.work.faded") == 2
    page.fill("#search", "")
    page.check("#late-only")
    page.emulate_media(media="print")
    assert texts(page, "tr:visible td:nth-child(2)") == ["Bolt"]
    assert texts(page, "#count:visible") == ["Showing 1 of 3 jobs"]
    assert not page.is_visible("#search")
    assert page.pdf().count(b"/Type /Page\n") == 1


def test_names_stay_text(visit):
    name = ODD_NAMES[0]
    page = visit(shop(ODD_NAMES, ODD_NAMES[::2], families=ODD_NAMES, columns={name: ODD_NAMES}))
    assert texts(page, "td:nth-child(2)") == texts(page, "td:last-child") == ODD_NAMES
    assert texts(page, "th")[-1] == texts(page, "#legend li")[0] == name
    assert page.locator(".machine").last.get_attribute("title") == ODD_NAMES[2]
    assert point_at(page, 0, 0.1).startswith(name)
    assert page.locator("b").count() == 0


def test_the_rules_show_in_the_chart_and_the_table(visit):
    page = visit(replanned())
    counts = [bar_count(page, f"path.{kind}") for kind in ("work", "pause", "deadline", "moved")]
    assert counts == [4, 2, 1, 2]
    assert bar_count(page, "path.now") == 2
    assert texts(page, "tr.out td")[:2] == ["(left out)", "Dowel"]
    assert "1 job to another machine: Cog" in texts(page, "#facts dd")
    assert point_at(page, 0, 0.5).endswith("From: 2027-03-15 14:00\nUntil: 2027-03-16 06:00")
    assert point_at(page, 1, 0.5).endswith("Until: further notice")
    page.check("#moved-only")
    assert texts(page, "tr:visible td:nth-child(2)") == ["Cog"]


def test_resources_have_lanes_and_a_selected_job_shows_what_it_waited_for(visit):
    page = visit(crewed())
    assert texts(page, ".resource .machine") == [
        "<b>Settercapacity 1, 57% used",
        "Powercapacity 5, 20% used",
    ]
    assert [bar_count(page, f"path.{kind}") for kind in ("usage", "full")] == [3, 1]
    assert point_at(page, 3, 3 / 7) == "1 of 1 in use\nBolt"
    point_at(page, 2, 6.5 / 7)
    page.mouse.down()
    page.mouse.up()
    assert "Cog runs on Saw from 6 to 7. It waited for Bolt (6)." in texts(page, "#selection")[0]
    page.click("#selection button")
    assert "It waited for <b>Setter, held by Axle (2)." in texts(page, "#selection")[0]
    assert bar_count(page, "path.wait") == 1
    page.keyboard.press("Escape")
    assert not page.is_visible("#selection")


def test_years_of_shifts_are_drawn_once_zoomed_in(visit, tmp_path):
    problem = upms.Problem([1e5], machines=1, shifts=[[(0, 8)]], shift_period=24)
    page = visit(as_result(upms.Schedule(problem, [[0]])))
    assert (tmp_path / "plan.html").stat().st_size < 40_000
    assert [bar_count(page, f"path.{kind}") for kind in ("work", "pause", "shifts")] == [1, 0, 1]
    assert page.is_visible("#fine")
    page.evaluate("show(24001, 48)")
    texts(page, "th")
    assert [bar_count(page, f"path.{kind}") for kind in ("work", "pause", "shifts")] == [3, 2, 0]


def test_a_job_among_two_thousand_can_be_found(visit):
    problem = upms.Problem(np.arange(2000) % 7 + 5, machines=10)
    page = visit(as_result(upms.Schedule(problem, np.arange(2000).reshape(10, -1))))
    assert bar_count(page, "path.work") == 2000
    page.fill("#search", "J1234")
    page.press("#search", "Enter")
    assert texts(page, ".lane:not(#axis) text:not(.faded)") == ["J1234"]
    assert point_at(page, 6, 0.5).startswith("J1234\nMachine: M7")


@pytest.mark.parametrize("times", [[], [0], [1e-9], [1e12]])
def test_extreme_plans_get_an_axis(visit, times):
    problem = upms.Problem(times, machines=1, display={"unit": "d", "origin": "2027-03-15"})
    page = visit(as_result(upms.Schedule(problem, [range(len(times))])))
    assert texts(page, "#axis text")[0] in ("0", "Mon 15 Mar")
