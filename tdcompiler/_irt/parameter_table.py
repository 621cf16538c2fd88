"""Reads the IRT parameters of one table, by name or by position, and says how."""

import itertools

import attrs
import numpy as np

from tdcompiler._diagnostics.rule import Finding, Refusal
from tdcompiler._diagnostics.wording import count, listing
from tdcompiler._irt import doubts
from tdcompiler._irt.by_name import NamedReading
from tdcompiler._irt.by_position import read_by_position
from tdcompiler._irt.cells import Numbers, read_numbers
from tdcompiler._irt.estimates import Estimates
from tdcompiler._irt.headings import candidates, column_headings
from tdcompiler._irt.layout import ParameterLayout, settle
from tdcompiler._irt.model_column import models_after_id, named_models, read_models
from tdcompiler._irt.options import IrtOptions
from tdcompiler._irt.scale import UNSCALED, apply_scale
from tdcompiler._irt.steps import StepKind
from tdcompiler._irt_models import MODELS, ModelNames
from tdcompiler._read.irt_names import (
    SHARED_WORD,
    Meaning,
    ParameterName,
    heading,
    role_heading,
)
from tdcompiler._read.key_columns import WHICH_COLUMN
from tdcompiler._read.roles import NamedColumns, Role
from tdcompiler._read.table import Table
from tdcompiler._read.text import is_missing, to_number


@attrs.frozen
class TableReading:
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
        """Read the parameters, or give None if the table has none. Raises Refusal."""
        table = self._table
        headings, stated = column_headings(table, self._named, self._role)
        model_at = self._model_column(headings, stated)
        columns = candidates(table, headings, stated, self._is_pool)
        has_asymptote = any(one.heading.meaning in (Meaning.UPPER_ASYMPTOTE, Meaning.LETTER_D) for one in columns)
        models, unknown_models = read_models(table, model_at, has_asymptote)
        layout = settle(columns, models, self._options.model)
        numbered = self._numbered_columns(headings)
        if layout.has_difficulty and (not numbered or any(one.stated for one in layout.used)):
            reading = self._by_name(layout, models, model_at, self._other_numbers(headings, model_at))
        elif numbered or self._is_pool:
            positional = numbered or self._columns_after_model(headings, model_at)
            reading = self._by_position(positional, layout, models, model_at, is_numbered=bool(numbered))
        else:
            doubts.refuse_vague_difficulty(self._other_numbers(headings, model_at))
            return None
        estimates = reading.estimates
        has_values = estimates.has_values
        for record, fault in unknown_models.items():
            if has_values[record] or record in estimates.faults:
                estimates.faults[record] = fault
        estimates.check_values(table)
        if layout.scale is None and self._options.scale is None:
            reading.doubts.extend(doubts.scale_in_words(table, headings))
        scale = apply_scale(estimates, layout.scale, self._options.scale)
        if reading.recognised or scale != UNSCALED:
            reading.recognised.append(scale)
        return reading

    def _model_column(self, headings: dict[int, ParameterName], stated: set[int]) -> int | None:
        """The column that names each item's model, if there is one. Raises Refusal."""
        if any(not name and role_heading(role) == role_heading("model") for role, name in self._named.items()):
            return None
        at = named_models(self._table, headings, stated, self._is_pool)
        if at is None and self._is_pool:
            return models_after_id(self._table, headings, has_default=self._options.model is not None)
        return at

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
        if model_at is None and not self._options.model:
            problem = "no column names the items' IRT model, and the header does not show which parameter is which"
            raise Refusal(WHICH_COLUMN(problem=problem, help=f"give the model with --model, or {advice}"))
        if layout.slope and not is_numbered and layout.slope.at not in [column.at for column in columns[:1]]:
            problem = f"no column is plainly the difficulty, and by position {layout.slope.name} would not be the slope"
            raise Refusal(WHICH_COLUMN(problem=problem, help=advice))
        columns = [column for column in columns if not layout.scale or column.at != layout.scale.at]
        models = np.where(models == "", self._options.model.name if self._options.model else "", models)
        if layout.step_counts is not None and model_at is not None:
            # irtQ counts the categories, and gives the slope of its 1PLM items too.
            spelled = np.array([cell.strip() == "1PLM" for cell in self._table.stream(model_at)])
            models[spelled & ~np.isnan(columns[1].values if columns[1:] else np.nan)] = "2PL"
        estimates = read_by_position(columns, models, self._table.index["ID"] if model_at is None else model_at)
        is_usual = model_at is not None and self._is_pool and (is_numbered or not self._table.names)
        return TableReading(estimates, [], [] if is_usual else [f"{self._source(estimates, columns)}, by position"])

    def _by_name(
        self, layout: ParameterLayout, models: ModelNames, model_at: int | None, others: doubts.Others
    ) -> TableReading:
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
        warnings += doubts.distances_by_position(estimates, named.by_position)
        if model_at is None and not self._options.model:
            warnings += doubts.classical_slope(layout)
        return TableReading(estimates, warnings, [said])

    def _source(self, estimates: Estimates, columns: list[Numbers]) -> str:
        present = set(estimates.models[~np.isnan(estimates.values[:, 0])].tolist())
        models = listing([model for model in MODELS if model in present]) or "parameters"
        return f"{models} from {', '.join(dict.fromkeys(self._table.name_of(column.at) for column in columns))}"

    def _other_numbers(self, headings: dict[int, ParameterName], model_at: int | None) -> doubts.Others:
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


def _has_numbers(table: Table, at: int) -> bool:
    """Whether a column's first filled cells show a number. This spares reading whole columns of text."""
    filled = itertools.islice((cell for cell in table.stream(at) if not is_missing(cell.strip())), 5)
    return any(to_number(cell.strip(), True) is not None for cell in filled)
