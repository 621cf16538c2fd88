"""The report is one page that loads nothing, and in which the user's text stays text."""

import itertools
import re
from html.parser import HTMLParser

import pytest
from support import blueprint, table

import tdcompiler
from tdcompiler._report.curves import Curve, MarkKind, charts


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
    assert ["1", text, ""] in page.rows
    assert ["", f"<b> {text}"] in page.rows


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
    first, *others = (set(form.items) for form in assembly.forms)
    with_anchor, without = (row[2:] for row in page.rows if row[:2] == ["Form 1", "–"])
    assert with_anchor == [str(len(first & other)) for other in others]
    assert without == [str(len(first & other) - 1) for other in others]
    assert page.row("Target") == ["Target", "", "1.5", ""]
    assert sum(row[-1] == "anchor" for row in page.rows) == forms
    assert sum(row[0] == "C3" for row in page.rows) == sum(row[0] == "C1" for row in page.rows)


def tiles_of(page):
    return dict(re.findall(r'<div class="\w*"><b>(.*?)</b>(.*?)</div>', page.source))


@pytest.mark.parametrize(
    ("objective", "headline", "caption"),
    [
        ({"target_info": {0: 0.5452398}}, "within 0.045 of the target", "information at ability 0"),
        ({"target_score": {0: 1}, "forms": 2}, "on the target", "expected score at ability 0, in every form"),
        ({"maximize": "VALUE", "forms": 2}, "at least 21", "total of VALUE, in every form"),
        ({"minimize": "VALUE"}, "3", "total of VALUE"),
    ],
)
def test_the_objective_is_in_a_committees_words(bank, tmp_path, objective, headline, caption):
    assembly = tdcompiler.assemble(
        blueprint(("Number", "Item", "", 2, 2)), bank, pool=pool_of(bank), gap=0, **objective
    )
    page = Page(assembly, tmp_path)
    assert tiles_of(page)[headline] == caption
    assert "worst form" not in page.source


def panels(bank, number):
    rows = table(f"""
        CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF,FORM
        K1,Number,Form,,{number},{number},,<i>Router
        K2,Number,Form,,{number},{number},,Hard
        L,Number,Item,,1,2,,
        I,Sum,Item,info(-0.5),0.2,0.3,,<i>Router
        S,Sum,Item,score(0),1,,,<i>Router + Hard
        P,Sum,Item,2 * info(1),0,9,,
        W,Sum,Item,VALUE,0,16,SOFT 0.5,Hard
        B,Maximize,Item,info(1),,,,Hard
    """)
    forms = []
    for n, (router, *hard) in zip(range(1, number + 1), itertools.cycle([("I1", "I3", "I4"), ("I2", "I5", "I6")])):
        forms += [{"FORM": f"<i>Router {n}", "ID": router}, *({"FORM": f"Hard {n}", "ID": item} for item in hard)]
    return tdcompiler.verify(rows, bank, form=forms, pool=pool_of(bank))


@pytest.fixture
def panel(bank):
    return panels(bank, 2)


def test_few_forms_and_paths_each_have_a_curve(panel, tmp_path):
    forms, paths = charts(panel._checked.audit, panel._checked.analysis.pool)
    assert [bundle.name for bundle in forms.bundles] == ["<i>Router 1", "<i>Router 2", "Hard 1", "Hard 2"]
    assert [bundle.name for bundle in paths.bundles] == ["<i>Router 1 + Hard 1", "<i>Router 2 + Hard 2"]
    assert len({bundle.pen.colour for bundle in [*forms.bundles, *paths.bundles]}) == 6
    assert Page(panel, tmp_path).row("<i>Router 2 + Hard 2")[-2] == "0.75"


def test_many_curves_are_grouped_by_kind_and_path(bank, tmp_path):
    page = Page(panels(bank, 13), tmp_path)
    at_0 = [(row[0], row[-2]) for row in page.rows if row[0].endswith(("forms)", "paths)"))]
    assert at_0 == [
        ("<i>Router (13 forms)", "0.25"),
        ("Hard (13 forms)", "0.50"),
        ("<i>Router (13 forms)", "0.50"),
        ("Hard (13 forms)", "1.00"),
        ("<i>Router + Hard (13 paths)", "0.75"),
        ("<i>Router + Hard (13 paths)", "1.50"),
    ]
    assert "<i>Router" not in page.source


