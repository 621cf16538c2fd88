"""Reads the IRT parameters of one table, by name or by position, and says how."""

import itertools
import re
from typing import NamedTuple

import numpy as np

from tdcompiler._diagnostics.rule import Finding, Refusal
from tdcompiler._diagnostics.wording import count, listing, number, quoted
from tdcompiler._irt import doubts
from tdcompiler._irt.by_name import NamedReading
from tdcompiler._irt.by_position import read_by_position
from tdcompiler._irt.cells import BAD_PARAMETER, DOUBTFUL_PARAMETER, Fault, Numbers, read_numbers
from tdcompiler._irt.estimates import Estimates, Models
from tdcompiler._irt.headings import Candidate, candidates, column_headings, model_column, with_meaning
from tdcompiler._irt.layout import Layout, settle
from tdcompiler._irt.options import LARGEST_SCALE, MODELS_IN_WORDS, IrtOptions
from tdcompiler._irt.steps import StepKind
from tdcompiler._read.column import Column
from tdcompiler._read.irt_names import (
    SHARED_WORD,
    Heading,
    IrtModel,
    Meaning,
    heading,
    is_parameter,
    model_named,
    model_numbered,
    role_heading,
)
from tdcompiler._read.key_columns import WHICH_COLUMN, column_option
from tdcompiler._read.roles import NamedColumns, Role
from tdcompiler._read.table import Table
from tdcompiler._read.text import is_missing, to_number

