"""The result of `assemble`."""

from pathlib import Path

import attrs

from tdcompiler._api.form import Form, forms_of
from tdcompiler._api.recording import record_of
from tdcompiler._diagnostics.record import Diagnostic, UsageError, in_order
from tdcompiler._diagnostics.remedy import BoundChange
from tdcompiler._files import StrPath, refuse_overwrite
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.commentary import Commentary
from tdcompiler._forms.missed_target import missed_target
from tdcompiler._forms.outcomes import Outcome, joint_outcomes
from tdcompiler._forms.record import JobRecord
from tdcompiler._forms.table import write_forms
from tdcompiler._pipeline import Analysis
from tdcompiler._solve.explain.to_write import Shortage
from tdcompiler._solve.job import Result, Status
from tdcompiler._solve.keep.earlier import FormChange
from tdcompiler._solve.verdict import commentary_on

_CUT_SHORT = "The search was cut short, so a repeat may give other forms."


@attrs.frozen(kw_only=True, eq=False)
class Assembly:
    """What `assemble` found.

    Attributes:
        status: "optimal", "feasible", "infeasible", "nearest" or "out_of_time", as a `Status`.
        objective: That of the worst form, with the penalty. None without forms, or with nothing to improve.
        bound: No forms have a better objective. None if the search ended before a bound was known.
            It holds under the `bound_changes`, and with `keep` among forms that change as little.
        gap: The distance from the objective to the bound, as a share of the larger of the two.
        penalty: The total price of the soft rows that are missed. None without forms.
        forms: All the forms that were asked for, or none.
        partial_forms: Where the time ran out before all were found, those that were. Else empty.
        diagnostics: Warnings and notes, and where there are no forms, the errors that say why.
        changes: With `keep`, a `FormChange` for each earlier form that had to change.
        changes_are_fewest: With `keep`, whether it was proved that no fewer changes will do. Else None.
        bound_changes: For the status "nearest", a `BoundChange` for each bound that gave way.
        bound_changes_are_smallest: For that status, whether it was proved that no smaller change will do. Else None.
        to_write: With `nearest`, the `Shortage`s: the items that would let the bank meet the bounds as they stand.
        to_write_is_least: With `nearest`, where the forms do not exist, whether it was proved that fewer new items
            than that list has give no forms. Else None.
        most_forms: With `forms="max"`, a proved bound: no more forms exist. Else None, as where no bound is known.

    Example:
        >>> assembly = tdcompiler.assemble("demo/math/constraints.csv", "demo/math/items.csv", forms=2)
        >>> assembly.status, [len(form.items) for form in assembly.forms]
        ('optimal', [20, 20])
    """

    status: Status
    objective: float | None
    bound: float | None
    gap: float | None
    penalty: float | None
    forms: list[Form]
    partial_forms: list[Form] = attrs.field(repr=False)
    diagnostics: list[Diagnostic] = attrs.field(repr=False)
    changes: list[FormChange] = attrs.field(repr=False)
    changes_are_fewest: bool | None = attrs.field(repr=False)
    bound_changes: list[BoundChange] = attrs.field(repr=False)
    bound_changes_are_smallest: bool | None = attrs.field(repr=False)
    to_write: list[Shortage] = attrs.field(repr=False)
    to_write_is_least: bool | None = attrs.field(repr=False)
    most_forms: int | None = attrs.field(repr=False)
    _result: Result = attrs.field(repr=False)
    _analysis: Analysis = attrs.field(repr=False)
    _inputs: list[Path] = attrs.field(repr=False)

    @property
    def rows(self) -> list[Outcome]:
        """The rows over several forms: those of each path, and those about sharing."""
        return joint_outcomes(self._result.audit) if self._result.audit else []

    @property
    def record(self) -> JobRecord:
        """What was run, on which files."""
        return record_of(self._analysis, "assemble", [_CUT_SHORT] if self._result.was_cut_short else [])

    def write(self, path: StrPath, *, partial: bool = False) -> None:
        """Write the forms as a file that `verify` reads.

        Args:
            path: The file, which ends in .csv or .xlsx.
            partial: Whether `partial_forms` will do. Otherwise it raises ValueError unless all forms were found.

        Example:
            >>> tdcompiler.assemble("demo/math/constraints.csv", "demo/math/items.csv").write("form.xlsx")
        """
        write_forms(path, self._audit_to_write(path, partial), lambda: self.record)

    def write_report(self, path: StrPath, *, partial: bool = False) -> None:
        """Write one self-contained HTML page about the forms.

        Args:
            path: The file.
            partial: As for `write`.

        Example:
            >>> tdcompiler.assemble("demo/math/constraints.csv", "demo/math/items.csv").write_report("report.html")
        """
        from tdcompiler._report.page import write_report

        audit = self._audit_to_write(path, partial)
        pool = self._analysis.available_pool()
        write_report(path, audit, pool, self._commentary, self.record)

    @property
    def _commentary(self) -> Commentary:
        return attrs.evolve(commentary_on(self._result), tolerance=self._analysis.options.search.tolerance)

    def _audit_to_write(self, path: StrPath, partial: bool) -> Audit:
        audit = self._result.audit
        if audit is None or not (partial or audit.is_complete):
            raise UsageError(f"there is no form to write: the status is {self.status}")
        refuse_overwrite(path, self._inputs)
        return audit


def assembly_of(result: Result, analysis: Analysis) -> Assembly:
    earlier = result.job.earlier
    if result.audit and analysis.scorer:
        result = attrs.evolve(result, audit=attrs.evolve(result.audit, scorer=analysis.scorer))
    if result.audit and earlier:
        result = attrs.evolve(result, audit=attrs.evolve(result.audit, details=earlier.details))
    audit = result.audit
    found = forms_of(audit) if audit else []
    is_complete = audit is not None and audit.is_complete
    nearest = result.nearest
    missed = missed_target(audit, analysis.options.search.tolerance) if audit else None
    warnings = [missed.at(result.job.blueprint.table.grid.path)] if missed else []
    return Assembly(
        status=result.status,
        objective=result.value,
        bound=result.bound,
        gap=result.gap,
        penalty=audit.penalty if audit and is_complete else None,
        forms=found if is_complete else [],
        partial_forms=[] if is_complete else found,
        diagnostics=in_order([*analysis.remarks, *result.diagnostics, *warnings]),
        changes=earlier.changes(audit.forms) if earlier and audit else [],
        changes_are_fewest=result.changes_are_fewest,
        bound_changes=nearest.bound_changes if nearest else [],
        bound_changes_are_smallest=nearest.is_smallest if nearest else None,
        to_write=(result.to_write.shortages or []) if result.to_write else [],
        to_write_is_least=result.to_write.is_least if result.to_write else None,
        most_forms=result.most_forms.bound.most if result.most_forms else None,
        result=result,
        analysis=analysis,
        inputs=[Path(path).absolute() for path in analysis.paths],
    )
