"""What each column holds: by its name, unless `--column` gives its role to another column or to a formula."""

import re

import attrs

from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._irt.cells import read_numbers
from tdcompiler._irt.formulas import Formula, Formulas
from tdcompiler._irt.headings import Candidate, Statements
from tdcompiler._read.irt_names import STEPS, Meaning, ParameterName, is_parameter, role_heading
from tdcompiler._read.key_columns import no_such_column
from tdcompiler._read.roles import NamedColumns, Role
from tdcompiler._read.table import Table

_NUMBERED = re.compile(r"(?P<stem>(?:[1-4]PL|\D)*)(?P<number>[0-9]{1,2})(?P<rest>.*)")


def apply_statements(
    usual: dict[int, ParameterName], named: NamedColumns, formulas: Formulas, table_role: Role
) -> Statements:
    """Change the `usual` headings as `named` says. Raises Refusal and FormulaError."""
    table = formulas.table
    result = Statements(usual)
    stated: dict[int, ParameterName] = {}
    wishes = {role: wanted for role in named if (wanted := role_heading(role))}
    for role, wanted in wishes.items():
        text = named[role]
        formula = formulas.checked(role, text, gives_text=wanted.meaning is Meaning.MODEL) if text else None
        if formula and wanted.meaning is Meaning.MODEL:
            result.model_formula = formula
        elif formula:
            is_last_step = wanted.meaning in STEPS and not any(_follows(other, wanted) for other in wishes.values())
            result.computed += _computed(role, wanted, formula, formulas, usual, continues=is_last_step)
        elif text:
            at = table.column_called(text)
            if at is None:
                raise Refusal(no_such_column(table.names, table_role, role, text))
            stated |= _with_its_series(at, wanted, table)
        result.headings = _remaining(result.headings, wanted, text, table)
    for column in result.computed:
        stated = {at: found for at, found in stated.items() if not _has_role(found, column.heading)}
        used_up = [at for at in column.sources if at in usual and _is_used_up(at, column.heading, usual, table)]
        result.headings = {at: found for at, found in result.headings.items() if at not in used_up}
    result.headings |= stated
    result.stated = set(stated)
    return result


def _follows(later: ParameterName, earlier: ParameterName) -> bool:
    return later.meaning is earlier.meaning and (later.number or 0) > (earlier.number or 0)


def numbered_on(table: Table, at: int) -> dict[int, int]:
    """The columns that are numbered on from one, as F2 and F3 are from F1, each with how far it is from it."""
    own = _NUMBERED.fullmatch(table.names[at]) if at < len(table.names) else None
    if own is None:
        return {}
    series = {}
    for other, name in enumerate(table.names):
        found = _NUMBERED.fullmatch(name)
        if found and found["stem"] == own["stem"] and int(found["number"]) > int(own["number"]):
            is_same_kind = re.sub(r"\d", "", found["rest"]) == re.sub(r"\d", "", own["rest"])
            if is_same_kind:
                series[other] = int(found["number"]) - int(own["number"])
    return series


def _with_its_series(at: int, wanted: ParameterName, table: Table) -> dict[int, ParameterName]:
    """The headings that naming one column gives: `tau1=F1` also makes F2 the second step, and F3 the third."""
    if wanted.number is None or wanted.meaning is Meaning.SLOPE:
        return {at: wanted}
    distances = {at: 0} | numbered_on(table, at)
    return {other: attrs.evolve(wanted, number=wanted.number + distance) for other, distance in distances.items()}


def _computed(
    role: str,
    wanted: ParameterName,
    formula: Formula,
    formulas: Formulas,
    usual: dict[int, ParameterName],
    continues: bool,
) -> list[Candidate]:
    """The parameter that a formula gives. A step's formula `continues` along the one numbered column that it names."""
    table = formulas.table
    numbered = [at for at in formula.sources if wanted.meaning in STEPS and _may_be_step(at, wanted, usual, table)]
    step_column = numbered[0] if len(numbered) == 1 else None
    cells = None if step_column is None else read_numbers(table, step_column)
    found = [Candidate(formula.text, wanted, formulas.numbers(role, formula), True, formula.sources, cells)]
    if step_column is None or wanted.number is None or not continues:
        return found
    for other, distance in numbered_on(table, step_column).items():
        later = formulas.checked(role, formulas.with_column(formula, step_column, other))
        if later:
            step = attrs.evolve(wanted, number=wanted.number + distance)
            numbers = formulas.numbers(role, later)
            found.append(Candidate(later.text, step, numbers, True, later.sources, read_numbers(table, other)))
    return found


def _may_be_step(at: int, wanted: ParameterName, usual: dict[int, ParameterName], table: Table) -> bool:
    """Whether a column is one of a numbered series, and not the slope `a1` or a lone `scale2`."""
    if at in usual:
        return usual[at].meaning in (*STEPS, Meaning.POSITIONAL)
    own = _NUMBERED.fullmatch(table.names[at])
    return own is not None and (bool(numbered_on(table, at)) or int(own["number"]) == wanted.number)


def _has_role(found: ParameterName, wanted: ParameterName) -> bool:
    if wanted.meaning is Meaning.SLOPE:
        return found.meaning is Meaning.SLOPE
    return (found.meaning, found.number) == (wanted.meaning, wanted.number)


def _remaining(
    headings: dict[int, ParameterName], wanted: ParameterName, text: str, table: Table
) -> dict[int, ParameterName]:
    """The headings that still hold once a role is given to a column or a formula, or without `text` to none."""

    def gives_way(at: int, found: ParameterName) -> bool:
        if wanted.meaning is Meaning.GUESSING and found.meaning is Meaning.LETTER_C:
            return True
        if not text and wanted.number == 1 and wanted.meaning is not Meaning.SLOPE:
            return found.number is not None and found.meaning is not Meaning.SLOPE  # there are no steps at all
        if not text and found.meaning is Meaning.LETTER_D:
            return wanted.meaning is (Meaning.SCALE if "D" in table.names[at] else Meaning.UPPER_ASYMPTOTE)
        return _has_role(found, wanted)

    return {at: found for at, found in headings.items() if not gives_way(at, found)}


def _is_used_up(at: int, wanted: ParameterName, usual: dict[int, ParameterName], table: Table) -> bool:
    """Whether a column loses its own role by standing in a formula. The d of `b=-d / a` does, and the a does not."""
    meaning = usual[at].meaning
    if not is_parameter(wanted):
        return False
    if meaning in STEPS:
        is_alone = sum(found.meaning is meaning for found in usual.values()) == 1
        return wanted.meaning in STEPS or is_alone
    if meaning is Meaning.SCALE or (meaning is Meaning.LETTER_D and "D" in table.names[at]):
        return wanted.meaning is Meaning.SLOPE
    if meaning is Meaning.LETTER_C:
        return wanted.meaning is not Meaning.UPPER_ASYMPTOTE
    return meaning in (Meaning.LETTER_D, Meaning.INTERCEPT)
