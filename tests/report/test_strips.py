"""The report shows each form with position rows as a strip."""

import html
import re

from support import blueprint, table

import tdcompiler

ITEMS = table("""
    ID,STID,Answer Key,OLD,NEW
    A,S1,<b,1,FALSE
    B,S1,x,,FALSE
    C,,x,,TRUE
    D,,y,,FALSE
""")
LENGTH = ("Number", "Item", "", 4, 4)
ROWS = [("Unscored", "Item", "NEW"), ("Shift", "Item", "OLD", 0, 0), ("Run", "Item", "`Answer Key`", 0, 1)]


def cells_of(result, folder):
    """The classes, the description and the visible text of each cell."""
    result.write_report(folder / "report.html")
    page = (folder / "report.html").read_text(encoding="utf-8")
    cells = re.findall(r'<span class="([^"]*)" title="([^"]*)">.*?<b>(.*?)</b>', page)
    return [(set(looks.split()), html.unescape(title), key) for looks, title, key in cells]


def test_a_strip_has_keys_anchors_unscored_items_stimuli_and_faults(tmp_path):
    form = [{"ID": item, "POSITION": position} for position, item in enumerate("ABCD", 1)]
    assert cells_of(tdcompiler.verify(blueprint(LENGTH, *ROWS), ITEMS, form=form), tmp_path) == [
        ({"in-stimulus", "opens", "anchor"}, "1: A, Answer Key <b, stimulus S1, anchor", "&lt;b"),
        ({"in-stimulus", "at-fault"}, "2: B, Answer Key x, stimulus S1, breaks C4", "x"),
        ({"unscored", "at-fault"}, "3: C, Answer Key x, unscored, breaks C4", "x"),
        (set(), "4: D, Answer Key y", "y"),
    ]


def test_an_assembled_form_is_shown_in_its_order(tmp_path):
    cells = cells_of(tdcompiler.assemble(blueprint(LENGTH, *ROWS), ITEMS), tmp_path)
    assert [title[:4] for _, title, _ in cells] == ["1: A", "2: B", "3: D", "4: C"]


def test_there_is_no_strip_without_position_rows_or_without_an_order(tmp_path):
    assert not cells_of(tdcompiler.assemble(blueprint(LENGTH), ITEMS), tmp_path)
    assert not cells_of(tdcompiler.verify(blueprint(LENGTH, *ROWS), ITEMS, form=["A", "B", "C"]), tmp_path)
