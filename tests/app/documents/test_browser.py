"""The report in Chromium, opened from a file."""

import json
import re
import shutil
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from playwright.sync_api import sync_playwright

from exchange_support import both_sides
from support import EXAMPLES, ROOT, wind_project

PHONE, DESKTOP = 320, 1280
SPILLING = """() => [...document.querySelectorAll("body *")].filter(element => {
    const box = element.getBoundingClientRect();
    const spills = !element.closest("svg") && element.scrollWidth > element.clientWidth + 1 && element.clientWidth;
    return spills || box.left < 0 || box.right > window.innerWidth;
}).map(element => element.outerHTML.slice(0, 120))"""
BROKEN_LINKS = """() => [...document.links].map(link => link.getAttribute("href"))
    .filter(href => !href.startsWith("#") || !document.getElementById(href.slice(1)))"""


@pytest.fixture(scope="module")
def browser(program):
    executable = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture
def opened(browser, mrv):
    """Opens a project's report, and afterwards checks that the page asked for nothing else and raised nothing."""
    page, events, report = browser.new_page(offline=True), [], Path("report.html").resolve()
    page.on("request", lambda request: events.append(request.url))
    page.on("console", lambda message: events.append(message.text))  # such as a request that the policy blocked
    page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))

    def shown(project):
        mrv("calc", project)
        mrv("report", 1, "-o", report)
        page.goto(report.as_uri())
        return page

    yield shown
    page.close()
    assert events == [report.as_uri()]


def assert_fits(page):
    for width in (PHONE, DESKTOP):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(SPILLING) == []
    assert page.evaluate(BROKEN_LINKS) == []


@pytest.mark.parametrize("name", ["jmrv-geothermal", "published-soc-son", "acm0012-steelworks"])
def test_nothing_overflows_and_every_link_leads_somewhere(opened, name):
    assert_fits(opened(ROOT / "tests" / "projects" / f"{name}.toml"))


def test_awkward_text_neither_runs_nor_overflows(opened):
    text = "<script>alert(1)</script><img src=x>" + "W" * 80
    rule = f'[rules.significant-leakage]\nsources = [{{ name = {json.dumps(text)}, emissions = "5 tCO2e" }}]'
    page = opened(wind_project("p.toml", generated=f'{{ value = "9e11 MWh", source = {json.dumps(text)} }}', more=rule))
    assert text in page.inner_text("main")
    assert_fits(page)


def test_the_bars_are_drawn_to_scale(opened):
    page = opened(wind_project("p.toml", more='electricity_consumed = "250 MWh"'))
    baseline, project, _, _, reductions = page.eval_on_selector_all(
        ".bar:not(.part) rect", "bars => bars.map(bar => bar.getBoundingClientRect().toJSON())"
    )
    assert baseline["width"] > 200
    assert reductions["width"] == pytest.approx(baseline["width"] * 0.75, abs=1)
    assert (project["left"], project["right"]) == pytest.approx((reductions["right"], baseline["right"]), abs=1)


def test_a_meters_gap_is_marked_where_it_falls(opened):
    rows = [f"2024-01-{day:02},{day}" for day in range(1, 21) if not 11 <= day <= 15]
    Path("meter.csv").write_text("\n".join(["Date,Generated (MWh)", *rows]))
    readings = '{ readings = "meter.csv", column = "Generated (MWh)" }'
    page = opened(wind_project("p.toml", stage="monitored", end="2024-01-20", generated=readings))
    plot, gap = (page.locator(selector).bounding_box() for selector in (".plot svg", ".plot .gap"))
    assert ((gap["x"] - plot["x"]) / plot["width"], gap["width"] / plot["width"]) == pytest.approx(
        (0.5, 0.25), abs=0.01
    )
    assert page.locator(".plot .line").get_attribute("d").count("M") == 2
    assert "2024-01-11" in page.inner_text("main")
    assert_fits(page)


def test_a_small_project_prints_on_a_few_pages(opened):
    pdf = opened(EXAMPLES / "jcm-cement-whr.toml").pdf(prefer_css_page_size=True)
    assert 1 <= len(re.findall(rb"/Type /Page\b", pdf)) <= 4


def test_an_ordinary_statement_prints_on_one_page(browser, mrv, tmp_path):
    lender, verifier = both_sides(tmp_path)
    verifier.answer("raise", 3, "Calibrate the meter next year", "--kind", "forward")
    verifier.answer("sign-off", 3, "--note", "We compared every month with its invoice")
    lender.receive(verifier)
    lender("change", "wind", "A turbine was replaced", "--date", "2024-06-01")
    lender("review", "statement", 3, "-o", "statement.html")
    with browser.new_page(offline=True) as page:
        page.goto((lender / "statement.html").as_uri())
        assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 1


@pytest.fixture
def unzipped(mrv, tmp_path):
    """A verified correction with evidence and findings, as the verifier has it. All text is as awkward as can be."""
    lender, verifier = both_sides(tmp_path)
    text = "<script>alert(1)</script><img src=x> " + "W" * 80 + " more words" * 300
    (lender / "invoice #1 (100%) 請求.txt").write_text("The invoice says 780 MWh")
    (lender / "meter.csv").write_text("Date,Used (MWh)\n" + "".join(f"2024-{month:02},1\n" for month in range(1, 13)))
    verifier.answer("raise", 3, text, "--at", "EG_y")
    for number in range(5):
        verifier.answer("raise", 3, f"{text} {number}", "--kind", "forward", "--at", "BE_y")
    lender.receive(verifier)
    generated = '{ value = "780000 MWh", evidence = "invoice #1 (100%) 請求.txt" }'
    consumed = 'electricity_consumed = { readings = "meter.csv", column = "Used (MWh)" }'
    lender.measure("--supersedes", 3, generated=generated, more=consumed)
    lender("review", "answer", 4, text)
    lender("review", "close", 4, "--by", "verifier")
    lender("review", "sign-off", 10, "--by", "verifier", "--note", text, "--accept", 1, text)
    lender.send(verifier)
    shutil.unpack_archive(verifier / "b.zip", verifier / "unzipped")
    return verifier / "unzipped"


def test_an_unzipped_bundle_is_clicked_through(browser, unzipped):
    page, events = browser.new_page(offline=True), []
    page.on("console", lambda message: events.append(message.text))
    page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
    for file in unzipped.rglob("*.html"):
        page.goto(file.as_uri())
        for width in (PHONE, DESKTOP):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate(SPILLING.replace("body *", "body *:not(.scroll, .scroll *)")) == [], file.name
        for link in map(urlsplit, page.evaluate("() => [...document.links].map(link => link.href)")):
            target = Path(url2pathname(link.path))
            assert link.scheme == "file" and target.is_file() and target.is_relative_to(unzipped)
            assert not link.fragment or f'id="{link.fragment}"' in target.read_text(encoding="utf-8")
    page.goto((unzipped / "index.html").as_uri())
    page.get_by_role("link", name="The project's report").click()
    page.get_by_role("link", name="Entry 10").first.click()
    row = page.locator("tr", has_text="electricity_generated")
    assert "Finding 4 (corrective action, closed)" in row.inner_text()
    assert page.locator("tr", has_text="electricity_consumed").get_by_role("link", name="meter.csv").count() == 1
    row.get_by_role("link", name="invoice #1").click()
    assert page.inner_text("body") == "The invoice says 780 MWh"
    page.go_back()
    page.get_by_role("link", name="Contents of the bundle").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Workbook").last.click()
    assert download.value.suggested_filename == "entry-10.xlsx"
    page.get_by_role("link", name="Statement").click()
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) <= 2
    page.close()
    assert events == []
