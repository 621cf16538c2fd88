"""Prints forms as text: a few one by one, and many by kind."""

from collections.abc import Iterator, Sequence, Set

from tdcompiler._diagnostics import render
from tdcompiler._diagnostics.wording import clip, count, number
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.commentary import Commentary, Listing
from tdcompiler._forms.digest import Digest, Line, Series, series_of, sharing_lines
from tdcompiler._forms.headline import form_figure
from tdcompiler._forms.listings import all_listings
from tdcompiler._read.noun import Noun

_MOST_ONE_BY_ONE = 8
_ATTRIBUTES_SHOWN = 6


def print_forms_text(audit: Audit | None, commentary: Commentary, *, with_items: bool) -> None:
    lines = list(_forms(audit, commentary, with_items)) if audit else []
    for listing in all_listings(audit, commentary):
        lines += _listing(listing)
    lines += commentary.sentences
    if lines:
        print("\n".join(map(render.printable, lines)), flush=True)


def _forms(audit: Audit, commentary: Commentary, with_items: bool) -> Iterator[str]:
    digest = Digest(audit)
    summed_up = series_of(audit)
    if len(audit.forms) <= _MOST_ONE_BY_ONE:
        summed_up = [series for series in summed_up if series.is_path]
        for form in audit.forms:
            yield from [_form_heading(audit, form), ""]
            if with_items:
                yield from _item_table(audit, form, commentary.new_items.get(form, set()))
            yield from _row_table(digest.lines([(form,)]), commentary, forms=1)
    elif with_items:
        ids = audit.blueprint.units(Noun.ITEM).ids
        for form, items in audit.forms.items():
            yield _form_heading(audit, form)
            yield "  " + ", ".join(ids[item] for item in items)
        yield ""
    for series in summed_up:
        yield from [_series_heading(series), ""]
        yield from _row_table(digest.lines(series.groups), commentary, forms=len(series.groups))
    if shared := list(sharing_lines(audit)):
        yield from ["The forms together" if audit.spreads else "What the forms share", ""]
        yield from _row_table(shared, commentary, forms=1)
    if not audit.is_complete:
        yield from [f"These are {len(audit.forms)} of {count(audit.plan.forms, 'form')}.", ""]


def _form_heading(audit: Audit, form: int) -> str:
    size = count(len(audit.forms[form]), "item")
    if audit.plan.forms == 1:
        return f"Form: {size}"
    heading = f"{audit.title_of(form)}: {size}"
    figure = form_figure(audit, form)
    return f"{heading}, {figure}" if figure else heading


def _series_heading(series: Series) -> str:
    return f"{series.name}: {series.size}" if series.name else f"All {series.size}"


def _item_table(audit: Audit, form: int, new: Set[int]) -> list[str]:
    items = audit.forms[form]
    bank = audit.blueprint.bank
    assert bank
    header, cells = attribute_cells(audit, items)
    rows = [["#", *header, ""]]
    for position, item, own_cells in zip(audit.details.positions_in(form, items), items, cells, strict=True):
        tags = ["new" if item in new else "", bank.role_of(item)]
        rows.append([number(position), *own_cells, ", ".join(filter(None, tags))])
    return indented_table(rows)


def attribute_cells(audit: Audit, items: Sequence[int]) -> tuple[list[str], list[list[str]]]:
    """A header, and for each item its ID and its first few attributes."""
    units = audit.blueprint.units(Noun.ITEM)
    table = units.table
    assert table
    columns = [column for column, key in enumerate(table.keys) if key and column != table.index["ID"]]
    columns = columns[:_ATTRIBUTES_SHOWN]
    header = ["ID", *(clip(table.names[column], 24) for column in columns)]
    rows = [[units.ids[item], *(clip(table.cell(item, column).strip(), 24) for column in columns)] for item in items]
    return header, rows


def _row_table(lines: Sequence[Line], commentary: Commentary, forms: int) -> list[str]:
    rows = [["Row", "Type", "Condition", "Bounds", "Achieved", ""]]
    for line in lines:
        mark = str(line.standing(commentary.nearest))
        if line.missed_by and forms > 1:
            mark += f" in {len(line.missed_by)} of {forms}"
        about = clip(line.subject, 50)
        rows.append([clip(line.id, 24), line.type, about, line.allowed, line.achieved(), mark])
    return indented_table(rows) if lines else []


def _listing(listing: Listing) -> list[str]:
    rows = [listing.header, *listing.rows] if listing.header else listing.rows
    heading = [listing.title, listing.hint] if listing.hint else [listing.title]
    return [*heading, "", *indented_table([[clip(cell, 1000) for cell in row] for row in rows])]


def indented_table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Indented, with a blank line after it."""
    return [*(f"  {line}" for line in render.aligned(rows)), ""]
