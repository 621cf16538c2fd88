"""Chromium prints every item at 8 points or more, and shows the report at 960 pixels without scrolling sideways."""

import re
import shutil
import subprocess

import pytest
from support import blueprint

import tdcompiler

ZOOM = 3  # pdftohtml rounds the sizes of fonts, after it has multiplied them by this
LENGTH = 6


def wide_bank():
    """It has more columns than fit on a page, long texts, and a word that is wider than a page."""
    attributes = {f"ATTRIBUTE_{n}": "WWWWWWWW" for n in range(12)}
    texts = {"STEM": "Which of these is best? " * 8, "LINK": "x" * 150}
    return [
        {
            "ID": f"GRADE07-{n:04}",
            "STID": f"PASSAGE-{n // 3}",
            "KEY": "ABCD"[n % 4],
            "b": n / 20 - 1,
            **texts,
            **attributes,
        }
        for n in range(40)
    ]


def write_report(path, number):
    """Gives the IDs that the forms list, with repeats."""
    bank = wide_bank()
    rows = blueprint(
        ("Number", "Item", "", LENGTH, LENGTH),
        ("Sum", "Item", "info(-2:2)", 1.23456, 12345.678),
        ("Sum", "Item", "b * 1000000", -123456.7, 123456.7),
        ("Run", "Item", "KEY", 0, 3),
    )
    rows[0]["CONSTRAINT_ID"] = "a_long_name_of_a_row_" * 3
    forms = [
        {
            "FORM": f"Spring administration {form}",
            "POSITION": place + 1,
            "ID": bank[(form + place) % 40]["ID"],
            "NOTE": "",
        }
        for form in range(number)
        for place in range(LENGTH)
    ]
    forms[-1]["NOTE"] = "Reword the last option"
    tdcompiler.verify(rows, bank, form=forms, cut=[0.5]).write_report(path)
    return [entry["ID"] for entry in forms]


@pytest.mark.parametrize(("forms", "paper"), [(3, "A4"), (3, "Letter"), (20, "A4"), (101, "Letter")])
def test_nothing_is_lost_or_shrunk(browser, require, tmp_path, forms, paper):
    require(shutil.which("pdftohtml"), "Poppler")
    ids = write_report(tmp_path / "report.html", forms)
    page = browser.new_page(viewport={"width": 960, "height": 800})
    page.goto((tmp_path / "report.html").as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") <= 960
    page.pdf(path=tmp_path / "report.pdf", format=paper)
    page.close()
    command = ["pdftohtml", "-xml", "-i", "-stdout", "-zoom", str(ZOOM), tmp_path / "report.pdf"]
    printed = subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout
    assert min(map(int, re.findall(r'<fontspec[^>]* size="(\d+)"', printed))) > 8 * ZOOM
    text = re.sub(r"<[^>]*>|\s", "", printed)
    assert [name for name in set(ids) if text.count(name) < ids.count(name)] == []
    assert "Rewordthelastoption" in text
