"""The text and the report both show a partial set, the nearest forms and the changes to forms that were kept."""

import re

import pytest
from support import blueprint

from tdcompiler._cli.show_forms import print_forms_text
from tdcompiler._forms.audit import audit_forms
from tdcompiler._forms.commentary import Commentary, Listing
from tdcompiler._pipeline import Sources, analyse
from tdcompiler._report.page import write_report
from tdcompiler._solve.keep.earlier import Earlier

ROWS = blueprint(("Number", "Item", "", 2, 2), ("Number", "Item", 'KIND == "a"', 0, 1), ("Use", "Item", "", 1, 1))


@pytest.fixture(params=["text", "report"])
def shown(request, bank, tmp_path, capsys):
    """The words of the output for some of 6 forms."""

    def show(forms, commentary):
        analysis = analyse(Sources.of(ROWS, items=bank, forms=6))
        audit = audit_forms(analysis.blueprint, analysis.plan, None, forms)
        if request.param == "text":
            print_forms_text(audit, commentary, with_items=True)
            return " ".join(capsys.readouterr().out.split())
        write_report(tmp_path / "page.html", audit, None, commentary)
        page = (tmp_path / "page.html").read_text(encoding="utf-8").partition("<body>")[2]
        return " ".join(re.sub("<.*?>", " ", page).replace("&#34;", '"').split())

    return show


def test_a_partial_set_is_not_blamed_for_what_more_forms_would_mend(shown):
    words = shown([[0, 1], None, [2, 3]], Commentary(["The hardest row was C2."]))
    assert "2 of 6 forms" in words
    assert "Form 3" in words
    assert "The hardest row was C2." in words
    assert not re.search("BROKEN|rows? broken", words)


def test_the_nearest_forms(shown):
    to_write = Listing("Items to write", ["Row", "More"], [["C2", "1"]])
    words = shown([[2, 5], [0, 1], [0, 3]], Commentary(listings=[to_write], nearest=True))
    assert 'C2 Number KIND == "a" 0 to 1 2 1 C3 Use (all items) exactly 1 0 to 2 all together' in words
    assert "Items to write Row More C2 1" in words
    assert "broken" not in words.lower()


def test_what_went_out_and_came_in(shown, bank):
    earlier = Earlier({0: [0, 1], 1: [2, 3]}, list("123456"), [item["ID"] for item in bank])
    forms = {0: [0, 1], 1: [3, 4]}
    words = shown(
        list(forms.values()), Commentary(listings=[earlier.listing(forms)], new_items=earlier.new_items(forms))
    )
    assert "1 item went out, and 1 came in. Form Out In 2 I3 I5" in words
    assert re.findall(r"(I\d+) \w \d+ \d+ new", words) == ["I5"]
