"""What conditions mean."""

from pathlib import Path

import pytest
from support import table

import tdcompiler
from tdcompiler._expr.functions import FUNCTIONS

LINES = Path(__file__).with_name("matches.txt").read_text(encoding="utf-8").splitlines()
CASES = [tuple(map(str.strip, line.split("|", 1))) for line in LINES if line and not line.startswith("#")]


@pytest.mark.parametrize(("expected", "condition"), CASES, ids=[condition for _, condition in CASES])
def test_condition(items, expected, condition):
    assert "".join(tdcompiler.match(condition, items)) == expected


def test_every_function_has_a_case():
    cases = "".join(path.read_text(encoding="utf-8") for path in Path(__file__).parent.glob("*.*"))
    assert [name for name in FUNCTIONS if f"{name}(" not in cases] == []


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ('ID == "007"', "007"),
        ('ID == "7"', ""),
        ("ID == 7", "007"),
        ("ID != 7", "12 100000 Q1"),
        ("ID %in% 7:12", "007 12"),
        ("ID == 1e5", "100000"),
        ('ID %in% c(7:9, "Q1")', "007 Q1"),
        ("ID == TWIN", "007 100000"),
        ("nchar(ID) == 3", "007"),
        ("as.numeric(ID) > 10", "12 100000"),
    ],
)
def test_ids_keep_their_spelling_and_equal_their_number(condition, expected):
    bank = table("ID,TWIN\n007,7\n12,7\n100000,100000\nQ1,1")
    assert tdcompiler.match(condition, bank) == expected.split()


@pytest.mark.parametrize("condition", ["ID > 99", "ID == max(ID)"])
def test_ids_in_digits_are_not_ordered_by_their_spelling(condition):
    with pytest.raises(tdcompiler.BlueprintError, match=r"as\.numeric\(ID\)"):
        tdcompiler.match(condition, [{"ID": "99"}, {"ID": "100"}])


@pytest.mark.parametrize(
    ("cells", "condition", "expected"),
    [
        (["1", "", "N/A", "#N/A", ".", "NA"], "is.na(X)", "bcdef"),
        (["x", "", "N/A", "#N/A", ".", "NA"], "is.na(X)", "bf"),
        (["TRUE", "F", "true", "N/A"], "X", "ac"),
        (["TRUE", "F", "true", "N/A"], "!X", "b"),
        (["0", "1", "1.0", ""], "X", "bc"),
        ([" 10", "9 ", "1e1", "-2"], "X > 9", "ac"),
        (["01", "1", "1.0"], "X == 1", "abc"),
        (["01", "1", "1.0"], 'X == "01"', "a"),
        (["01", "2"], 'X == "1"', "a"),
        (["1", "1A", "2B"], "X == 1", "a"),
        (["TRUE", "1", "x"], "X %in% c(TRUE, 2)", "b"),
        (["e\u0301", "\xe9", "e"], 'X == "e\u0301"', "ab"),
        (["", ""], "is.na(X)", "ab"),
        (["", ""], "X > 0", ""),
    ],
)
def test_a_column_is_typed_by_its_cells(cells, condition, expected):
    bank = [{"ID": name, "X": cell} for name, cell in zip("abcdef", cells, strict=False)]
    assert "".join(tdcompiler.match(condition, bank)) == expected


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Content Area", "content.area"),
        ("2nd try", "X2ND.TRY"),
        ("2nd try", "`2nd try`"),
        ("p-value (%)", "P.VALUE...."),
        ("p-value (%)", "`P-Value (%)`"),
        ("Año", "AÑO"),
        ("Año", "an\u0303o"),
        ("難易度", "難易度"),
        ("_key", "X_KEY"),
        ("T", "T"),
        ("f", "F"),
        ("c", "c"),
        ("mean", "mean"),
        ("Inf", "`Inf`"),
    ],
)
def test_a_column_is_found_by_its_name(header, name):
    bank = [{"ID": "a", header: "5"}, {"ID": "b", header: "7"}]
    assert tdcompiler.match(f"{name} %in% c(7)", bank) == ["b"]
    assert tdcompiler.match(f"{name} < mean({name})", bank) == ["a"]
