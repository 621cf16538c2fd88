"""What a row matches, against what it needs."""

import pytest

from tdcompiler._blueprint.row_type import RowType
from tdcompiler._editors.banks import WatchedBank
from tdcompiler._editors.row_matches import RowMatcher, row_matches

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
        ('Share,Item,"LEVEL, LEVEL == 3",0.2,50%,,', "2 items", "20% to 50% of the total", 0),
        ("Unscored,Item,LEVEL == 3,,,,", "2 items", "not scored", 0),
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


@pytest.mark.parametrize("row_type", [row_type for row_type in RowType if row_type != RowType.ORDER])
def test_a_row_of_any_type_matches_the_same_on_and_off(tmp_path, row_type):
    takes_values = row_type in ("Sum", "Mean", "Share", "Spread", "Maximize", "Minimize", "Shift")
    condition = "LEVEL[LEVEL == 3]" if takes_values else "LEVEL == 3"
    (tmp_path / "items.csv").write_text("ID,LEVEL\nQ1,3\nQ2,3\nQ3,4\nQ4,4\n", encoding="utf-8")
    path = tmp_path / "constraints.csv"
    rows = [f"{row_type},Item,{condition},,1,{switch},\n" for switch in ("", "OFF")]
    path.write_text(START + "".join(rows), encoding="utf-8")
    matcher = RowMatcher(WatchedBank(str(path)).state.analyse(str(path)))
    on = matcher.matches(4, "Item", condition, is_off=False)
    off = matcher.matches(5, "Item", condition, is_off=True)
    assert on.needs and not off.needs
    assert on.matched.tolist() == off.matched.tolist() == [0, 1]
