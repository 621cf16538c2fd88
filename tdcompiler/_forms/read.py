"""Reads the forms that a user gives: a table, or a solver's solution."""

import math
import numbers
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set
from typing import cast

from tdcompiler._diagnostics.record import Diagnostic, errors
from tdcompiler._diagnostics.rule import Finding, Refusal, error
from tdcompiler._diagnostics.wording import clip, number, quoted
from tdcompiler._forms.labels import GivenForms, is_called
from tdcompiler._forms.layout import FormLayout, by_id_column, find_layout
from tdcompiler._forms.remarks import remark_columns, remarks_in
from tdcompiler._forms.solution import forms_in_solution
from tdcompiler._forms.solver_formats import solution_values
from tdcompiler._forms.table import defuse
from tdcompiler._read.bank import Bank, Units
from tdcompiler._read.reader import Reader, Source
from tdcompiler._read.roles import Role
from tdcompiler._read.table_faults import BLANK_ID, MOST_OF_A_KIND, long_rows, required_column_faults
from tdcompiler._read.text import clean, to_number

BAD_FORM_ROW = error(
    "bad-form-row",
    "{problem}",
    doc="""Each row of a form names an item of the bank, once. Its POSITION, if given, is a number of its own.
    Where the blueprint has position rows, these numbers run from 1 to the length of the form.""",
)

_NUMBER_THEM = "number the items of each form 1, 2, 3 and so on"


def read_forms(
    reader: Reader,
    source: Source | Iterable[str],
    bank: Bank,
    names: Sequence[str],
    found: list[Diagnostic],
    *,
    is_old: bool = False,
    only: str | None = None,
    counts_positions: bool = False,
) -> GivenForms | None:
    """Read the forms, or add to `found` why they cannot be read. Old forms may have items that the bank has lost.

    `names` are those that the forms are expected to have. If one is called `only`, the table's others are not read.
    With `counts_positions`, the positions of a form must be 1 to n, and not only give its order.
    """
    if isinstance(source, str | os.PathLike):
        path = os.fspath(source)
        try:
            values = solution_values(reader.text(path) or "")
            if values is not None:
                forms, ordered = forms_in_solution(values, bank, () if only else names)
                reader.note_read(Role.FORM, path)
                return GivenForms(path, forms, ordered, is_solution=True)
        except Refusal as refusal:
            found.append(refusal.finding.at(path))
            return None
    layout = _layout(reader, _as_table(source), bank.items, names, found)
    if layout and only and (own := [entry for entry in layout.entries if is_called(entry.label or "", only)]):
        layout = layout._replace(entries=own)
    given = None if layout is None else _forms_in(layout, bank.items, found, is_old)
    if layout and given and given.ordered and counts_positions and (gaps := list(_gaps_in_positions(layout))):
        found += gaps
        return None
    return given


def _as_table(form: Source | Iterable[object]) -> Source:
    """IDs in a list, a set, an array or a column of a data frame become a table. All else is left to the reader."""
    is_column = len(getattr(form, "shape", ())) == 1
    if isinstance(form, Iterable) and (is_column or isinstance(form, list | tuple | Set | Iterator)):
        entries: list[object] = sorted(form, key=str) if isinstance(form, Set) else list(form)
        if all(isinstance(entry, str | numbers.Integral) for entry in entries):
            return [{"ID": entry} for entry in entries]
        return cast(Source, entries)
    return cast(Source, form)


def _layout(
    reader: Reader, source: Source, items: Units, names: Sequence[str], found: list[Diagnostic]
) -> FormLayout | None:
    """A table with an ID column is read as any other table is. Else the bank's IDs show where the forms are."""
    as_usual: list[Diagnostic] = []
    table = reader.table(source, Role.FORM, as_usual)
    if table is not None and "ID" in table.index:
        found += as_usual
        layout = by_id_column(table, table.index["ID"], items, names)
        if not layout.entries:
            found.append(table.report(BAD_FORM_ROW(problem="no item is marked as being in a form")))
            return None
        return layout
    by_ids: list[Diagnostic] = []
    grid = reader.grid(source, Role.FORM, by_ids)
    other_layout = None if grid is None else find_layout(grid, items, names)
    if other_layout is None or not other_layout.entries:
        found += as_usual
        return None
    found += by_ids
    return other_layout


