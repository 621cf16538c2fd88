"""docs/rows.md and docs/conditions.md keep in step with the declarations."""

import re

from support import ROOT

from tdcompiler._check.keywords import WHAT_WORDS
from tdcompiler._check.row_types import ROW_TYPES
from tdcompiler._expr import operators
from tdcompiler._expr.functions import FUNCTIONS

PAGES = "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("rows.md", "conditions.md"))


def rows(heading):
    """For each row of the tables under a heading, the words in backticks in each cell."""
    section = PAGES.split(f"# {heading}\n")[1].split("\n#")[0]
    lines = [line for line in section.splitlines() if line.startswith("| ")]
    return [[re.findall("`(.+?)`", cell) for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in lines]


def test_functions():
    listed = [usage for row in rows("Functions") for usage in row[0]]
    assert sorted(listed) == sorted(function.usage for function in FUNCTIONS.values())


def test_row_types():
    listed = [(*row[0], *row[1]) for row in rows("Row types") if row[0]]
    assert listed == [row_type.spellings for row_type in ROW_TYPES.values()]


def test_units():
    assert [row[1] for row in rows("Columns") if row[0] == ["WHAT"]] == [list(WHAT_WORDS)]


def test_operators():
    listed = {symbol.lstrip("\\") for row in rows("Operators") for symbol in row[0]}
    assert listed == {*operators.ARITHMETIC, *operators.COMPARISONS, ":", "%in%", "!", "&", "|"}
