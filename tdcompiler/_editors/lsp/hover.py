"""What the editor shows when one points at the header, a keyword, a kind of form, a share or a condition."""

import contextlib
import textwrap
from collections.abc import Iterator

import attrs
from lsprotocol import types

from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._check import keywords
from tdcompiler._check.kinds import name_key
from tdcompiler._check.ref_formulas import is_formula
from tdcompiler._diagnostics.rule import Refusal, Where
from tdcompiler._diagnostics.wording import count, listing, plural, quoted
from tdcompiler._editors import glossary
from tdcompiler._editors.caret import NAMES, Word, words
from tdcompiler._editors.column_summary import column_summary
from tdcompiler._editors.completion import is_inside_stimulus
from tdcompiler._editors.lsp.csv_blueprint import CsvCell, CsvRow
from tdcompiler._editors.lsp.document import Snapshot
from tdcompiler._editors.lsp.kinds import DeclaredKind, names_and_pluses
from tdcompiler._expr.functions import FUNCTIONS
from tdcompiler._forms.words import allowed, ref_remark, shortened
from tdcompiler._read.bank import Units
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.text import clean, to_number, to_percentage

_MOST_GROUPS = 12


@attrs.frozen
class _Explanation:
    text: str
    about: Where | None = None  # a part of the cell's value, or None for the whole cell


def hover(snapshot: Snapshot, position: types.Position) -> types.Hover | None:
    offset = snapshot.positions.offset(position)
    start, end = snapshot.csv.header
    if start <= offset <= end:
        return _shown(snapshot, "\n".join(_about_bank(snapshot)), start, end)
    row = snapshot.csv.row_at(offset)
    cell = row.cell_at(offset) if row else None
    if row is None or cell is None:
        return None
    field = cell.field
    explanation = _about_cell(snapshot, row, cell, field.place(offset))
    if explanation is None:
        return None
    if explanation.about is None:
        return _shown(snapshot, explanation.text, field.start, field.end)
    start, end = map(field.offset, explanation.about)
    return _shown(snapshot, explanation.text, start, end)


def _shown(snapshot: Snapshot, text: str, start: int, end: int) -> types.Hover | None:
    if not text:
        return None
    # Plain text, so that nothing in the bank is taken for markup.
    return types.Hover(types.MarkupContent(types.MarkupKind.PlainText, text), snapshot.positions.between(start, end))


def _wrap(prose: str) -> str:
    """Break long lines between words. VS Code would break them in the middle of one."""
    return textwrap.fill(prose, width=90)


def _about_bank(snapshot: Snapshot) -> Iterator[str]:
    """Which bank the blueprint is checked against, and how its columns and parameters were recognised."""
    loaded = snapshot.analysis.loaded
    if loaded.bank is None:
        return
    yield f"Checked against {count(len(loaded.bank.items), 'item')} in {snapshot.bank.sources.options.bank.items}"
    yield from loaded.recognised(with_parameters=True)


def _about_cell(snapshot: Snapshot, row: CsvRow, cell: CsvCell, cursor: int) -> _Explanation | None:
    value = cell.field.value
    match cell.column:
        case "TYPE" if row.type:
            return _Explanation(_wrap(f"{row.type.name}: {glossary.type_meaning(row.type)}"))
        case "WHAT":
            return _about_keyword(value, cell.column, glossary.WHAT_MEANINGS)
        case "ONOFF" if value.strip():
            first_word = value.split()[0]
            return _about_keyword(first_word, cell.column, glossary.ONOFF_MEANINGS)
        case "LB" | "UB" if row.type and row.type.name == RowType.POSITION:
            return _about_position(clean(value))
        case "LB" | "UB" if is_formula(value):
            return _about_ref(snapshot.constraint(row))
        case "LB" | "UB" if to_percentage(clean(value)) is not None:
            return _about_bound(snapshot, row, cell)
        case "FORM" if snapshot.kinds:
            return _about_form_cell(value, cursor, snapshot.kinds)
        case "CONDITION":
            return _about_condition(snapshot, row, cursor)
    return None


