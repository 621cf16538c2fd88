"""The wrong and the right example of each rule, from the files in `_examples/rules` that the tests run.

An example gives blueprint `rows`, whole `files`, the `sheets` of book.xlsx or the `zipped` parts of book.ods. It may
`remove` files of the bank in `_bank.toml`, and name the `command` to run.
"""

import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs

from tdcompiler._diagnostics.render import aligned, printable

FOLDER = Path(__file__).parents[1] / "_examples" / "rules"
_HEADER = ["TYPE", "WHAT", "CONDITION", "LB", "UB", "ONOFF"]


@attrs.frozen(kw_only=True)
class Example:
    """What stands under [wrong] or [right]."""

    rows: Sequence[str] = ()  # such as `Number|Item|LEVEL == 3|1|2`; they follow a row that asks for 4 items
    files: Mapping[str, str] = attrs.field(factory=dict)
    sheets: Mapping[str, Sequence[Sequence[str | float]]] = attrs.field(factory=dict)
    zipped: Mapping[str, str] = attrs.field(factory=dict)
    remove: Sequence[str] = ()
    command: str | None = None

    @property
    def cells(self) -> list[list[str]]:
        """The cells of the rows. A bar ends a cell, but two bars before a space are the operator."""
        protected = [row.replace("|| ", "\0") for row in self.rows]
        return [[cell.replace("\0", "| ") for cell in row.split("|")] for row in protected]


def examples_text(code: str) -> str:
    """Both examples of a rule, as indented text. The right one shows only the parts that it changes."""
    content = tomllib.loads((FOLDER / f"{code}.toml").read_text(encoding="utf-8"))
    wrong = _parts(Example(**content["wrong"]))
    right = _parts(Example(**content["right"]))
    changed = [part for part in right if part not in wrong]
    return f"Wrong:\n\n{_indented(wrong)}\n\nRight:\n\n{_indented(changed or right)}"


def _parts(example: Example) -> list[list[str]]:
    """The lines that show each table, file and command."""
    parts = []
    if rows := example.cells:
        parts.append(_grid([_HEADER[: max(map(len, rows))], *rows]))
    for name, text in example.files.items():
        parts.append(_titled(name, _lines(text)))
    for name, cells in example.sheets.items():
        parts.append(_titled(f"book.xlsx, sheet {name}", _grid(cells)))
    for name, text in example.zipped.items():
        parts.append(_titled(f"book.ods, part {name}", _lines(text)))
    if example.remove:
        parts.append([f"(there is no {' or '.join(example.remove)})"])
    if example.command:
        parts.append([f"$ tdcompiler {example.command}"])
    return parts


def _lines(text: str) -> list[str]:
    if re.search(r"[\x00-\x08]", text):
        return ["(not text)"]
    return [printable(line.expandtabs()) for line in text.splitlines()] or ["(empty)"]


def _grid(rows: Sequence[Sequence[str | float]]) -> list[str]:
    width = max(map(len, rows))
    return aligned([[*map(str, row), *[""] * (width - len(row))] for row in rows])


def _titled(title: str, lines: list[str]) -> list[str]:
    return [f"{title}:", *(f"  {line}" for line in lines)]


def _indented(parts: list[list[str]]) -> str:
    return "\n\n".join("\n".join(f"    {line}".rstrip() for line in part) for part in parts)