def _forms_in(layout: FormLayout, items: Units, found: list[Diagnostic], is_old: bool) -> GivenForms | None:
    table = layout.table
    faults = list(_table_faults(layout))
    if errors(faults):
        found += faults
        return None

    lost = _lost_items(layout, items) if is_old else {}
    positions: dict[str, dict[int, float]] = {}  # of each item in each form
    taken: dict[str, set[float]] = defaultdict(set)
    own_columns = remark_columns(layout, items)
    remarks: dict[str, dict[int, list[str]]] = defaultdict(dict)
    for label, record, id_column, position_column in layout.entries:
        name = _id_in(layout, record, id_column, items)
        item = items.position.get(name, lost.get(name))
        form = positions.setdefault(label or "", {})
        position = record if position_column is None else to_number(clean(table.cell(record, position_column)))
        if position is not None and math.isinf(position):
            position = None
        column: int | None = id_column
        finding: Finding
        if not name:
            finding = BLANK_ID(key="ID")
        elif label == "":
            finding = BLANK_ID(key="FORM")
            column = layout.label_column
        elif item is None:
            advice = _guess(name, items) if len(faults) < MOST_OF_A_KIND else None
            finding = BAD_FORM_ROW(problem=f"the bank has no item {quoted(name)}", help=advice)
        elif item in form:
            finding = BAD_FORM_ROW(problem=f"the item {clip(name)} is already in this form", help="list it once")
        elif position is None and position_column != table.index.get("POSITION"):
            advice = "give the item's position, or in a column of ticks 1, x, TRUE or yes"
            finding = BAD_FORM_ROW(problem="this cell does not say where the item is in the form", help=advice)
            column = position_column
        elif position is None or position in taken[label or ""]:
            problem = "POSITION must be a number" if position is None else "another item of this form has this POSITION"
            finding = BAD_FORM_ROW(problem=problem, help=_NUMBER_THEM)
            column = position_column
        else:
            form[item] = position
            taken[label or ""].add(position)
            if own_columns:
                remarks[label or ""][item] = remarks_in(layout, own_columns, record)
            continue
        faults.append(table.report(finding, record, column))
    found += faults
    if errors(faults):
        return None
    forms = {label: sorted(form, key=form.__getitem__) for label, form in positions.items()}
    ordered = all(entry.position is not None for entry in layout.entries)
    recorded = {label: sorted(form.values()) for label, form in positions.items()} if ordered else None
    return GivenForms(
        table.grid.path,
        forms,
        ordered,
        unknown_ids=list(lost),
        positions=recorded,
        headings=list(own_columns.values()),
        remarks=remarks,
    )


def _gaps_in_positions(layout: FormLayout) -> Iterator[Diagnostic]:
    """Position rows count places, so the positions of a form must be 1 to n. Each form gets at most one error."""
    table = layout.table
    cells_of = defaultdict(list)
    for label, record, _, column in layout.entries:
        assert column is not None
        cells_of[label].append((to_number(clean(table.cell(record, column))) or 0, record, column))
    for cells in cells_of.values():
        for expected, (position, record, column) in enumerate(sorted(cells), 1):
            if position != expected:
                problem = (
                    f"with position rows, the positions of this form must run from 1 to {len(cells)}, "
                    f"but {number(position)} stands in the place of {expected}"
                )
                yield table.report(BAD_FORM_ROW(problem=problem, help=_NUMBER_THEM), record, column)
                break


def _lost_items(layout: FormLayout, items: Units) -> dict[str, int]:
    """A number for each ID that the bank lacks. One that looks like a slip gets none, nor do those of another bank."""
    names = dict.fromkeys(_id_in(layout, entry.record, entry.column, items) for entry in layout.entries)
    unknown = [name for name in names if name not in items.position]
    if len(unknown) == len(names):
        return {}
    lost = [name for name in unknown if name and _guess(name, items) is None]
    return {name: number for number, name in enumerate(lost, len(items))}


def _table_faults(layout: FormLayout) -> Iterator[Diagnostic]:
    yield from long_rows(layout.table)
    for column in layout.columns:
        yield from required_column_faults(layout.table, column)


def _id_in(layout: FormLayout, record: int, column: int, items: Units) -> str:
    """The ID in a cell, without the apostrophe that we put before it in a .csv file."""
    name = clean(layout.table.cell(record, column))
    bare = name[1:]
    if layout.table.separator and bare in items.position and defuse(bare) == name:
        return bare
    return name


def _guess(name: str, items: Units) -> str | None:
    """Advice about an ID that the bank does not have."""
    ids = items.column("ID")
    value = to_number(name)
    if ids and value is not None and (same := ids.find(value)):
        return f"the bank has {quoted(items.ids[same[0]])}; a spreadsheet may have read it as a number"
    folded = name.casefold()
    for known in items.ids:
        if known.casefold() == folded:
            return f"the bank has {quoted(known)}, and letter case counts"
    return None