_MODEL_CODES = re.compile("mod|irt|type", re.IGNORECASE)  # in the heading of a column that numbers the models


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
        model_at = self._model_column(headings, stated)
        columns = candidates(table, headings, stated, self._is_pool)
        has_asymptote = any(one.heading.meaning in (Meaning.UPPER_ASYMPTOTE, Meaning.LETTER_D) for one in columns)
        models, unknown_models = self._models(model_at, has_asymptote)
        layout = settle(columns, models, self._options.model)
        numbered = with_meaning(columns, Meaning.POSITIONAL)
        if layout.has_difficulty and (not numbered or any(one.stated for one in layout.used)):
            reading = self._by_name(layout, models, model_at, self._other_numbers(headings, model_at))
        elif numbered or self._is_pool:
            positional = self._positional_columns(numbered, headings, model_at)
            reading = self._by_position(positional, layout, models, model_at)
        else:
            doubts.refuse_vague_difficulty(self._other_numbers(headings, model_at))
            return None
        estimates = reading.estimates
        has_values = estimates.has_values
        has_values[list(estimates.faults)] = True
        estimates.faults.update({record: fault for record, fault in unknown_models.items() if has_values[record]})
        estimates.check_values(table)
        scale = self._apply_scale(estimates, layout.scale)
        if reading.recognised or scale != "D = 1":
            reading.recognised.append(scale)
        return reading

    def _model_column(self, headings: dict[int, Heading], stated: set[int]) -> int | None:
        """In a pool it may also be the one after the ID, whatever its name. Raises Refusal."""
        table = self._table
        if any(not name and role_heading(role) == role_heading("model") for role, name in self._named.items()):
            return None
        at = model_column(table, headings, stated, self._is_pool)
        if at is not None or not self._is_pool:
            return at
        at = table.index["ID"] + 1
        cells = set(table.stream(at))
        if at in headings or not any(model_named(cell) or model_numbered(cell) for cell in cells):
            return None
        if any(map(model_named, cells)) or not table.names or _MODEL_CODES.search(table.name_of(at)):
            return at
        if self._options.model:
            return None
        if all(found.meaning is Meaning.POSITIONAL for found in headings.values() if is_parameter(found)):
            return at
        name = table.name_of(at)
        problem = f"the numbers under {quoted(name)} could be TestDesign's for IRT models, or counts or codes"
        advice = f"if they are models, add {column_option('model', name)}; if not, --model NAME or --column model="
        raise Refusal(WHICH_COLUMN(problem=problem, help=advice))

    def _models(self, at: int | None, has_asymptote: bool) -> tuple[Models, dict[int, Fault]]:
        """Each record's own model, and the faults of those whose model is unknown."""
        if at is None:
            return np.full(len(self._table), "", "U3"), {}
        column = Column("MODEL", self._table.stream(at), is_id=True)
        known = [model_named(text) or model_numbered(text) or "" for text in column.levels]
        if has_asymptote:  # which is checked for being 1
            known = [
                IrtModel.THREE_PL if "4PL" in text.upper() else model
                for text, model in zip(column.levels, known, strict=True)
            ]
        faults: dict[int, Fault] = {}
        for level, text in enumerate(column.levels):
            if not known[level] and not is_missing(text):
                advice = f"write {MODELS_IN_WORDS}"
                if "4PL" in text.upper():
                    advice += "; none of them has an upper asymptote"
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
        advice = "name the columns, as with --column a=NAME --column b=NAME"
        if model_at is None and not self._options.model:
            problem = "no column names the items' IRT model, and the header does not show which parameter is which"
            raise Refusal(WHICH_COLUMN(problem=problem, help=f"give the model with --model, or {advice}"))
        is_numbered = bool(with_meaning(layout.columns, Meaning.POSITIONAL))
        if layout.slope and not is_numbered and layout.slope.at not in [column.at for column in columns[:1]]:
            problem = f"no column is plainly the difficulty, and by position {layout.slope.name} would not be the slope"
            raise Refusal(WHICH_COLUMN(problem=problem, help=advice))
        columns = [column for column in columns if not layout.scale or column.at != layout.scale.at]
        models = np.where(models == "", self._options.model or "", models)
        if layout.step_counts is not None and model_at is not None:
            # irtQ counts the categories, and gives the slope of its 1PLM items too.
            spelled = np.array([cell.strip() == "1PLM" for cell in self._table.stream(model_at)])
            models[spelled & ~np.isnan(columns[1].values if columns[1:] else np.nan)] = IrtModel.TWO_PL
        estimates = read_by_position(columns, models, self._table.index["ID"] if model_at is None else model_at)
        is_usual = model_at is not None and self._is_pool and (is_numbered or not self._table.names)
        return TableReading(estimates, [], [] if is_usual else [f"{self._source(estimates, columns)}, by position"])

    def _by_name(self, layout: Layout, models: Models, model_at: int | None, others: doubts.Others) -> TableReading:
        if not self._is_pool and model_at is None and not self._options.model:
            doubts.refuse_lookalikes(layout)
        shared = [one.name for one in layout.columns if one.heading.word == SHARED_WORD]
        if shared and model_at is None:
            problem = f"what {listing(shared)} hold depends on each item's model, and no column names that"
            raise Refusal(WHICH_COLUMN(problem=problem, help="name it with --column model=NAME"))
        blamed = self._table.index["ID"] if model_at is None else model_at
        unnamed = [numbers for numbers in others.values() if self._is_pool and numbers.at > layout.columns[0].at]
        named = NamedReading(layout, models, blamed, self._options.model, unnamed)
        estimates = named.estimates
        places = estimates.places[named.by_position]
        taken = set(places[~np.isnan(estimates.values[named.by_position])].tolist())
        used = [one.numbers for one in layout.used]
        used += [numbers for numbers in [*(one.numbers for one in layout.columns), *unnamed] if numbers.at in taken]
        remarks = [layout.steps.kind.value]
        if layout.intercept:
            remarks.append(StepKind.INTERCEPTS.value)
        if named.by_position:
            remarks.append(f"{count(len(named.by_position), 'row')} by position")
        said = self._source(estimates, used)
        if any(remarks):
            said += f" ({', '.join(dict.fromkeys(filter(None, remarks)))})"
        unread = {name: numbers for name, numbers in others.items() if numbers.at not in taken}
        warnings = [layout.steps.doubt] if layout.steps.doubt else []
        warnings += doubts.unread_columns(layout, estimates, unread, self._named, self._options, self._is_pool)
        warnings += doubts.miscounted_steps(layout, estimates)
        return TableReading(estimates, warnings, [said])

    def _source(self, estimates: Estimates, columns: list[Numbers]) -> str:
        present = set(estimates.models[~np.isnan(estimates.values[:, 0])].tolist())
        models = listing([model for model in IrtModel if model in present]) or "parameters"
        return f"{models} from {', '.join(dict.fromkeys(self._table.name_of(column.at) for column in columns))}"

    def _other_numbers(self, headings: dict[int, Heading], model_at: int | None) -> doubts.Others:
        """The columns of numbers whose headings say nothing known."""
        table = self._table
        known = {*headings, model_at, table.index["ID"], table.index.get("STID")}
        # A column whose role the user has taken away is meant to be passed over.
        known |= {at for at, name in enumerate(table.names) if heading(name)}
        others = {}
        for at in range(max(table.widths)):
            if at not in known and _has_numbers(table, at):
                others[table.name_of(at)] = read_numbers(table, at)
        return {name: numbers for name, numbers in others.items() if not numbers.is_text}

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
        elif (own[given] != 1).any():
            problem = "this item has no scaling constant, so 1 was taken, though other items have another"
            doubt = DOUBTFUL_PARAMETER(problem=problem, help="fill it in, or give the usual one with --scale")
            estimates.note(~given & estimates.has_values, Fault(column.at, doubt))
        scales[given] = own[given]
        estimates.values[:, 0] *= scales
        constants = [number(scale) for scale in np.unique(scales[estimates.has_values]).tolist()]
        return f"D = {listing(constants or ['1'], 3, 'or')} from {column.name}"


def _has_numbers(table: Table, at: int) -> bool:
    """Whether a column's first filled cells show a number. This spares reading whole columns of text."""
    filled = itertools.islice((cell for cell in table.stream(at) if not is_missing(cell.strip())), 5)
    return any(to_number(cell.strip(), True) is not None for cell in filled)
