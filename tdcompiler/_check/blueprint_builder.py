"""A blueprint in the making: it takes its rows one by one, and then checks what depends on several of them."""

from collections.abc import Callable, Sequence

from tdcompiler._arrays import Mask
from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Paths, kinds_on
from tdcompiler._blueprint.row_type import SHARING_TYPES, RowType
from tdcompiler._check import keywords
from tdcompiler._check.gaps import Gap, open_gaps
from tdcompiler._check.kinds import Kinds
from tdcompiler._check.objective import mixed_objectives
from tdcompiler._check.paths import names_kinds, read_paths
from tdcompiler._check.position_bounds import position_past_the_end
from tdcompiler._check.row_reading import RowMeaning, RowText
from tdcompiler._check.row_types import CANNOT_TAKE_PATH, is_per_stimulus
from tdcompiler._check.scoring import UNSCORED_FOR_KIND, depends_on_scoring, is_unscored_row, mixed_orders
from tdcompiler._check.split_rows import Split, split_kinds
from tdcompiler._check.statement import IDLE_ROW
from tdcompiler._check.stimulus_bounds import stimulus_table_bounds
from tdcompiler._check.written_rows import BlueprintSheet, WrittenRow
from tdcompiler._diagnostics.rule import Finding, Refusal, Rule
from tdcompiler._expr.irt import NO_PARAMETERS
from tdcompiler._expr.names import NO_STID, NO_STIMULUS_TABLE
from tdcompiler._irt.lazy_pool import MISSING_TABLE
from tdcompiler._read.bank import Bank
from tdcompiler._read.noun import Noun
from tdcompiler._read.reference import NO_REFERENCE
from tdcompiler._read.text import is_blank

# A table or parameters that are absent are one mistake, however many rows need them.
_SAID_ONCE = (NO_STID, NO_STIMULUS_TABLE, MISSING_TABLE, NO_PARAMETERS, NO_REFERENCE)


