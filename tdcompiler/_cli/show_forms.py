"""Prints forms, for `assemble` and `verify`."""

from argparse import Namespace
from collections.abc import Sequence

import attrs

from tdcompiler._api.form import Form
from tdcompiler._cli.show import print_json, visible
from tdcompiler._diagnostics import render
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.wording import clip, count
from tdcompiler._forms.outcomes import Outcome, allowed, subject


def print_result(options: Namespace, found: Sequence[Diagnostic], forms: Sequence[Form], **summary: object) -> bool:
    if options.layout == "json":
        diagnostics = [render.fields(diagnostic) for diagnostic in visible(found, options)]
        print_json(summary | {"forms": [attrs.asdict(form) for form in forms], "diagnostics": diagnostics})
    return bool(options.layout == "json")


def heading(form: Form, number: int, forms: int) -> str:
    value = f", objective {form.objective:.6g}" if forms > 1 and form.objective is not None else ""
    return f"Form{f' {number}' * (forms > 1)}: {count(len(form.items), 'item')}{value}"


def row_lines(outcomes: Sequence[Outcome]) -> list[str]:
    rows = [["Row", "Type", "Condition", "Bounds", "Achieved", ""]]
    for outcome in outcomes:
        achieved, mark = "" if outcome.value is None else f"{outcome.value:.8g}", "ok" if outcome.ok else "BROKEN"
        name = clip(outcome.constraint, 24)
        rows.append([name, outcome.type, clip(subject(outcome), 50), allowed(outcome), achieved, mark])
    return [f"  {line}" for line in render.aligned(rows)]
