"""The report is one page that loads nothing, and in which the user's text stays text."""

import re
from html.parser import HTMLParser

import pytest
from support import blueprint

import tdcompiler


class Page(HTMLParser):
    """The tags of a page, and the text of the cells in each of its table rows."""

    def __init__(self, assembly, folder):
        super().__init__()
        self.tags, self.rows, self._in_cell = [], [], False
        assembly.write_report(folder / "report.html")
        self.source = (folder / "report.html").read_text(encoding="utf-8")
        self.feed(self.source)
        self.rows = [[" ".join(cell.split()) for cell in row] for row in self.rows]

    def row(self, first_cell):
        return next(row for row in self.rows if row[0] == first_cell)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag):
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        if self._in_cell:
            self.rows[-1][-1] += data


def pool_of(items):
    return [{"ID": item["ID"], "MODEL": "1PL", "B": 0} for item in items]


def test_a_page_with_stimuli_and_curves(examples, tmp_path):
    tables = {path.stem: path for path in (examples / "reading").glob("*.csv")}
    assembly = tdcompiler.assemble(**tables, max_info=[0])
    page = Page(assembly, tmp_path)
    assert [row[1] for row in page.rows if row[0].isdigit()] == assembly.forms[0].items
    assert sum(row[0].startswith("Stimulus P") and "TITLE" in row[0] for row in page.rows) == 4
    assert page.row("The form")[2] == f"{assembly.objective:.2f}"
    assert {row[0] for row in page.rows} >= {row.constraint for row in assembly.forms[0].rows}
    assert "svg" in dict(page.tags)
    links = [value for _, found in page.tags for name, value in found.items() if name.endswith(("href", "src"))]
    assert all(link.startswith("#") for link in links + re.findall(r"url\((.*?)\)", page.source))
    assert Page(assembly, tmp_path).source == page.source


def test_text_stays_text(tmp_path):
    text = "<script>x()</script> $\\frac{$ {{ 7 * 7 }} &amp; é题"
    items = [{"ID": text, "STID": text, "<b>": text}]
    rows = blueprint(("Number", "Item", "ID != '<script>'", 1, 1))
    rows[0]["CONSTRAINT_ID"] = "<script>"
    assembly = tdcompiler.assemble(
        rows, items, [{"STID": text, "T": text}], pool=pool_of(items), maximize="nchar('<script>')"
    )
    page = Page(assembly, tmp_path)
    assert "script" not in dict(page.tags)
    assert ["1", text, text, ""] in page.rows


def test_a_dot_stands_at_its_value_within_the_band(bank, tmp_path):
    rows = blueprint(("Include", "Item", 'ID == "I1"'), ("Sum", "Item", "VALUE", 10, 18))
    page = Page(tdcompiler.assemble(rows, bank, minimize="VALUE"), tmp_path)
    band, dot = [found["style"] for tag, found in page.tags if tag in ("b", "i") and "style" in found][-2:]
    left, right, place, _ = map(float, re.findall(r"([\d.]+)%", f"{band} {dot}"))
    assert (place - left) / (100 - right - left) == pytest.approx((12 - 10) / (18 - 10))
    assert "svg" not in dict(page.tags)


@pytest.mark.parametrize("forms", [2, 8])
def test_overlap_and_targets(bank, tmp_path, forms):
    rows = blueprint(("Number", "Item", "", 3, 3), ("Include", "Item", 'ID == "I1"'), ("Enemy", "Item", "STEP"))
    assembly = tdcompiler.assemble(rows, bank, pool=pool_of(bank), target_score={0: 1.5}, forms=forms, max_use=2)
    page = Page(assembly, tmp_path)
    first, *others = (set(form.items) - {"I1"} for form in assembly.forms)
    assert ["Form 1", "–", *(str(len(first & other)) for other in others)] in page.rows
    assert page.row("Target") == ["Target", "", "1.5", ""]
    assert sum(row[-1] == "anchor" for row in page.rows) == forms
    assert sum(row[0] == "C3" for row in page.rows) == 1
