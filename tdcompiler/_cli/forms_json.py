"""Prints forms as JSON."""

import json
import sys
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterable, Sequence

import attrs

from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._cli.show import visible
from tdcompiler._diagnostics import render
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.meter import is_relation
from tdcompiler._forms.outcomes import joint_outcomes, outcome_of
from tdcompiler._read.noun import Noun

_json = json.JSONEncoder(allow_nan=False).encode


def print_forms_json(arguments: Namespace, found: Sequence[Diagnostic], audit: Audit | None, **summary: object) -> None:
    """Print one object. The forms are written one by one, so that thousands of them need little memory."""
    write = sys.stdout.write
    write("{\n")
    for name, value in {**summary, "penalty": audit.penalty if audit else None}.items():
        write(f'  "{name}": {_json(value)},\n')
    write('  "forms": [')
    if audit:
        rows = _RowTexts(audit)
        for number, form in enumerate(audit.forms):
            write(",\n" if number else "\n")
            write(_form(audit, form, rows.of(form)))
        write("\n  ")
    write("],\n")
    joint_rows = [_record(outcome) for outcome in joint_outcomes(audit)] if audit else []
    write(f'  "rows": {_list(joint_rows, "  ")},\n')
    diagnostics = [_json(render.fields(diagnostic)) for diagnostic in visible(found, arguments)]
    write(f'  "diagnostics": {_list(diagnostics, "  ")}\n')
    write("}\n")
    sys.stdout.flush()


class _RowTexts:
    """The JSON of each form's rows. An Enemy or AllOrNone row reads alike for all forms that have none of it."""

    def __init__(self, audit: Audit) -> None:
        self._audit = audit
        self._untouched: dict[Constraint, list[str]] = {}

    def of(self, form: int) -> list[str]:
        meter = self._audit.meter
        ids = self._audit.blueprint.units(Noun.ITEM).ids
        rows = list(meter.holding_for((form,), self._audit.blueprint.constraints))
        touched = meter.rows_touched((form,))
        unknown = [row for row in rows if row in touched or row not in self._untouched]
        measured: dict[Constraint, list[str]] = defaultdict(list)
        for measure in meter.measures((form,), unknown):
            measured[measure.row].append(_record(outcome_of(measure, ids)))
        for row, texts in measured.items():
            if is_relation(row) and row not in touched:
                self._untouched[row] = texts
        all_texts = []
        for row in rows:
            all_texts += measured[row] if row in measured else self._untouched.get(row, [])
        return all_texts


def _form(audit: Audit, form: int, rows: list[str]) -> str:
    ids = audit.blueprint.units(Noun.ITEM).ids
    scores = audit.scores[form]
    fields = {
        "name": _json(audit.names[form]),
        "items": _json([ids[item] for item in audit.forms[form]]),
        "objective": _json(audit.form_objectives[form]),
        "penalty": _json(audit.form_penalties[form]),
        "rows": _list(rows, "      "),
        "cuts": _list(map(_record, scores.cuts), "      "),
        "reliability": _json(scores.reliability),
        "scores": _list(map(_record, scores.scores), "      "),
    }
    lines = ",\n".join(f'      "{name}": {text}' for name, text in fields.items())
    return f"    {{\n{lines}\n    }}"


def _record(record: attrs.AttrsInstance) -> str:
    return _json(attrs.asdict(record, recurse=False))


def _list(texts: Iterable[str], indent: str) -> str:
    """A list with each value on a line."""
    lines = f",\n{indent}  ".join(texts)
    return f"[\n{indent}  {lines}\n{indent}]" if lines else "[]"
