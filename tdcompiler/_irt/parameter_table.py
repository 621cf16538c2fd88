"""Reads the IRT parameters of one table, by name or by position, and says how."""

import itertools
from collections.abc import Iterator

import attrs
import numpy as np

from tdcompiler._arrays import Indexes
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Finding, Refusal
from tdcompiler._diagnostics.wording import clip, count, listing
from tdcompiler._irt import lookalikes, unread
from tdcompiler._irt.ambiguity import Ambiguities, unrecorded_scale
from tdcompiler._irt.by_name import NamedReading
from tdcompiler._irt.by_position import read_by_position
from tdcompiler._irt.cells import DOUBTFUL_PARAMETER, NOMINAL_ITEM, Numbers, ParameterFault, read_numbers
from tdcompiler._irt.conventions import Convention, convention_of
from tdcompiler._irt.estimates import Estimates
from tdcompiler._irt.formulas import FormulaError, Formulas
from tdcompiler._irt.headings import Candidate, Statements, candidates, usual_headings
from tdcompiler._irt.layout import ParameterLayout, settle
from tdcompiler._irt.model_column import models_after_id, named_models, read_models
from tdcompiler._irt.options import IrtOptions
from tdcompiler._irt.plausibility import not_logits, rising_p_values
from tdcompiler._irt.scale import UNSCALED, apply_scale
from tdcompiler._irt.statements import apply_statements
from tdcompiler._irt.steps import ROUNDING, StepKind
from tdcompiler._irt_models import MODELS, PARTIAL_CREDIT, POLYTOMOUS, ModelNames, model_names, with_default
from tdcompiler._read.bank import Units
from tdcompiler._read.irt_names import SHARED_WORD, Meaning, ParameterName, heading, is_parameter, role_heading
from tdcompiler._read.key_columns import WHICH_COLUMN
from tdcompiler._read.program_files import BILOG
from tdcompiler._read.roles import NamedColumns, Role
from tdcompiler._read.table import Table
from tdcompiler._read.text import is_missing, to_number


@attrs.frozen
class TableReading:
    """The parameters of a table, and what the user is told about them."""

    estimates: Estimates
    warnings: list[Finding]  # about the header
    recognised: list[str]  # such as "3PL from a, b, c"; nothing where all was read as TestDesign would
    layout: ParameterLayout | None = None  # None where the table was read by position


def read_parameters(
    table: Table, items: Units, records: Indexes, named: NamedColumns, options: IrtOptions, found: list[Diagnostic]
) -> TableReading | None:
    """The parameters in a pool or in the item table. `records` gives each item's record there, or -1.

    The result is None if the table has no parameters, or after adding to `found` why they cannot be read.
    """
    is_pool = table is not items.table
    formulas = Formulas(table, is_pool)
    try:
        reading = ParameterTable(formulas, is_pool, named, options, convention_of(table, options.model)).read()
    except Refusal as refusal:
        found.append(table.report(refusal.finding))
        return None
    except FormulaError as error:
        found += error.diagnostics
        return None
    if reading is None:
        return None
    difficulties = reading.estimates.difficulties
    found += formulas.warnings
    found += map(table.report, [*reading.warnings, *not_logits(difficulties, reading.layout)])
    rising = [table.report(finding) for finding in rising_p_values(table, difficulties, reading.layout)]
    if is_pool and items.table and not rising:
        of_items = np.where(records >= 0, difficulties[records], np.nan)
        rising += map(items.table.report, rising_p_values(items.table, of_items, reading.layout))
    found += rising
    return reading


