"""`verify`, and its result."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Literal

import attrs

from tdcompiler._api.arguments import Ids, TableLike, sources_of_call
from tdcompiler._api.form import Form, forms_of
from tdcompiler._api.given_forms import AuditedForms, audit_given_forms
from tdcompiler._api.recording import record_of
from tdcompiler._diagnostics.record import Diagnostic, UsageError, errors, in_order
from tdcompiler._files import StrPath, refuse_overwrite
from tdcompiler._forms.commentary import Commentary, Listing
from tdcompiler._forms.outcomes import Outcome, joint_outcomes
from tdcompiler._forms.present import put_in_order
from tdcompiler._forms.record import JobRecord
from tdcompiler._forms.table import write_forms
from tdcompiler._options.search import ORDERING_SECONDS
from tdcompiler._pipeline import Sources

_MOST_FAULTS_REPORTED = 20


@attrs.frozen(kw_only=True)
class Verification:
    """What `verify` found. It is true if the forms pass.

    Attributes:
        ok: Whether the forms meet every hard row and every limit.
        forms: A `Form` for each.
        rows: An `Outcome` for each row over several forms: those of each path, and those about sharing.
        objective: That of the blueprint's Maximize or Minimize rows together with the penalty, or None.
        penalty: The total price of the soft rows that are missed.
        diagnostics: An error for each row that is broken, with any warnings and notes.

    Example:
        >>> result = tdcompiler.verify("demo/math/constraints.csv", "demo/math/items.csv", form=["M004", "M118"])
        >>> result.ok, result.diagnostics[0].code
        (False, 'broken-row')
    """

    ok: bool
    forms: list[Form]
    rows: list[Outcome] = attrs.field(factory=list, repr=False)
    objective: float | None = None
    penalty: float = 0.0
    diagnostics: list[Diagnostic]
    _checked: AuditedForms | None = attrs.field(default=None, repr=False, eq=False)
    _record: JobRecord | None = attrs.field(default=None, repr=False, eq=False)  # of a copy

    @property
    def record(self) -> JobRecord:
        """What was run, on which files."""
        record = record_of(self._checked.analysis, "verify") if self._checked else self._record
        assert record
        return record

    def __bool__(self) -> bool:
        return self.ok

    def __reduce__(self) -> tuple[object, ...]:
        """A pickle has the public fields, and not the whole bank."""
        fields = attrs.asdict(self, recurse=False, filter=lambda field, _: not field.name.startswith("_"))
        return partial(Verification, **fields, record=self.record), ()

    def write(self, path: StrPath) -> None:
        """Write the forms in the order of presentation, whether they pass or not.

        A form keeps the positions that it came with if the blueprint allows them. Else it is put in order.

        Args:
            path: A file name that ends in .csv or .xlsx.

        Example:
            >>> result = tdcompiler.verify("demo/math/constraints.csv", "demo/math/items.csv", form=["M004", "M118"])
            >>> result.write("ordered.csv")
        """
        audit = self._for_writing(path).audit
        if audit.blueprint.position_parts and not audit.without_order:
            from tdcompiler._solve.ordering.given import with_orders

            audit, _ = with_orders(audit, ORDERING_SECONDS)
        write_forms(path, put_in_order(audit), lambda: self.record)

    def write_report(self, path: StrPath) -> None:
        """Write one self-contained HTML page about the forms, which marks the rows that they break.

        Args:
            path: The name of the page.

        Example:
            >>> result = tdcompiler.verify("demo/math/constraints.csv", "demo/math/items.csv", form=["M004", "M118"])
            >>> result.write_report("report.html")
        """
        from tdcompiler._report.page import write_report

        checked = self._for_writing(path)
        audit = checked.audit if checked.audit.ordered else put_in_order(checked.audit)
        faults = Listing("What is wrong", [], [[fault.message] for fault in errors(self.diagnostics)])
        commentary = Commentary([verdict(self)], [faults.first(_MOST_FAULTS_REPORTED)])
        pool = checked.analysis.available_pool()
        write_report(path, audit, pool, commentary, self.record)

    def _for_writing(self, path: StrPath) -> AuditedForms:
        if self._checked is None:
            raise UsageError("this is a copy without the bank, so it cannot be written: call verify again")
        if not self.forms:
            raise UsageError("there is no form to write: the file has none of the blueprint's forms")
        refuse_overwrite(path, self._checked.inputs)
        return self._checked


def verdict(result: Verification) -> str:
    assert result._checked
    if result._checked.audit.plan.forms == 1:
        return "The form meets the blueprint." if result.ok else "The form does not meet the blueprint."
    return "The forms meet the blueprint." if result.ok else "The forms do not meet the blueprint."


def verify(
    constraints: TableLike,
    items: TableLike | None = None,
    stimuli: TableLike | None = None,
    *,
    form: TableLike | Ids,
    pool: TableLike | None = None,
    join: TableLike | Sequence[TableLike] = (),
    reference: TableLike | Ids | None = None,
    reference_form: str | int | None = None,
    forms: int | Literal["max"] | None = None,
    max_use: int | str | None = None,
    max_overlap: int | None = None,
    time_limit: float = ORDERING_SECONDS,
    cut: float | Iterable[float] = (),
    population: tuple[float, float] | None = None,
    on: Ids = (),
    off: Ids = (),
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    model: str | None = None,
    scale: float | None = None,
) -> Verification:
    """Check forms against a blueprint, without a model of the selection.

    With position rows, a form without positions passes if it has an order, which a solver may be needed to decide.

    Args:
        constraints: The blueprint: a path, a data frame or a list of dicts, as are the other tables.
        items: The item table. It may be left out if it is a sheet of the blueprint's workbook.
        stimuli: The stimulus table, if there is one.
        form: A table with an ID column, and perhaps FORM and POSITION; a table with a column for each form; the path
            of a solver's solution file; or the IDs of one form, in any order.
        pool: The IRT parameters, for rows with info() or score() and for the report, if the item table lacks them.
        join: Tables whose columns are added to the items by ID, such as one of enemy pairs.
        reference: An earlier form to match, as a file or a list of IDs. Its items must be in the bank.
        reference_form: The name of that form, if its file holds several.
        forms: How many forms there should be, in place of the number in a blueprint that names no kinds of form.
        max_use: The most forms that an item may be in, or a rate of the forms, such as "15%".
        max_overlap: The most items that two forms may share.
        time_limit: The most seconds for ordering the forms that have no positions, if there are position rows.
        cut: Abilities at which each form gets a raw cut score, as in `[0.6]`. It also gets its reliability and its
            table from raw score to ability.
        population: The mean and standard deviation of ability, for those figures. The default is `(0, 1)`.
        on: The IDs of rows to switch on, whatever their ONOFF says.
        off: The IDs of rows to switch off.
        encoding: That of the text files, where it is not recognised.
        columns: The column that has each role, as in {"ID": "Accession"}.
        model: The IRT model of polytomous items, where no column names it.
        scale: The scaling constant of the IRT parameters, such as 1.7.

    Returns:
        A `Verification`, which is true if the forms pass.

    Raises:
        BlueprintError: If the blueprint, the bank or the form cannot be understood.

    Example:
        >>> tables = "demo/math/constraints.csv", "demo/math/items.csv"
        >>> result = tdcompiler.verify(*tables, form=["M004", "M118"])
        >>> [row.items for row in result.forms[0].rows if row.type == "Enemy" and not row.ok]
        [('M004', 'M118')]
    """
    return run_verification(sources_of_call(locals()))


def run_verification(sources: Sources) -> Verification:
    """Check the forms that the option `form` names. Raises BlueprintError or OptionError."""
    audited = audit_given_forms(sources)
    audit = audited.audit
    found = list(audited.remarks)
    if audit.blueprint.position_parts and not audited.given.ordered:
        from tdcompiler._solve.ordering.given import with_orders

        audit, without_order = with_orders(audit, sources.options.search.time_limit)
        found += without_order
    found += audit.diagnostics
    return Verification(
        ok=not errors(found),
        forms=forms_of(audit),
        rows=joint_outcomes(audit),
        objective=audit.value,
        penalty=audit.penalty,
        diagnostics=in_order(found),
        checked=attrs.evolve(audited, audit=audit),
    )
