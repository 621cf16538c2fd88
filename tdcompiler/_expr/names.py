"""Binds the names in a condition to the bank's columns, and explains those that it cannot."""

from collections.abc import Iterator
from typing import NamedTuple

from tdcompiler._diagnostics.rule import Edit, Finding, error, warning
from tdcompiler._diagnostics.wording import clip, closest, listing
from tdcompiler._expr.functions import FUNCTIONS
from tdcompiler._expr.functions.curves import ItemCurves
from tdcompiler._parse.nodes import Call, Name, name_literal
from tdcompiler._read.bank import Bank, Units
from tdcompiler._read.column import Column
from tdcompiler._read.noun import Noun
from tdcompiler._read.table import UNSAVED_FORMULA
from tdcompiler._read.table_faults import AMBIGUOUS_COLUMN, spellings
from tdcompiler._read.text import column_key

UNKNOWN_COLUMN = error(
    "unknown-column",
    "the {noun} table has no column {name}",
    doc="A name in a condition must be a column of the table that WHAT picks: the items' or the stimuli's.",
)
NO_STIMULUS_TABLE = error(
    "no-stimulus-table",
    "{name} would be a column of the stimulus table, but none was given",
    "name the stimulus table with --stimuli, or in tdcompiler.toml",
    doc="Without a stimulus table, a row about stimuli can use only STID and STINDEX.",
)
NO_STID = error(
    "no-stid",
    "this row is about stimuli, but the item table has no STID column",
    "name the column of each item's stimulus with --column STID=NAME, or add a column STID",
    doc="Rows about stimuli, Per Stimulus and `stimulus()` need to know which items belong to which stimulus.",
)
UNKNOWN_FUNCTION = error(
    "unknown-function",
    "{name} is not a function that conditions can use",
    doc="A condition is never run as code. It may call only the functions in the language reference.",
)
OWN_INDEX = warning(
    "own-index",
    "{key} is the position in the table, from 1, and not the table's own column of that name",
    "rename the column to use its values",
    doc="INDEX and STINDEX always give the position, as in TestDesign. This table's column holds something else.",
)

_LITERAL_WORDS = {"TRUE": "TRUE", "FALSE": "FALSE", "NA": "NA", "INF": "Inf", "NULL": "NA", "NONE": "NA"}
# In capitals these may be Excel's or SQL's: their LOG has the base 10, and their MAX looks along a row.
_FALSE_FRIENDS = frozenset(["log", "round", "min", "max", "mean", "median", "substr"])
_INSTEAD = {
    "and": "join conditions with &, as in LEVEL == 3 & DOK > 1",
    "or": "join conditions with |, as in LEVEL == 3 | DOK > 1",
    "not": "put ! before the condition",
    "if": "use ifelse(test, yes, no)",
    "isblank": "use is.na(COLUMN)",
    "isnull": "use is.na(COLUMN)",
    "is.null": "use is.na(COLUMN)",
    "len": "use nchar(COLUMN)",
    "left": "use substr(COLUMN, 1, n) or startsWith",
    "right": "use endsWith(COLUMN, text)",
    "mid": "use substr(COLUMN, start, stop)",
    "information": "use info(theta), as in info(0)",
    "tif": "use info(theta): a Sum or Maximize row adds it up over the form",
    "tcc": "use score(theta): a Sum row adds it up over the form",
    "timevalue": "use minutes(COLUMN)",
    "datevalue": "use as.Date(COLUMN), or compare the column with a date in quotation marks",
    "contains": "use has(COLUMN, value) for a cell that lists values, or grepl(text, COLUMN) for a part of a text",
    "sum": "for a total over the form, set TYPE to Sum and name the column alone",
    "seq": "for whole numbers from 1 to 5, write 1:5",
    "between": "write two comparisons, as in DOK >= 2 & DOK <= 3",
    "each": "each(COLUMN) must be the whole condition, of a row that makes a group for each value",
    "listed_in": "listed_in(COLUMN) must be the whole condition of an Enemy row",
}


class Scope(NamedTuple):
    """The columns that a condition can name. Without a bank `units` is None, and any name may be a column."""

    units: Units | None
    other: Units | None = None  # the table that the user may have been thinking of
    pool: ItemCurves | None = None
    noun: Noun = Noun.ITEM
    bank: Bank | None = None

    @classmethod
    def of(cls, bank: Bank | None, noun: str, pool: ItemCurves | None = None) -> "Scope":
        if bank is None:
            return cls(None, noun=Noun(noun))
        if noun == Noun.ITEM:
            return cls(bank.items, bank.stimuli, pool, Noun.ITEM, bank)
        return cls(bank.stimuli, bank.items, pool, Noun.STIMULUS, bank)

    def column(self, node: object) -> Column | None:
        return self.units.column(node.name) if self.units is not None and type(node) is Name else None

    def faults(self, node: Name, column: Column) -> Iterator[Finding]:
        """What makes a column that exists unfit for use."""
        units = self.units
        if column.origin is None:
            if units is not None and column.name == units.index_key and units.has_other_index:
                yield OWN_INDEX(node.span, key=column.name)
            return
        table, at = column.origin
        if table.keys.count(column.name) > 1:
            yield AMBIGUOUS_COLUMN(node.span, key=clip(node.name), names=spellings(table, column.name))
        elif (record := table.first_unsaved(at)) is not None:
            yield UNSAVED_FORMULA(node.span, place=table.place(record, at))

    def unknown(self, node: Name, may_be_text: bool) -> Finding:
        units = self.units
        name = clip(node.name)
        assert units is not None
        advice = f"its columns are {listing(units.keys, 15)}"
        edit = None
        if self.other is not None and self.other.column(node.name):
            what = self.other.noun.title()
            advice = f"{name} is a column of the {self.other.noun} table, which a row reads when its WHAT is {what}"
            if self.noun == Noun.ITEM:
                advice += f"; for that of an item's stimulus, write stimulus({clip(str(node))})"
        elif units.table is None:
            return NO_STIMULUS_TABLE(node.span, name=name)
        elif word := _LITERAL_WORDS.get(node.name.upper()):
            advice = f"write {word}"
            edit = Edit(*node.span, word, safe=word in ("TRUE", "FALSE") and not may_be_text)
        elif node.name in ("in_reference", "reference_position"):
            advice = f"write {node.name}()"
            edit = Edit(*node.span, f"{node.name}()")
        elif node.name.lower() in ("info", "information"):
            advice = "for the IRT information, give the ability, as in info(0)"
        elif near := closest(column_key(node.name), units.keys):
            advice = f"did you mean {near}?"
            edit = Edit(*node.span, name_literal(near))
        elif self.other is not None and self.other.table is None:
            advice += "; a column of the stimulus table needs WHAT to be Stimulus, and --stimuli"
        return UNKNOWN_COLUMN(node.span, noun=units.noun, name=name, help=advice, edit=edit)


def unknown_function(node: Call) -> Finding:
    name = node.function
    where = node.span[0], node.span[0] + len(name)
    if advice := _INSTEAD.get(name.lower()):
        return UNKNOWN_FUNCTION(where, name=name, help=advice)
    if near := closest(name, FUNCTIONS):
        edit = Edit(*where, near, safe=near.lower() == name.lower() and near not in _FALSE_FRIENDS)
        return UNKNOWN_FUNCTION(where, name=clip(name), help=f"did you mean {near}?", edit=edit)
    return UNKNOWN_FUNCTION(where, name=clip(name), help=f"the functions are {listing(sorted(FUNCTIONS), 40)}")