class ParameterTable:
    """A pool, or an item table that may have parameters among its attributes. Its ID column is known."""

    def __init__(
        self, formulas: Formulas, is_pool: bool, named: NamedColumns, options: IrtOptions, convention: Convention
    ) -> None:
        self._table = formulas.table
        self._formulas = formulas
        self._is_pool = is_pool
        self._convention = convention
        self._own_statements = named
        self._named = convention.beside(named)
        self._options = options
        self._default = options.model
        if convention.model and not (options.model and options.model.name in PARTIAL_CREDIT):
            self._default = convention.model

    def read(self) -> TableReading | None:
        """Read the parameters, or give None if the table has none. Raises Refusal and FormulaError."""
        table = self._table
        role = Role.POOL if self._is_pool else Role.ITEMS
        usual = usual_headings(table, self._named, role, self._convention.own_columns)
        statements = apply_statements(usual, self._named, self._formulas, role)
        headings = statements.headings
        model_at, models, unknown_models = self._models(statements)
        layout = settle(candidates(table, statements, self._is_pool), models, self._default)
        numbered = self._numbered_columns(headings)
        if layout.has_difficulty and (not numbered or any(one.stated for one in layout.used)):
            reading = self._by_name(layout, models, model_at, self._other_numbers(statements, model_at))
        elif numbered or self._is_pool:
            self._refuse_unused(statements)
            positional = numbered or self._columns_after_model(headings, model_at)
            reading = self._by_position(positional, layout, models, model_at, is_numbered=bool(numbered))
        else:
            self._refuse_unused(statements)
            unread.refuse_vague_difficulty(self._other_numbers(statements, model_at))
            return None
        estimates = reading.estimates
        has_values = estimates.has_values
        for record, fault in unknown_models.items():
            if has_values[record] or record in estimates.faults or fault.finding is NOMINAL_ITEM:
                estimates.faults[record] = fault
        estimates.check_values(table)
        self._apply_convention(layout, estimates)
        if layout.scale is None and self._options.scale is None:
            reading.warnings.extend(lookalikes.scale_in_words(table, headings))
            if table.grid.program == BILOG:
                reading.warnings.append(unrecorded_scale(BILOG))
        scale = apply_scale(estimates, layout.scale, self._options.scale)
        if reading.recognised or scale != UNSCALED:
            reading.recognised.append(scale)
        return reading

    def _models(self, statements: Statements) -> tuple[int | None, ModelNames, dict[int, ParameterFault]]:
        """The column that gives the models, if any; each record's model; and the faults of those that are unknown."""
        if statements.model_formula:
            at = self._formulas.place(statements.model_formula)
            return at, *read_models(self._formulas.texts("model", statements.model_formula), at)
        column = self._model_column(statements)
        if column is None:
            return None, model_names([None]).repeat(len(self._table)), {}
        return column, *read_models(self._table.stream(column), column)

    def _model_column(self, statements: Statements) -> int | None:
        """The column that names each item's model, if there is one. Raises Refusal."""
        if any(not name and role_heading(role) == role_heading("model") for role, name in self._named.items()):
            return None
        headings = statements.headings
        at = named_models(self._table, headings, statements.stated, self._is_pool)
        if at is None and self._is_pool and not self._convention.program:
            return models_after_id(self._table, headings, has_default=self._default is not None)
        return at

    def _refuse_unused(self, statements: Statements) -> None:
        """Raise Refusal if a formula gives a parameter of a table that cannot be read by name."""
        for column in statements.computed:
            if is_parameter(column.heading):
                problem = f"{clip(column.name)} gives one parameter, but no column is known to hold the difficulty"
                raise Refusal(WHICH_COLUMN(problem=problem, help="name it with --column b=NAME"))

    def _apply_convention(self, layout: ParameterLayout, estimates: Estimates) -> None:
        """Add the faults that the program's own columns show, such as that of an item that it deleted."""
        convention = self._convention
        used = {at for one in layout.used for at in one.sources}
        if convention.applies_to is not None and convention.applies_to not in used:
            return
        has_one_step = ~np.isin(estimates.models, POLYTOMOUS) | np.isnan(estimates.values[:, 2])
        estimates.faults.update(
            {record: fault for record, fault in convention.if_stepless.items() if has_one_step[record]}
        )
        estimates.faults.update(convention.faults)

    def _departures(self, layout: ParameterLayout, estimates: Estimates) -> Iterator[Finding]:
        """Warn if the user has named the program's own columns for roles that they do not have."""
        convention = self._convention
        named = [one.name for one in layout.used if one.name in self._own_statements.values() and not one.is_computed]
        own = [name for name in named if self._table.column_called(name) in convention.own_columns]
        if not own or not convention.program or not convention.columns:
            return
        usual = ParameterTable(self._formulas, self._is_pool, {}, IrtOptions(self._default), convention).read()
        assert usual
        width = min(usual.estimates.values.shape[1], estimates.values.shape[1])
        theirs = usual.estimates.values[:, :width]
        if not np.allclose(theirs, estimates.values[:, :width], atol=ROUNDING, equal_nan=True):
            problem = f"as --column names {listing(own)}, the parameters are not those that {convention.program} means"
            advice = f"leave those options out: {convention.program}'s table is read without them"
            yield DOUBTFUL_PARAMETER(problem=problem, help=advice)

    def _numbered_columns(self, headings: dict[int, ParameterName]) -> list[Numbers]:
        """PAR1 and its like, and the columns without a heading that follow them."""
        table = self._table
        numbered = sorted((found.number, at) for at, found in headings.items() if found.meaning is Meaning.POSITIONAL)
        places = [at for _, at in numbered]
        if not places:
            return []
        headed = {at for at, name in enumerate(table.names) if name}
        places += itertools.takewhile(lambda at: at not in headed, range(max(places) + 1, max(table.widths)))
        columns = [read_numbers(table, at) for at in places]
        return columns if self._is_pool or any(len(column.given) for column in columns) else []

    def _columns_after_model(self, headings: dict[int, ParameterName], model_at: int | None) -> list[Numbers]:
        """The columns after the model's, without standard errors, counts and the scaling constant."""
        table = self._table
        first = table.index["ID"] if model_at is None else model_at
        meanings = {at: headings[at].meaning for at in headings}
        is_error = [at for at, meaning in meanings.items() if meaning is Meaning.STANDARD_ERROR]
        # Standard errors that stand in one block end the parameters; those between them are passed over.
        is_block = bool(is_error) and is_error == list(range(is_error[0], is_error[-1] + 1))
        end = is_error[0] if is_block and len(is_error) > 1 else max(table.widths)
        others = (Meaning.STANDARD_ERROR, Meaning.CATEGORIES, Meaning.TOP_SCORE, Meaning.SCALE)
        return [read_numbers(table, at) for at in range(first + 1, end) if meanings.get(at) not in others]

    def _by_position(
        self,
        columns: list[Numbers],
        layout: ParameterLayout,
        models: ModelNames,
        model_at: int | None,
        is_numbered: bool,
    ) -> TableReading:
        advice = "name the columns, as with --column a=NAME --column b=NAME"
        if model_at is None and not self._default:
            problem = "no column names the items' IRT model, and the header does not show which parameter is which"
            raise Refusal(WHICH_COLUMN(problem=problem, help=f"give the model with --model, or {advice}"))
        if layout.slope and not is_numbered and layout.slope.at not in [column.at for column in columns[:1]]:
            problem = f"no column is plainly the difficulty, and by position {layout.slope.name} would not be the slope"
            raise Refusal(WHICH_COLUMN(problem=problem, help=advice))
        columns = [column for column in columns if not layout.scale or column.at != layout.scale.at]
        models = with_default(models, self._default)
        if layout.step_counts is not None and model_at is not None:
            # irtQ counts the categories, and gives the slope of its 1PLM items too.
            spelled = np.array([cell.strip() == "1PLM" for cell in self._table.stream(model_at)])
            models[spelled & ~np.isnan(columns[1].values if columns[1:] else np.nan)] = "2PL"
        estimates = read_by_position(columns, models, self._table.index["ID"] if model_at is None else model_at)
        is_usual = model_at is not None and self._is_pool and (is_numbered or not self._table.names)
        names = [self._table.name_of(column.at) for column in columns]
        warnings = list(lookalikes.rating_scale_by_position(estimates, self._table))
        return TableReading(estimates, warnings, [] if is_usual else [f"{_source(estimates, names)}, by position"])

    def _by_name(
        self, layout: ParameterLayout, models: ModelNames, model_at: int | None, others: unread.UnknownColumns
    ) -> TableReading:
        program = self._table.grid.program or self._convention.program
        if not self._is_pool and model_at is None and not self._default and not program:
            lookalikes.refuse_lookalikes(layout)
        shared = [one.name for one in layout.columns if one.heading.word == SHARED_WORD]
        if shared and model_at is None:
            problem = f"what {listing(shared)} hold depends on each item's model, and no column names that"
            raise Refusal(WHICH_COLUMN(problem=problem, help="name it with --column model=NAME"))
        blamed = self._table.index["ID"] if model_at is None else model_at
        unnamed = [numbers for numbers in others.values() if self._is_pool and numbers.at > layout.columns[0].at]
        named = NamedReading(layout, models, blamed, self._default, unnamed)
        estimates = named.estimates
        places = estimates.places[named.by_position]
        taken = set(places[~np.isnan(estimates.values[named.by_position])].tolist())
        names = [name for one in layout.used for name in self._names(one)]
        names += [self._table.name_of(at) for at in sorted(taken) if at != blamed]
        remarks = [program, layout.steps.kind.remark]
        if layout.intercept:
            remarks.append(StepKind.INTERCEPTS.remark)
        if named.by_position:
            remarks.append(f"{count(len(named.by_position), 'row')} by position")
        said = _source(estimates, names)
        if any(remarks):
            said += f" ({', '.join(dict.fromkeys(filter(None, remarks)))})"
        passed_over = {name: numbers for name, numbers in others.items() if numbers.at not in taken}
        warnings = list(Ambiguities(layout, estimates, self._options.scale).warnings())
        warnings += self._departures(layout, estimates)
        warnings += unread.outranked_columns(layout)
        warnings += unread.unread_columns(layout, estimates, passed_over, self._named, self._options, self._is_pool)
        warnings += unread.dropped_steps(layout, self._table, self._named, self._convention.own_columns)
        if not warnings:
            warnings += unread.absent_steps(layout, estimates, self._named)
        warnings += lookalikes.miscounted_steps(layout, estimates)
        warnings += lookalikes.distances_by_position(estimates, named.by_position)
        if model_at is None and not self._default:
            warnings += lookalikes.classical_slope(layout)
        return TableReading(estimates, warnings, [said], layout)

    def _names(self, column: Candidate) -> list[str]:
        """What the user is told that a parameter comes from: a column, their own formula, or a program's columns."""
        if column.is_computed and column.name in self._convention.columns.values():
            return [self._table.name_of(at) for at in column.sources]
        return [column.name]

    def _other_numbers(self, statements: Statements, model_at: int | None) -> unread.UnknownColumns:
        """The columns of numbers whose headings say nothing known."""
        table = self._table
        known = {
            *statements.headings,
            *self._convention.own_columns,
            model_at,
            table.index["ID"],
            table.index.get("STID"),
        }
        known |= {at for column in statements.computed for at in column.sources}
        # A column whose role the user has taken away is meant to be passed over.
        known |= {at for at, name in enumerate(table.names) if heading(name)}
        others = {}
        for at in range(max(table.widths)):
            if at not in known and _has_numbers(table, at):
                others[table.name_of(at)] = read_numbers(table, at)
        return {name: numbers for name, numbers in others.items() if not numbers.is_text}


def _source(estimates: Estimates, names: list[str]) -> str:
    """As in "2PL and GR from a, b1, b2"."""
    present = set(estimates.models[~np.isnan(estimates.values[:, 0])].tolist())
    models = listing([model for model in MODELS if model in present]) or "parameters"
    return f"{models} from {', '.join(dict.fromkeys(names))}"


def _has_numbers(table: Table, at: int) -> bool:
    """Whether a column's first filled cells show a number. This spares reading whole columns of text."""
    filled = itertools.islice((cell for cell in table.stream(at) if not is_missing(cell.strip())), 5)
    return any(to_number(cell.strip(), True) is not None for cell in filled)
