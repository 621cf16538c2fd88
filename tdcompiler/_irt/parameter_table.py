"""Reads the IRT parameters of one table, by name or by position, and says how."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tdcompiler._diagnostics.rule import Finding, Refusal
from tdcompiler._diagnostics.wording import count, listing, number, quoted
from tdcompiler._irt.by_name import NamedReading
from tdcompiler._irt.by_position import read_by_position
from tdcompiler._irt.cells import BAD_PARAMETER, Fault, Numbers, read_numbers
from tdcompiler._irt.estimates import Estimates, Models
from tdcompiler._irt.headings import Candidate, candidates, column_headings, model_column
from tdcompiler._irt.layout import DOUBTFUL_PARAMETER, Layout, settle
from tdcompiler._irt.options import LARGEST_SCALE, MODELS_IN_WORDS, IrtOptions
from tdcompiler._read.column import Column, Mask
from tdcompiler._read.irt_names import POLYTOMOUS, Heading, IrtModel, Meaning, model_named, model_numbered, words_of
from tdcompiler._read.key_columns import WHICH_COLUMN, column_option
from tdcompiler._read.roles import NamedColumns, Role
from tdcompiler._read.table import Table
from tdcompiler._read.text import is_missing

# Words in an unknown heading that suggest a parameter.
_HINTS = {"a": r"a|slope|alpha|discrim\w*", "c": r"c|g|guess\w*", "b1": r"(b|cb|d|tau|step|thresh\w*)\d*"}
_STEP_FORMULAS = {Meaning.SUBTRACTED: "steps b - d", Meaning.ADDED: "steps b + tau", Meaning.INTERCEPTS: "intercepts"}


class TableReading(NamedTuple):
    estimates: Estimates
    doubts: list[Finding]  # warnings about the header
    recognised: list[str]  # such as "3PL from a, b, c"; nothing where all was read as TestDesign would


class ParameterTable:
    """A pool, or an item table that may have parameters among its attributes. Its ID column is known."""

    def __init__(self, table: Table, role: Role, named: NamedColumns, options: IrtOptions) -> None:
        self._table = table
        self._role = role
        self._named = named
        self._options = options
        self._is_pool = role is Role.POOL

    def read(self) -> TableReading | None:
        """None if the table has no parameters. Raises Refusal."""
        table = self._table
        headings, stated = column_headings(table, self._named, self._role)
        model_at = model_column(table, headings, stated, self._is_pool)
        after_id = table.index["ID"] + 1
        if model_at is None and self._is_pool and after_id not in headings and self._holds_models(after_id):
            model_at = after_id
        models, unknown_models = self._models(model_at)
        columns = candidates(table, headings, stated, self._is_pool)
        layout = settle(columns, ~np.isin(models, POLYTOMOUS))
        numbered = [one for one in columns if one.heading.meaning is Meaning.POSITIONAL]
        if layout.has_difficulty and (not numbered or stated):
            reading = self._by_name(layout, models, model_at, headings)
        elif numbered or self._is_pool:
            reading = self._by_position(
                self._positional_columns(numbered, headings, model_at), layout, models, model_at
            )
        else:
            return None
        has_values: Mask = np.any(~np.isnan(reading.estimates.values), axis=1)
        reading.estimates.faults.update(
            {record: fault for record, fault in unknown_models.items() if has_values[record]}
        )
        reading.estimates.check_values(table)
        scale = self._apply_scale(reading.estimates, layout.scale)
        if reading.recognised or scale != "D = 1":
            reading.recognised.append(scale)
        return reading

    def _holds_models(self, at: int) -> bool:
        return any(model_named(cell) or model_numbered(cell) for cell in set(self._table.stream(at)))

    def _models(self, at: int | None) -> tuple[Models, dict[int, Fault]]:
        """Each record's own model, and the faults of those whose model is unknown."""
        if at is None:
            return np.full(len(self._table), "", "U3"), {}
        column = Column("MODEL", self._table.stream(at), is_id=True)
        known = [model_named(text) or model_numbered(text) or "" for text in column.levels]
        faults: dict[int, Fault] = {}
        for level, text in enumerate(column.levels):
            if not known[level] and not is_missing(text):
                advice = f"write {MODELS_IN_WORDS}"
                fault = Fault(at, BAD_PARAMETER(problem=f"{quoted(text)} is not an IRT model", help=advice))
                faults |= dict.fromkeys(column.units([level]).tolist(), fault)
        return np.array(known, "U3")[column.codes], faults

    def _positional_columns(
        self, numbered: list[Candidate], headings: dict[int, Heading], model_at: int | None
    ) -> list[Numbers]:
        """PAR1 and its like, or else all that follow the model and are not known to be something else."""
        table = self._table
        if numbered:
            unheaded = range(len(table.names), max(table.widths))
            return [*(one.numbers for one in numbered), *(read_numbers(table, at) for at in unheaded)]
        first = table.index["ID"] if model_at is None else model_at
        meanings = {at: headings[at].meaning for at in headings}
        is_error = [at for at, meaning in meanings.items() if meaning is Meaning.STANDARD_ERROR]
        # Standard errors that stand in one block end the parameters; those between them are passed over.
        is_block = bool(is_error) and is_error == list(range(is_error[0], is_error[-1] + 1))
        end = is_error[0] if is_block and len(is_error) > 1 else max(table.widths)
        others = (Meaning.STANDARD_ERROR, Meaning.CATEGORIES, Meaning.TOP_SCORE, Meaning.SCALE)
        return [read_numbers(table, at) for at in range(first + 1, end) if meanings.get(at) not in others]

    def _by_position(
        self, columns: list[Numbers], layout: Layout, models: Models, model_at: int | None
    ) -> TableReading:
        if model_at is None and not self._options.model:
            problem = "no column names the items' IRT model, and the header does not show which parameter is which"
            advice = "give the model with --model, or name the columns, as with --column a=NAME --column b=NAME"
            raise Refusal(WHICH_COLUMN(problem=problem, help=advice))
        columns = [column for column in columns if not layout.scale or column.at != layout.scale.at]
        models = np.where(models == "", self._options.model or "", models)
        if layout.step_counts is not None and model_at is not None:
            # irtQ counts the categories, and gives the slope of its 1PLM items too.
            spelled = np.array([cell.strip() == "1PLM" for cell in self._table.stream(model_at)])
            models[spelled & ~np.isnan(columns[1].values if columns[1:] else np.nan)] = IrtModel.TWO_PL
        estimates = read_by_position(columns, models, self._table.index["ID"] if model_at is None else model_at)
        is_usual = model_at is not None and self._is_pool
        return TableReading(estimates, [], [] if is_usual else [f"{self._source(estimates, columns)}, by position"])

    def _by_name(
        self, layout: Layout, models: Models, model_at: int | None, headings: dict[int, Heading]
    ) -> TableReading:
        if not self._is_pool and model_at is None and not self._options.model:
            _refuse_lookalikes(layout)
        blamed = self._table.index["ID"] if model_at is None else model_at
        named = NamedReading(layout, models, blamed, self._options.model)
        used = [layout.slope, layout.location, layout.intercept, *layout.steps, layout.guessing]
        said = self._source(named.estimates, [one.numbers for one in used if one])
        remarks = ["intercepts"] if layout.intercept and not layout.location else []
        if layout.steps and layout.step_kind in _STEP_FORMULAS and not named.doubts:
            remarks.append(_STEP_FORMULAS[layout.step_kind])
        if named.by_position:
            remarks.append(f"{count(len(named.by_position), 'row')} by position")
        if remarks:
            said += f" ({', '.join(dict.fromkeys(remarks))})"
        doubts = [*layout.doubts, *named.doubts, *self._passed_over(layout, named.estimates, headings)]
        return TableReading(named.estimates, doubts, [said])

    def _source(self, estimates: Estimates, columns: list[Numbers]) -> str:
        present = set(estimates.models[~np.isnan(estimates.values[:, 0])].tolist())
        models = listing([model for model in IrtModel if model in present]) or "parameters"
        return f"{models} from {', '.join(dict.fromkeys(self._table.name_of(column.at) for column in columns))}"

    def _passed_over(self, layout: Layout, estimates: Estimates, headings: dict[int, Heading]) -> Iterator[Finding]:
        """Warn of columns of fractions with unknown headings, that may be a parameter which seems to be absent."""
        lacking = [role for role, column in (("a", layout.slope), ("c", layout.guessing)) if column is None]
        if self._is_pool and np.isin(estimates.models, POLYTOMOUS).any():
            lacking.append("b1")
        for at, name in enumerate(self._table.names):
            if at in headings or at == self._table.index["ID"]:
                continue
            for role in lacking:
                hinted = any(re.fullmatch(_HINTS[role], word) for word in words_of(name))
                if hinted and role not in self._named and not read_numbers(self._table, at).is_whole:
                    role_wanted = f"b{len(layout.steps) + 1}" if role == "b1" else role
                    advice = f"if it is one, add {column_option(role_wanted, name)}; if not, --column {role}="
                    yield DOUBTFUL_PARAMETER(problem=f"{quoted(name)} was not read as an IRT parameter", help=advice)
                    break

    def _apply_scale(self, estimates: Estimates, column: Candidate | None) -> str:
        """Multiply the slopes by the scaling constant, and say what it is."""
        stated = self._options.scale
        scales = np.full(len(self._table), stated or 1.0)
        if column is None:
            estimates.values[:, 0] *= scales
            return f"D = {number(stated or 1)}"
        own = column.numbers.values
        given = ~np.isnan(own)
        estimates.faults.update(column.numbers.faults)
        problem = f"a scaling constant must be above 0 and up to {LARGEST_SCALE}"
        estimates.note((own <= 0) | (own > LARGEST_SCALE), Fault(column.at, BAD_PARAMETER(problem=problem)))
        if stated is not None:
            problem = f"this scaling constant is not the {number(stated)} that --scale gives"
            advice = "leave out --scale, or pass over this column with --column scale="
            estimates.note(
                given & (np.abs(own - stated) > 0.01), Fault(column.at, BAD_PARAMETER(problem=problem, help=advice))
            )
        scales[given] = own[given]
        estimates.values[:, 0] *= scales
        return f"D = {listing([number(scale) for scale in np.unique(scales).tolist()], 3, 'or')} from {column.name}"


def _refuse_lookalikes(layout: Layout) -> None:
    """Among an item's attributes, the usual names also head answer options, ratings and proportions correct."""
    location = layout.location
    if location is None or location.heading.marked or layout.steps:
        return
    whole = all(one.numbers.is_whole for one in layout.columns if one.is_bare_letter or one is location)
    if whole and location.numbers.lies_within(0, np.inf):
        other = "answer options" if location.is_bare_letter else "ratings"
    elif not location.is_bare_letter and location.numbers.lies_within(0, 1) and not layout.guessing:
        other = "proportions correct"
    elif not location.is_bare_letter and np.median(location.numbers.given) > 10:
        other = "percentages or scaled scores"
    else:
        return
    problem = f"the column {location.name} could hold IRT difficulties, but its values look like {other}"
    advice = f"if they are difficulties, add {column_option('b', location.name)}; if not, name the pool with --pool"
    raise Refusal(WHICH_COLUMN(problem=problem, help=advice))
