"""Users' text stays text in every format."""

import json
from html.parser import HTMLParser
from pathlib import Path

import openpyxl
import pytest
from markdown_it import MarkdownIt

from support import wind_project

TEXTS = [
    "=1+1",
    '{=HYPERLINK("https://example.org")}',
    "<script>alert(1)</script>",
    '"></style><img src=x onerror=alert(1)>',
    "<r><t>rich</t></r>",
    "![x](https://example.org/x.png) **b** _i_ `c` | d &amp; {{ 7 * 7 }}",
    "# 日本語 ``` _x000D_",
]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, [name for name, _ in attributes]))

    def handle_data(self, data):
        self.text += data


def written(mrv, text, suffix):
    """A report of a project that has `text` as its name, a source and a label."""
    quoted = json.dumps(text)
    rule = f'[rules.significant-leakage]\nsources = [{{ name = {quoted}, emissions = "5 tCO2e" }}]'
    path = wind_project("p.toml", generated=f'{{ value = "1000 MWh", source = {quoted} }}', more=rule)
    path.write_text(f"name = {quoted}\n" + path.read_text("utf-8"), "utf-8")
    number = json.loads(mrv("calc", path, "--json").stdout)["entry"]
    mrv("report", number, "-o", f"report.{suffix}")
    return Path(f"report.{suffix}")


def page(mrv, text, suffix):
    content = written(mrv, text, suffix).read_text("utf-8")
    return Page(MarkdownIt("commonmark").enable("table").render(content) if suffix == "md" else content)


@pytest.mark.parametrize("suffix", ["html", "md"])
@pytest.mark.parametrize("text", TEXTS)
def test_a_page_has_the_same_elements_whatever_the_text(mrv, text, suffix):
    plain, awkward = page(mrv, "Plain", suffix), page(mrv, text, suffix)
    assert awkward.tags == plain.tags
    assert awkward.text.count(text) >= 4


@pytest.mark.parametrize("suffix", ["html", "md"])
def test_line_breaks_and_direction_marks_do_nothing(mrv, suffix):
    awkward = page(mrv, "a\n\n# b\u202e12\x1b", suffix)
    assert awkward.tags == page(mrv, "Plain", suffix).tags
    assert "a # b\\u202e12\\x1b" in awkward.text
    assert "\u202e" not in awkward.text


@pytest.mark.parametrize("text", TEXTS)
def test_a_workbook_holds_it_as_text(mrv, text):
    workbook = openpyxl.load_workbook(written(mrv, text, "xlsx"))
    cells = [cell for sheet in workbook for row in sheet.iter_rows() for cell in row if text in str(cell.value)]
    assert {cell.parent.title for cell in cells} == {"Summary", "Inputs", "Calculation", "Basis"}
    assert all(cell.data_type == "s" and cell.quotePrefix and not cell.hyperlink for cell in cells)
