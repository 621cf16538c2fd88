"""What a row matches, against what it needs."""

import pytest

from tdcompiler._editors.banks import WatchedBank
from tdcompiler._editors.row_matches import row_matches

START = "TYPE,WHAT,CONDITION,LB,UB,ONOFF,FORM\nNumber,Form,,1,1,,A\nNumber,Form,,1,1,,B\nNumber,Item,,2,2,,\n"


@pytest.mark.parametrize(
    ("row", "label", "needs", "fewest"),
    [
        ("Number,Item,LEVEL == 3,1,2,,", "2 items", "1 to 2", 1),
        ("Number,Item,LEVEL,1,1,,", "4 items in 2 groups", "exactly 1 in each group", 2),
        ("Number,Item,LEVEL == 3,20%,50%,,", "2 items", "20% to 50% of those selected", 0),
        ("Number,Item,LEVEL == 3,1,50%,,", "2 items", "1 to 50% of those selected", 1),
        ("Number,Item,LEVEL,1,50%,,", "4 items in 2 groups", "1 to 50% of those selected in each group", 2),
        ("Number,Item,LEVEL == 3,3,3,SOFT,", "2 items", "exactly 3 if possible", 0),
        ("Number,Item,LEVEL == 3,2,2,,A + B", "2 items", "exactly 2", 0),
        ("Use,Item,,1,2,,", "4 items", "each in 1 to 2 of the forms", 0),
        ("Maximize,Item,LEVEL,,,,", "4 items", "the largest total", 0),
    ],
)
def test_needs(tmp_path, row, label, needs, fewest):
    (tmp_path / "items.csv").write_text("ID,LEVEL\nQ1,3\nQ2,3\nQ3,4\nQ4,4\n", encoding="utf-8")
    path = tmp_path / "constraints.csv"
    path.write_text(f"{START}{row}\n", encoding="utf-8")
    blueprint = WatchedBank(str(path)).state.analyse(str(path)).blueprint
    matches = row_matches(blueprint, blueprint.constraints[-1])
    assert (matches.label, matches.needs, matches.fewest) == (label, needs, fewest)
