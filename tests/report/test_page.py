import csv
import io
import math
import re
from html.parser import HTMLParser

import numpy as np
import pytest

from crackfe.report.document import Bullets, Chapter, Document, Fact, Listing, Table
from crackfe.report.figures import Axis, Band, Bar, Bars, Map, Picture, Plot, Rule, Series
from crackfe.report.output.page import render, write_report
from crackfe.report.output.sheets import sheet

MARKUP = "\"><script>x</script></svg></title><b a='1'>&amp; {{7*7}} $\\x$ 裂纹"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.text.append(text)


def document(text):
    """One of everything, with the same text wherever a string can go."""
    axis, grid = Axis(text), np.array([0.0, 1.0])
    layers = [
        Series(text, [1, 2], [3, 5]),
        Band(text, [1, 2], [2, 3], [4, 6]),
        Rule(text, "x", 1.5),
        Rule(text, "y", 4),
    ]
    blocks = [
        text,
        Bullets(text, [text]),
        Listing(text, text),
        Table(text, [text, "n"], [[text, -1.5]], text, "table"),
        Plot("plot", text, text, axis, axis, layers),
        Bars("bars", text, text, axis, [Bar(text, 2.0, (1.0, 3.0))]),
        Map("map", text, text, axis, axis, text, grid, grid, np.eye(2)),
        Picture(text, text, b""),
    ]
    return Document(text, [text], [Chapter(text, blocks)], text, [Fact(text, text, text)], [text], text, text)


def cells(raw, delimiter=","):
    return list(csv.reader(io.StringIO(raw.decode("utf-8-sig"), newline=""), delimiter=delimiter))


@pytest.mark.filterwarnings("ignore:constrained_layout")
def test_markup_in_any_title_or_label_stays_text():
    plain, marked = Page(render(document("w" * len(MARKUP)))), Page(render(document(MARKUP)))
    assert {(tag, *keys) for tag, keys in marked.tags} <= {(tag, *keys) for tag, keys in plain.tags}
    assert "".join(marked.text).count(MARKUP) == "".join(plain.text).count("w" * len(MARKUP)) > 30


def test_the_page_needs_no_other_file():
    html = render(document("text"))
    links = [
        value for _, keys in Page(html).tags for key, value in keys.items() if key in ("src", "href", "xlink:href")
    ]
    assert links
    assert all(link.startswith(("data:", "#")) for link in links)
    assert not re.search(r"@import|url\((?!#)|<script|<link", html)


def test_every_figure_has_a_sheet_of_its_numbers(tmp_path):
    written = write_report(document("s"), tmp_path)
    assert [file.name for file in written] == ["report.html", "table.csv", "plot.csv", "bars.csv", "map.csv"]
    table, plot, bars, field = ([",".join(row) for row in cells(file.read_bytes())[1:]] for file in written[1:])
    assert table == ["s,-1.5"]
    assert plot == ["s,1,3", "s,2,5", "s, lower,1,2", "s, lower,2,3", "s, upper,1,4", "s, upper,2,6", "s,1.5,", "s,,4"]
    assert bars == ["s,2,1,3"]
    assert field == ["0,0,1", "0,1,0", "1,0,0", "1,1,1"]


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("text", ["=1+1", "+1+1", "-1+1", "@SUM(A1)", " =1", "\t=1", "\r=1", "a;=1", 'a;"=1', "a\n=1"])
def test_no_label_becomes_a_formula_in_a_spreadsheet(text, delimiter):
    for block in document(text).chapters[0].blocks[3:7]:
        for cell in (cell for row in cells(sheet(block), delimiter) for cell in row):
            assert cell == "-1.5" or not cell.lstrip().startswith(("=", "+", "-", "@"))


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("values", [[], [2.0], [2.0, 2.0], [0.0, -1.0], [math.inf, math.nan], [1e-200, 1e200]])
@pytest.mark.filterwarnings("error")
def test_degenerate_numbers_still_give_a_valid_drawing(values, log):
    axis = Axis("x", log=log)
    blocks = [
        Plot("plot", "", "", axis, axis, [Series("s", values, values), Rule("r", "x", math.inf)]),
        Bars("bars", "", "", axis, [Bar("b", value) for value in values]),
    ]
    tags = Page(render(Document("", [], [Chapter("", blocks)]))).tags
    assert sum(tag == "svg" for tag, _ in tags) == 2
    assert not [value for _, keys in tags for value in keys.values() if re.search(r"\b(nan|inf)\b", value)]
