"""A header that is not a plain name gets a hint of backticks."""

import pytest
from support import blueprint

import tdcompiler

HEADERS = ["% Correct", "Correct %", "P-Value (%)", "Time (s)", "# Words", "Item #", "Cost $", "Anchor?", "2nd try"]
ITEMS = [{"ID": name, "DOK": value} | dict.fromkeys(HEADERS, value) for name, value in [("a", 1), ("b", 5)]]


def advice(condition, items):
    rows = blueprint(("Number", "Item", "", 1, 1), ("Number", "Item", condition, 1, 1))
    return " ".join(d.help or "" for d in tdcompiler.lint(rows, items) if d.severity == "error")


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize("form", ["{} > 3", "abs({}) > 3", "DOK > 1 & ({} %in% 4:5)"])
def test_a_header_of_the_bank(header, form):
    assert f"backticks: `{header}`" in advice(form.format(header), ITEMS)
    with pytest.raises(tdcompiler.BlueprintError, match="backticks"):
        tdcompiler.match(form.format(header), ITEMS)
    assert tdcompiler.match(form.format(f"`{header}`"), ITEMS) == ["b"]


@pytest.mark.parametrize("header", ["% Correct", "Correct %", "Correct (%)", "Cost $", "Anchor?"])
@pytest.mark.parametrize("form", ["{} > 3", "DOK > 1 & ({} %in% 4:5)", "{}"])
def test_without_a_bank(header, form):
    assert f"backticks: `{header}`" in advice(form.format(header), None)


def test_a_header_alone_is_not_taken_for_a_comment_on_the_test_length():
    assert "backticks: `# Words`" in advice("# Words", ITEMS)


def test_a_comment_may_name_a_header():
    assert tdcompiler.match("DOK > 3  # Words do not matter, nor `Item #` > 3", ITEMS) == ["b"]


@pytest.mark.parametrize("condition", ['"Item Type" != "MC" & DOK > 1', "'Item Type' %in% c('MC')", "[Item Type] == 1"])
def test_a_header_in_quotation_marks_or_brackets_gets_the_hint(condition):
    with pytest.raises(tdcompiler.BlueprintError) as failure:
        tdcompiler.match(condition, [{"ID": "a", "Item Type": "MC", "DOK": 2}])
    [found] = failure.value.diagnostics
    assert "`Item Type`" in found.help