def test_bands_come_from_rows_about_one_point_of_a_curve(bank):
    panel = panels(bank, 13)
    forms, paths = charts(panel._checked.audit, panel._checked.analysis.pool)
    router, hard = (bundle.pen.colour for bundle in forms.bundles)
    band, best = forms.marks
    assert band == (Curve.INFORMATION, -0.5, MarkKind.BAND, 0.2, 0.3, router)
    assert (best.ability, best.aim, best.colour) == (1, MarkKind.BEST, hard)
    assert [mark[:5] for mark in paths.marks] == [(Curve.EXPECTED_SCORE, 0, MarkKind.BAND, 1, float("inf"))]


def test_a_missed_target_is_a_warning(bank, tmp_path):
    def assembled(**options):
        rows = blueprint(("Number", "Item", "", 2, 2))
        return tdcompiler.assemble(rows, bank, pool=pool_of(bank), target_info={0: 0.8}, **options)

    missed = assembled()
    (warning,) = missed.diagnostics
    assert (warning.code, warning.severity) == ("missed-target", "warning")
    assert warning.message == "the form misses the target by 0.3, where the tolerance is 0.05"
    source = Page(missed, tmp_path).source
    assert warning.message in source
    assert '<div class="soft"><b>within 0.3 of the target' in source

    tolerated = assembled(tolerance=0.3)
    assert tolerated.diagnostics == []
    assert "Warning" not in Page(tolerated, tmp_path).source


def test_remarks_positions_and_shared_stimuli(tmp_path):
    items = table("ID,STID\na,P\nb,P\nc,Q\nd,")
    forms = table("FORM,POSITION,ID,Note\n1,10,a,<b>check the key\n1,20,d,\n2,1,b,\n2,2,c,")
    page = Page(tdcompiler.verify(blueprint(("Number", "Item", "", 2, 2)), items, form=forms), tmp_path)
    assert page.rows[page.rows.index(["10", "a", ""]) + 1] == ["", "Note <b>check the key"]
    assert [row[0] for row in page.rows if row[0].startswith("Stimulus")] == [
        "Stimulus P also in form 2",
        "Stimulus P also in form 1",
        "Stimulus Q",
    ]
    shared_items, shared_stimuli = (row[2] for row in page.rows if row[:2] == ["Form 1", "–"])
    assert (shared_items, shared_stimuli) == ("0", "1")


def test_the_scores_leave_out_unscored_items_and_have_a_row_for_the_reference(bank, tmp_path):
    rows = blueprint(("Number", "Item", "", 3, 3), ("Unscored", "Item", 'ID == "I1"'))
    result = tdcompiler.verify(rows, bank, pool=pool_of(bank), form=["I1", "I2", "I3"], reference=["I3"], cut=0)
    page = Page(result, tmp_path)
    assert [row[-1] for row in page.rows if row[1:2] in (["I1"], ["I2"])] == ["unscored", ""]
    assert {row[0]: row[1] for row in page.rows if row[-1].endswith("%")} == {"Form 1": "2", "Reference": "1"}


def test_soft_rows_missed(panel, tmp_path):
    page = Page(panel, tmp_path)
    assert ["W", "Sum", "VALUE", "0 to 16", "19", "Hard 1", "1.5"] in page.rows
    assert tiles_of(page)["1 soft row missed"] == "of 1, for a penalty of 1.5"
    assert ["W", "Sum (soft)", "VALUE", "0 to 16", "", "19", "15", "missed"] in page.rows


def test_many_forms_are_summed_up(bank, tmp_path):
    forms = [{"FORM": n, "ID": f"I{item}"} for n in range(1, 201) for item in (n % 4 + 1, 5)]
    result = tdcompiler.verify(blueprint(("Sum", "Item", "VALUE", 0, 19)), bank, form=forms, pool=pool_of(bank))
    page = Page(result, tmp_path)
    assert page.row("C1")[-2:] == ["17 to 20", "broken in 50 forms"]
    assert ["1", "15000", ""] in page.rows  # pairs of forms that share one item
    assert ["2", "4900", ""] in page.rows
    assert ["200", "I5", "c", "8", "1", ""] in page.rows
    assert len(page.rows) < 70
    assert page.source.count('<p class="ids">') == 200
    assert page.source.count("<path ") < 100


def test_no_curves_for_a_form_with_an_item_that_has_no_parameters(bank, tmp_path):
    rows = blueprint(("Number", "Item", "", 2, 2), ("Exclude", "Item", 'ID == "I1"'))
    page = Page(tdcompiler.verify(rows, bank, form=["I1", "I2"], pool=pool_of(bank[1:])), tmp_path)
    assert "an item without IRT parameters" in page.source
