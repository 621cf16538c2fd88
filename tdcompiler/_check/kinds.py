"""Reads the `Number, Form` rows, which declare the kinds of form."""

import math
import re
from collections.abc import Iterator, Sequence

from tdcompiler import _limits
from tdcompiler._blueprint.blueprint import Constraint, FormKind
from tdcompiler._blueprint.row_type import POSITION_TYPES, RowType
from tdcompiler._check import keywords
from tdcompiler._check.bounds import Fault, read_bound
from tdcompiler._check.condition import WRONG_CONDITION
from tdcompiler._check.layout import lookalike_column
from tdcompiler._check.row_types import CANNOT_BE_SOFT
from tdcompiler._check.written_rows import BlueprintSheet, WrittenRow
from tdcompiler._diagnostics.rule import Finding, Refusal, error, warning
from tdcompiler._diagnostics.wording import clip, quoted
from tdcompiler._read.noun import Noun
from tdcompiler._read.table_faults import required_column_faults
from tdcompiler._read.text import clean, is_blank

BAD_FORM_COUNT = error(
    "bad-form-count",
    "{problem}",
    "put the number of forms in both LB and UB",
    doc="A `Number, Form` row declares a fixed number of forms: LB and UB are the same whole number, from 1 up.",
)
BAD_KIND_NAME = error(
    "bad-kind-name",
    "{problem}",
    doc="""Each `Number, Form` row names one kind of its own in its FORM cell. Only a lone such row may leave the cell
    blank. Names ignore letter case.""",
)
IGNORED_FORM_COLUMN = warning(
    "ignored-form-column",
    "no row declares a kind of form, so FORM is read as remarks and every row holds for each form",
    "declare each kind with a row such as Number, Form, LB 1, UB 1, FORM {name}; or give this column another name",
    doc="The FORM column counts only in a blueprint that has a `Number, Form` row that is on.",
)

_SUBJECT = "a row that declares forms"


def name_key(name: str) -> str:
    """A key that all the spellings of one kind's name share."""
    return " ".join(clean(name).split()).casefold()


def is_about_forms(row: WrittenRow) -> bool:
    return keywords.means_form(row.cells.what)