def _about_keyword(text: str, column: str, meanings: dict[str, str]) -> _Explanation | None:
    with contextlib.suppress(Refusal):
        word = keywords.read_word(text, column, meanings, choices="")
        return _Explanation(_wrap(f"{word}: {meanings[word]}"))
    return None


def _about_bound(snapshot: Snapshot, row: CsvRow, cell: CsvCell) -> _Explanation | None:
    """Explain a percentage, which is a share of the form only in a Number row."""
    if row.type is None or row.type.name != RowType.NUMBER:
        return None
    constraint = snapshot.constraint(row)
    units = constraint.what.units if constraint else plural(snapshot.scope(row).noun)
    return _Explanation(glossary.share_meaning(clean(cell.field.value), units))


def _about_ref(constraint: Constraint | None) -> _Explanation:
    """Explain `ref`, and give the bounds that it came to."""
    lines = ["ref: this row's own count, total, mean or share on the reference form."]
    needs = constraint.requirements if constraint else ()
    for need in needs[:_MOST_GROUPS]:
        lines.append(f"{need.group or 'The row asks for'}: {allowed(shortened(need))}{ref_remark(need)}")
    if len(needs) > _MOST_GROUPS:
        lines.append(f"and {len(needs) - _MOST_GROUPS:,} more")
    return _Explanation("\n".join(lines))


def _about_position(text: str) -> _Explanation | None:
    bound = to_number(text)
    if not bound or not bound.is_integer():
        return None
    return _Explanation(glossary.position_meaning(int(bound)))


def _about_form_cell(value: str, cursor: int, kinds: dict[str, DeclaredKind]) -> _Explanation | None:
    if not value.strip():
        return _Explanation(glossary.BLANK_FORM_MEANING)
    for piece in names_and_pluses(value):
        if not piece.start() <= cursor < piece.end():
            continue
        if piece[0] == "+":
            return _Explanation(_wrap(glossary.PATH_MEANING), piece.span())
        kind = kinds.get(name_key(piece[0]))
        if kind:
            size = f", with {kind.size}" if kind.size else ""
            return _Explanation(f"{kind.name}: a kind of form{size}", piece.span())
    return None


def _about_condition(snapshot: Snapshot, row: CsvRow, cursor: int) -> _Explanation | None:
    """Explain the name under the cursor, if there is one, and then the whole condition."""
    paragraphs = []
    about = None
    word = _word_at(row.value("CONDITION"), cursor)
    about_name = _about_name(snapshot, row, word) if word else None
    if word and about_name:
        paragraphs.append(about_name)
        about = (word.start, word.end)
    matches = snapshot.matches(row)
    if matches:
        paragraphs.append(matches.sentence)
    return _Explanation("\n\n".join(paragraphs), about)


def _word_at(text: str, cursor: int) -> Word | None:
    for word in words(text):
        if cursor < word.end:
            return word if word.start <= cursor else None
    return None


def _about_name(snapshot: Snapshot, row: CsvRow, word: Word) -> str | None:
    if word.type not in NAMES:
        return None
    is_called = row.value("CONDITION")[word.end :].lstrip().startswith("(")
    if is_called:
        function = FUNCTIONS.get(word.text)
        return f"{function.usage}\n{_wrap(function.summary)}" if function else None
    is_of_stimulus = is_inside_stimulus(row.value("CONDITION"), word.start)
    units = snapshot.units(row, word.start) if is_of_stimulus else snapshot.scope(row).units
    if units is None:
        return None
    column = units.column(word.name)
    return "\n".join(_about_column(column, units)) if column else None


def _about_column(column: Column, units: Units) -> Iterator[str]:
    summary = column_summary(column)
    yield f"{summary.name}: a column of the {units.noun} table that holds {summary.holds}"
    if summary.remark:
        yield summary.remark
    if summary.range:
        yield f"Range: {summary.range[0]} to {summary.range[1]}"
    if summary.values:
        spell = quoted if column.kind is Kind.TEXT else str
        shown = [f"{spell(value)} ({size})" for value, size in summary.values]
        if summary.distinct > len(shown):
            shown.append(f"{summary.distinct - len(shown):,} more")
        yield f"Values: {listing(shown, len(shown))}"
    yield f"Missing: {summary.missing} of {count(len(units), units.noun)}"
