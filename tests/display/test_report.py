"""The report and the notebook view, read back as a browser would."""

import base64
import csv
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

import lifetick as lt
from tests.command import printed

ODD = '<b id="odd">$x^{$ & 北京</b>'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.text, self.attributes = "", []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data

    def pictures(self):
        """The text in each picture, which must be inside the page and well formed."""
        addresses = [value for name, value in self.attributes if name in ("src", "href")]
        assert all(address.startswith("data:image/svg+xml;base64,") for address in addresses)
        files = (base64.b64decode(address.partition(",")[2]) for address in addresses)
        return ["".join(ElementTree.fromstring(file).itertext()) for file in files]


def report(tmp_path, data, *options):
    if not isinstance(data, Path):
        with open(tmp_path / "data.csv", "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(data)
        data = tmp_path / "data.csv"
    out = tmp_path / "out.html"
    printed("fit", data, *options, "--report", out)
    return Page(out.read_text(encoding="utf-8"))


def test_the_report_tells_the_story_in_order(tmp_path, examples):
    page = report(
        tmp_path, examples / "aarset.csv", "--model", "DiscreteAdditiveWeibull", "--at", "99"
    )
    story = [
        "Half of the units fail within 34 cycles",
        "B10 life",
        "the data alone give",
        "is a bathtub",
        "fits badly",
        "The share of units that have failed",
        "†",
        "B90",
        "Weibull probability plot",
        "additive Weibull law",
        "shape2=82.8",
        "Estimate",
        "50 units",
        "reproduce",
    ]
    rest = page.text
    for words in story:
        _, found, rest = rest.partition(words)
        assert found, words
    assert len(page.pictures()) == 4


def test_no_failures_give_bounds(tmp_path):
    page = report(tmp_path, [("time", "event", "count"), (100, 0, 59)])
    assert "Nothing has failed yet" in page.text
    assert f"{0.05 ** (1 / 59):.2%}" in page.text


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            [("lower", "upper", "count"), (0, 5, 4), (5, 10, 9), (10, "", 7)],
            "failed by 10, after 5",
        ),
        ([("time",), (0.5,), (1.25,), (3.5,), (2.2,)], "failed at 1.25"),
        ([("time",), (0,), (0,), (1,), (3,)], "counted from 0"),
        ([("time",), (7,)], "This law would not be recommended"),
    ],
)
def test_every_kind_of_data_has_a_report(tmp_path, rows, words):
    page = report(tmp_path, rows, "--model", "Weibull")
    assert words in page.text
    assert page.pictures()


def test_text_from_the_file_stays_text(tmp_path):
    rows = [(time + 9 * i, name) for i, name in enumerate([ODD, "_b\x1b"]) for time in (2, 3, 5, 8)]
    page = report(tmp_path, [("time", ODD), *rows], "--by", ODD, "--model", "Geometric")
    assert ("id", "odd") not in page.attributes
    assert f"as long as {ODD}" in page.text
    assert any(ODD in picture for picture in page.pictures())


def test_fits_and_rankings_display_in_a_notebook():
    data = lt.LifeData([2, 5, 9, 4])
    data.notes = (ODD,)
    ranking = lt.compare(data, ["Geometric", "DiscreteWeibull(shape=2)"])
    for result in (ranking, *ranking):
        page = Page(result._repr_html_())
        assert ODD in page.text
        fits = ranking if result is ranking else [result]
        assert all(f"{fit.aicc:.2f}" in page.text for fit in fits)
    assert "No unit has failed" in lt.fit(lt.LifeData([3], [0]), "Geometric")._repr_html_()
