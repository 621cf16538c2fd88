"""The report shows the reference form beside the new ones."""

import re

from support import blueprint, table

import tdcompiler

ITEMS = table("ID,STATUS,IRT_b\nA,op,0\nB,op,0\nC,op,0\nP,new,")
ROWS = blueprint(("Unscored", "Item", "STATUS == 'new'"), ("Sum", "Item", "score(-1:0)", "ref - 0.1", "ref + 0.1"))


def test_it_has_the_curves_the_figures_and_the_anchors(tmp_path):
    reference = table("POSITION,ID\n1,A\n2,B")
    tdcompiler.verify(ROWS, ITEMS, form=["B", "C", "P"], reference=reference).write_report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    text = " ".join(re.sub("<[^>]*>", " ", page).split())
    assert "Reference 0.54 1.00 1.46 The form 0.54 1.00 1.46" in text
    assert "An upright bar is the band that a row allows" in text
    assert "score(0) 0.9 to 1.1 (ref 1)" in text
    assert "3 items, 1 unscored, 1 anchor from the reference" in text
    assert re.search(r"1 B op 0 anchor, was 2 2 C op 0 3 P new unscored", text)
