"""Prints forms, for `assemble` and `verify`."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence

import attrs

from tdcompiler._cli.show import visible
from tdcompiler._diagnostics import render
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.wording import clip, count
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.commentary import Commentary
from tdcompiler._forms.outcomes import Outcome, form_outcomes, joint_outcomes
from tdcompiler._forms.words import allowed, amount, subject
from tdcompiler._read.noun import Noun

_ATTRIBUTES_SHOWN = 6


def print_forms_json(options: Namespace, found: Sequence[Diagnostic], audit: Audit | None, **summary: object) -> None:
    """Print one object. The forms are written one by one, so that thousands of them need little memory."""
    write = sys.stdout.write
    write("{\n")
    for name, value in {**summary, "penalty": audit.penalty if audit else None}.items():
        write(f'  "{name}": {_json(value)},\n')
    write('  "forms": [')
    if audit:
        for number, form in enumerate(audit.forms):
            write(",\n" if number else "\n")
            write(_form_json(audit, form))
        write("\n  ")
    write("],\n")
    write(f'  "rows": {_json_list(map(_fields, joint_outcomes(audit) if audit else ()), "  ")},\n')
    write(f'  "diagnostics": {_json_list(map(render.fields, visible(found, options)), "  ")}\n')
    write("}\n")
    sys.stdout.flush()


def _form_json(audit: Audit, form: int) -> str:
    ids = audit.blueprint.units(Noun.ITEM).ids
    fields = {
        "name": _json(audit.names[form]),
        "items": _json([ids[item] for item in audit.forms[form]]),
        "objective": _json(audit.form_objectives[form]),
        "penalty": _json(audit.form_penalties[form]),
        "rows": _json_list(map(_fields, form_outcomes(audit, form)), "      "),
    }
    lines = ",\n".join(f'      "{name}": {text}' for name, text in fields.items())
    return f"    {{\n{lines}\n    }}"


def _fields(outcome: Outcome) -> dict[str, object]:
    return attrs.asdict(outcome, recurse=False)


def _json_list(values: Iterable[object], indent: str) -> str:
    """A list with each value on a line."""
    lines = ",\n".join(f"{indent}  {_json(value)}" for value in values)
    return f"[\n{lines}\n{indent}]" if lines else "[]"


_json = json.JSONEncoder(allow_nan=False).encode


def print_forms_text(audit: Audit | None, commentary: Commentary, *, with_items: bool) -> None:
    lines = []
    if audit:
        for form in audit.forms:
            lines += [_heading(audit, form), ""]
            if with_items:
                lines += [*_item_lines(audit, form), ""]
            lines += [*_row_lines(audit, form), ""]
    for listing in commentary.listings:
        lines += [listing.title, "", *(f"  {line}" for line in render.aligned([listing.header, *listing.rows])), ""]
    lines += commentary.sentences
    print("\n".join(map(render.printable, lines)), flush=True)


def _heading(audit: Audit, form: int) -> str:
    size = count(len(audit.forms[form]), "item")
    if audit.plan.forms == 1:
        return f"Form: {size}"
    objective = audit.form_objectives[form]
    return f"Form {audit.names[form]}: {size}" + ("" if objective is None else f", objective {objective:.6g}")


def _item_lines(audit: Audit, form: int) -> Iterator[str]:
    items = audit.blueprint.units(Noun.ITEM)
    table = items.table
    assert table
    keys = [key for key in dict.fromkeys(table.keys) if key and key != "ID"][:_ATTRIBUTES_SHOWN]
    rows = [
        [str(position), items.ids[item], *(clip(table.cell(item, table.index[key]).strip(), 24) for key in keys)]
        for position, item in enumerate(audit.forms[form], 1)
    ]
    yield from (f"  {line}" for line in render.aligned([["#", "ID", *keys], *rows]))


def _row_lines(audit: Audit, form: int) -> list[str]:
    rows = [["Row", "Type", "Condition", "Bounds", "Achieved", ""]]
    for m in audit.meter.measures((form,), audit.blueprint.constraints):
        achieved = "" if m.value is None else amount(m.need, m.value)
        mark = "ok" if not m.miss else "BROKEN" if m.row.price is None else "missed"
        about = clip(subject(m.row, m.group), 50)
        rows.append([clip(m.row.id, 24), m.row.type, about, allowed(m.need), achieved, mark])
    return [f"  {line}" for line in render.aligned(rows)]