class BlueprintBuilder:
    """Makes a blueprint from its rows. Call `add` with each row that is not about forms, and then `finish`."""

    def __init__(
        self,
        sheet: BlueprintSheet,
        kinds: Kinds,
        bank: Bank | None,
        read: Callable[[RowText], RowMeaning],
        scoring_is_known: bool,
    ) -> None:
        """Unless `scoring_is_known`, an Unscored row is faulty, and the rows that depend on it are left out."""
        self._scoring_is_known = scoring_is_known
        self._sheet = sheet
        self._kinds = kinds
        self._bank = bank
        self._read = read
        self._constraints: list[Constraint] = []
        self._with_gaps: list[tuple[WrittenRow, Constraint, Noun, Sequence[Gap]]] = []
        self._position_rows: list[tuple[WrittenRow, Constraint]] = []
        self._said: set[Rule] = set()
        self._lost_an_exclude_row = False
        self._mentions_stimuli = False  # in any row, even one that is off
        self._about_stimuli = False  # in a row that is on
        self._sized_kinds: set[int] = set()  # those for which a Per Stimulus row holds

    def add(self, row: WrittenRow) -> None:
        constraint = None
        if split := self._split(row):
            self._sheet.report_split(split)
        elif row.switch:
            constraint = self._check(row)
        if constraint:
            self._constraints.append(constraint)
        elif not row.is_off and keywords.likely_type(row.cells.type) == RowType.EXCLUDE:
            self._lost_an_exclude_row = True

    def finish(self) -> Blueprint:
        self._add_stimulus_table_bounds()
        has_stimuli = self._bank is None or self._bank.stimuli is not None
        set_based = has_stimuli and (self._about_stimuli or bool(self._sized_kinds))
        sheet = self._sheet
        blueprint = Blueprint(
            sheet.table, sheet.columns, self._bank, self._constraints, set_based, self._kinds.declared
        )
        refused = self._rows_with_open_gaps(blueprint) | mixed_objectives(blueprint, sheet.found)
        refused |= mixed_orders(blueprint, sheet.found)
        refused |= self._rows_past_the_end(blueprint)
        if refused:
            return blueprint.keeping(row for row in self._constraints if row not in refused)
        return blueprint

    def _split(self, row: WrittenRow) -> Split | None:
        columns = self._sheet.columns
        if self._kinds.declared and row.form and "FORM" in columns:
            table = self._sheet.table
            error = split_kinds(table, columns["FORM"], row.record, row.id, lambda cell: names_kinds(cell, self._kinds))
            if error:
                return Split(error, row.is_off)
        return row.split

    def _check(self, row: WrittenRow) -> Constraint | None:
        """The row's constraint, if it is on and sound."""
        assert row.switch
        has_path = bool(self._kinds.declared) and "+" in row.form
        reading = self._read(RowText(row.cells, row.switch.price is not None, has_path))
        if not self._scoring_is_known and depends_on_scoring(reading) and not is_unscored_row(row):
            return None
        faults = reading.faults
        try:
            if reading.type == RowType.UNSCORED and self._kinds.declared and not is_blank(row.form):
                raise Refusal(UNSCORED_FOR_KIND())
            paths = read_paths(row.form, self._kinds)
        except Refusal as refusal:
            paths = None
            is_header = keywords.repeats_header(row.cells)
            if not is_header and all(finding.rule is not CANNOT_TAKE_PATH for _, finding in faults):
                faults = [*faults, ("FORM", refusal.finding)]

        is_about_stimuli = reading.what.noun == Noun.STIMULUS or reading.what.with_stimuli
        self._mentions_stimuli |= is_about_stimuli
        if not row.switch.is_on:
            self._sheet.report_off_row(row, faults)
            return None
        for field, finding in faults:
            self._report(row, field, finding)
        self._about_stimuli |= is_about_stimuli
        if is_per_stimulus(reading.tree):
            self._sized_kinds.update(kinds_on(paths or (), self._kinds.declared))

        if reading.type is None or paths is None:
            return None
        if reading.type in (*SHARING_TYPES, RowType.SPREAD) and not self._kinds.all_counted:
            return None
        if reading.type in (RowType.OVERLAP, RowType.SPREAD):
            self._warn_of_lone_form(row, reading.type, paths)
        constraint = reading.constraint(row, paths)
        for noun, gaps in ((constraint.noun, reading.gaps), (Noun.STIMULUS, reading.stimulus_gaps)):
            if gaps:
                self._with_gaps.append((row, constraint, noun, gaps))
        if reading.type == RowType.POSITION:
            self._position_rows.append((row, constraint))
        return constraint

    def _warn_of_lone_form(self, row: WrittenRow, row_type: RowType, paths: Paths) -> None:
        """Warn of a row that compares one form. Only named kinds have a number of forms that no call can change."""
        declared = self._kinds.declared
        if not declared or not declared[0].name:
            return
        if sum(declared[kind].forms for kind in kinds_on(paths, declared)) == 1:
            advice = "name all the kinds whose forms are to be compared, with commas between them"
            problem = f"{row_type} compares two forms and has only one here"
            self._report(row, "FORM", IDLE_ROW(matches=problem, help=advice))

    def _report(self, row: WrittenRow, field: str, finding: Finding) -> None:
        if finding.rule not in self._said:
            self._sheet.report(row, field, finding)
        if finding.rule in _SAID_ONCE:
            self._said.add(finding.rule)

    def _add_stimulus_table_bounds(self) -> None:
        """Add the stimulus table's LB and UB for the kinds without a Per Stimulus row, if any row is about stimuli."""
        unsized = kinds_on((), self._kinds.declared) - self._sized_kinds
        if not self._bank or not self._mentions_stimuli or not unsized:
            return
        paths = tuple((kind,) for kind in sorted(unsized)) if self._sized_kinds else ()
        if constraint := stimulus_table_bounds(self._bank, paths, self._sheet.found):
            self._constraints.append(constraint)
            self._sized_kinds |= unsized

    def _rows_past_the_end(self, blueprint: Blueprint) -> set[Constraint]:
        """Report and give the Position rows whose positions no form is long enough to have."""
        refused = set()
        for row, constraint in self._position_rows:
            if fault := position_past_the_end(blueprint, constraint):
                self._report(row, *fault)
                refused.add(constraint)
        return refused

    def _rows_with_open_gaps(self, blueprint: Blueprint) -> set[Constraint]:
        """Report the values that are missing for units that a row's forms may hold. Gives the rows that this spoils."""
        spoilt = set()
        excluded: dict[tuple[Noun, Paths], Mask] = {}
        for row, constraint, noun, gaps in self._with_gaps:
            key = noun, constraint.paths
            if key not in excluded:
                excluded[key] = blueprint.excluded_from(*key)
            for finding in open_gaps(gaps, excluded[key]):
                if finding.is_error:
                    spoilt.add(constraint)
                # A faulty Exclude row may have been meant to remove these very units.
                if not self._lost_an_exclude_row:
                    self._report(row, "CONDITION", finding)
        return spoilt
