"""Mends forms under review: `assemble --keep`, with further rows for the rejected and the locked items."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from tdcompiler._api.assembly import Assembly
from tdcompiler._api.recording import record_of
from tdcompiler._blueprint.blueprint import Blueprint, Constraint, FormKind, Paths
from tdcompiler._blueprint.requirements import Count
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.wording import count, listing
from tdcompiler._editors.page.messages import lies_in
from tdcompiler._editors.page.review import Review
from tdcompiler._editors.page.saves import PreparedJob
from tdcompiler._forms.record import JobRecord
from tdcompiler._pipeline import Analysis
from tdcompiler._read.noun import Noun
from tdcompiler._read.table import Grid, Table

_MOST_FORMS_LISTED = 20


def options_to_mend(review: Review, names_its_kinds: bool) -> dict[str, object]:
    """The options that make the forms' own job keep them."""
    audit = review.audit
    details = audit.details
    rows = []
    for form, items in audit.forms.items():
        for item, item_id, position in zip(items, review.ids_in(form), details.positions_in(form, items), strict=True):
            remarks = dict(zip(details.headings, details.remarks_on(form, item), strict=True))
            rows.append({"FORM": audit.names[form], "POSITION": position, "ID": item_id, **remarks})
    return {"keep": rows, "nearest": False, "forms": None if names_its_kinds else audit.plan.forms}


def with_decisions(analysis: Analysis, review: Review) -> Analysis:
    """The same job with a row for each rejection and each lock. Raises BlueprintError."""
    analysis.require_valid_blueprint()
    names = analysis.plan.names if analysis.plan.kinds[0].name else review.audit.names
    if review.locked and len(names) > 1:
        analysis = _with_a_kind_for_each_form(analysis, names)
    blueprint = analysis.require_valid_blueprint()
    rows = list(_decision_rows(blueprint, review, names))
    rows = [attrs.evolve(row, record=record) for record, row in enumerate(rows, len(blueprint.table))]
    table = _with_rows_below(blueprint, rows)
    blueprint = attrs.evolve(blueprint, table=table, constraints=[*blueprint.constraints, *rows])
    return attrs.evolve(analysis, blueprint=blueprint)


def about_decisions(found: Diagnostic, analysis: Analysis) -> Diagnostic:
    """A mending's diagnostic, without the advice or the place that takes a decision for a row of the blueprint."""
    if found._related:
        found = attrs.evolve(found, help=None, remedies=[])
    grid = analysis.table.grid if analysis.table else None
    if grid and lies_in(found, grid) and (found.row or 0) > len(grid.rows):
        found = attrs.evolve(found, row=None, cell=None)
    return found


def mended(review: Review, job: PreparedJob, assembly: Assembly) -> Review:
    """The review after a mending. Its forms are checked again, without the rows for the committee's decisions."""
    analysis = job.analysis
    blueprint = analysis.require_valid_blueprint()
    assert assembly._result.audit
    return attrs.evolve(
        review,
        analysis=analysis,
        stamps=job.stamps,
        audit=attrs.evolve(
            assembly._result.audit, blueprint=blueprint, plan=analysis.plan, objective=analysis.objective
        ),
        record=_record_after(review, analysis),
        assembly=None,
        steps=[*review.steps, _mending_in_words(assembly)],
    )


def _record_after(review: Review, analysis: Analysis) -> JobRecord:
    """The user's own job, on the files that the mending has read."""
    own_options = {name: review.record.options[name] for name in ("keep", "nearest", "forms")}
    own_job = attrs.evolve(analysis, sources=analysis.sources.updated(**own_options))
    record = record_of(own_job, "assemble", review.record.caveats)
    kept = [table for table in review.record.inputs if table.option == "keep"]
    return attrs.evolve(record, inputs=[*record.inputs, *kept])


def _mending_in_words(assembly: Assembly) -> str:
    changes = [
        f"in form {change.form}, {listing(change.removed, 20) or 'nothing'} out and "
        f"{listing(change.added, 20) or 'nothing'} in"
        for change in assembly.changes[:_MOST_FORMS_LISTED]
    ]
    if unlisted := assembly.changes[_MOST_FORMS_LISTED:]:
        changes.append(f"and {count(len(unlisted), 'more form')} changed")
    words = f"Mended: {'; '.join(changes) or 'no item had to change'}"
    return words if assembly.changes_are_fewest else f"{words}. Fewer changes may do"


def _decision_rows(blueprint: Blueprint, review: Review, names: Sequence[str]) -> Iterator[Constraint]:
    """An item that the bank has lost since needs no row. The mending says that it goes out."""
    item_of = {item_id: item for item, item_id in enumerate(blueprint.units(Noun.ITEM).ids)}
    for item_id in sorted(review.rejected & item_of.keys()):
        yield _row_about(f"the rejection of {item_id}", item_id, item_of[item_id], times=0, paths=())
    for name, item_id in sorted(review.locked):
        if item_id in item_of and name in names:
            paths = ((names.index(name),),) if len(names) > 1 else ()
            yield _row_about(f"the lock on {item_id}", item_id, item_of[item_id], times=1, paths=paths)


def _row_about(name: str, item_id: str, item: int, times: int, paths: Paths) -> Constraint:
    """A Number row. An Include row would make the item an anchor, which all forms may share."""
    need = Count(Noun.ITEM, np.array([item], np.int32), times, times)
    return Constraint(name, None, RowType.NUMBER, Noun.ITEM, item_id, None, times, times, [need], 1, paths=paths)


def _with_rows_below(blueprint: Blueprint, rows: Sequence[Constraint]) -> Table:
    """The blueprint's table with a record for each of these rows, at which a conflict can point."""
    table = blueprint.table
    records = [[""] * blueprint.columns["TYPE"] + [row.type] for row in rows]
    return Table(Grid(table.grid.path, [*table.grid.rows, *records], table.grid.sheet), table.header_row, table.names)


def _with_a_kind_for_each_form(analysis: Analysis, names: Sequence[str]) -> Analysis:
    """The same job, in which a row can be about one form. A kind then has the place that its form has."""
    blueprint = analysis.require_valid_blueprint()
    plan = analysis.plan

    def by_form(paths: Paths) -> Paths:
        return tuple(plan.groups(paths)) if paths else ()

    kinds = [FormKind(name, 1, plan.kinds[kind].row) for name, kind in zip(names, plan.kind_of, strict=True)]
    rows = [attrs.evolve(row, paths=by_form(row.paths)) for row in blueprint.constraints]
    objective = analysis.objective
    if objective:
        objective = attrs.evolve(
            objective, terms=[attrs.evolve(term, paths=by_form(term.paths)) for term in objective.terms]
        )
    return attrs.evolve(
        analysis,
        blueprint=attrs.evolve(blueprint, constraints=rows, kinds=kinds),
        plan=attrs.evolve(plan, kinds=kinds),
        objective=objective,
    )