class Kinds:
    """The kinds of form of one blueprint, in the order of their rows.

    A faulty row still gives its kind a place, so that the rows which name the kind get no errors of their own.
    """

    def __init__(self, sheet: BlueprintSheet, rows: Sequence[WrittenRow]) -> None:
        """`rows` are all those whose WHAT is Form."""
        self._sheet = sheet
        self.declared: list[FormKind] = []
        self.place_of: dict[str, int] = {}  # by `name_key`
        self.switched_off: dict[str, str] = {}  # by `name_key`, the ID of the row that would declare it
        self.all_named = True  # if not, an unknown name may be that of a faulty row
        self.all_counted = True  # if not, the numbers of forms cannot be relied on
        self._rows: list[WrittenRow] = []
        declaring = []
        for row in rows:
            if row.split:
                sheet.report_split(row.split)
            if row.is_off:
                self.switched_off[name_key(row.form)] = row.id
            elif self._has_type_number(row):
                declaring.append(row)
        if declaring and "FORM" in sheet.columns:
            sheet.found += required_column_faults(sheet.table, sheet.columns["FORM"])
        for row in declaring:
            self._declare(row, is_lone=len(declaring) == 1)
        self._check_form_names()

    def warn_if_ignored(self, rows: Sequence[WrittenRow]) -> None:
        """Warn once where the FORM column is filled in and does not count."""
        if self.declared or "FORM" not in self._sheet.columns:
            return
        for row in rows:
            if row.switch and row.switch.is_on and not is_blank(row.form) and not keywords.repeats_header(row.cells):
                name = clean(re.split("[,+]", row.form)[0])
                self._sheet.report(row, "FORM", IGNORED_FORM_COLUMN(name=clip(name)))
                return

    def _has_type_number(self, row: WrittenRow) -> bool:
        """A misspelt TYPE is reported, and taken for Number."""
        if row.split:
            return True
        try:
            definition = keywords.read_type(row.cells.type)
        except Refusal as refusal:
            self._sheet.report(row, "TYPE", refusal.finding)
            return True
        if definition.name == RowType.NUMBER:
            return True
        words = "Item" if definition.name in POSITION_TYPES else "Item or Stimulus"
        advice = f"write {words}, and name the row's forms in the FORM column; only a Number row takes Form"
        text = f"{quoted(clean(row.cells.what))} in {definition.subject}"
        self._sheet.report(row, "WHAT", keywords.UNKNOWN_KEYWORD(field="WHAT", text=text, help=advice))
        return False

    def _declare(self, row: WrittenRow, is_lone: bool) -> None:
        name = "" if is_blank(row.form) else " ".join(clean(row.form).split())
        faults = list(_other_faults(row))
        try:
            forms = self._count(row)
        except Refusal as refusal:
            forms = 1
            self.all_counted = False
            faults.append((refusal.place["field"], refusal.finding))
        name_fault = self._name_fault(name, is_lone)
        said_already = "FORM" not in self._sheet.columns and not self.all_named  # a missing column is one mistake
        if name_fault and not said_already:
            faults.append(("FORM", name_fault))
        if not row.split:
            for field, finding in faults:
                self._sheet.report(row, field, finding)
        if name_fault or row.split:
            self.all_named = self.all_counted = False
            if self.declared:  # the first keeps its place, so that the FORM column still counts
                return
        self.place_of[name_key(name)] = len(self.declared)
        text = f"forms of the kind {name}" if name else "forms"
        constraint = Constraint(row.id, row.record, RowType.NUMBER, Noun.ITEM, text, None, forms, forms, (), None)
        self.declared.append(FormKind(name, forms, constraint))
        self._rows.append(row)

    def _count(self, row: WrittenRow) -> int:
        """Raises Refusal, with the field at fault."""
        counts = []
        for field, cell in (("LB", row.cells.lb), ("UB", row.cells.ub)):
            try:
                count = read_bound(cell, field, self._sheet.table)
            except Refusal as refusal:
                raise Refusal(refusal.finding, field=field) from None
            if count is None or "%" in cell or not 1 <= count < math.inf or not count.is_integer():
                text = "blank" if count is None else clip(clean(cell))
                problem = f"the number of forms must be a whole number from 1 up, but {field} is {text}"
                raise Refusal(BAD_FORM_COUNT(problem=problem), field=field)
            counts.append(int(count))
        lower, upper = counts
        if lower != upper:
            problem = f"the number of forms cannot be a range, but LB is {lower} and UB is {upper}"
            raise Refusal(BAD_FORM_COUNT(problem=problem), field="UB")
        if upper + sum(kind.forms for kind in self.declared) > _limits.FORMS:
            problem = f"a blueprint can have at most {_limits.FORMS:,} forms in all"
            raise Refusal(BAD_FORM_COUNT(problem=problem, help="ask for fewer"), field="UB")
        return upper

    def _name_fault(self, name: str, is_lone: bool) -> Finding | None:
        if not name and not is_lone:
            problem = "several rows declare forms, so each must name its kind"
            return BAD_KIND_NAME(problem=problem, help=self._where_to_name())
        if re.search("[,+]", name):
            problem = f"this row must name one kind, but {quoted(name)} has a comma or a +"
            return BAD_KIND_NAME(problem=problem, help="declare each kind in a row of its own")
        if name_key(name) in self.place_of:
            first = self._rows[self.place_of[name_key(name)]]
            problem = f"the kind {clip(name)} is already declared in row {self._sheet.row_number(first)}"
            return BAD_KIND_NAME(problem=problem, help="give this kind another name, or declare them all in one row")
        return None

    def _where_to_name(self) -> str:
        if "FORM" in self._sheet.columns:
            return "write a name, such as Easy, in this cell"
        table = self._sheet.table
        lookalike = lookalike_column(table, self._sheet.columns, "FORM")
        if lookalike is not None:
            return f"if {clip(table.names[lookalike])} is the column with the names, rename it to FORM"
        return "add a column called FORM, and write a name such as Easy in it"

    def _check_form_names(self) -> None:
        """The kind `Easy 1` and the first of several forms of the kind `Easy` could not be told apart."""
        for kind, row in zip(self.declared, self._rows, strict=True):
            numbered = re.fullmatch(r"(.+) ([1-9][0-9]{0,5})", name_key(kind.name))
            if kind.forms > 1 or not numbered or numbered[1] not in self.place_of:
                continue
            other = self.declared[self.place_of[numbered[1]]]
            if other.forms > 1 and int(numbered[2]) <= other.forms:
                problem = f"{clip(kind.name)} is also the name of a form of the kind {clip(other.name)}"
                self._sheet.report(row, "FORM", BAD_KIND_NAME(problem=problem, help="give this kind another name"))


def _other_faults(row: WrittenRow) -> Iterator[Fault]:
    """What is wrong in a declaring row besides its TYPE, its count and its name."""
    if clean(row.cells.what).casefold() != "forms":
        try:
            keywords.read_word(row.cells.what, "WHAT", [keywords.FORM_WORD], keywords.FORM_WORD)
        except Refusal as refusal:
            yield "WHAT", refusal.finding
    if not is_blank(row.cells.condition):
        advice = "clear this cell; the name of a kind goes in the FORM column"
        yield "CONDITION", WRONG_CONDITION(subject=_SUBJECT, needs="a blank CONDITION", help=advice)
    if row.switch and row.switch.price is not None:
        yield "ONOFF", CANNOT_BE_SOFT(subject=_SUBJECT)
