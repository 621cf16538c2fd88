"""Warns where parameters were read without a fault, but cannot be right: by their size, or by the bank's p-values."""

import re
from collections.abc import Iterator

import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._diagnostics.rule import Finding, warning
from tdcompiler._diagnostics.wording import number
from tdcompiler._irt.cells import read_numbers
from tdcompiler._irt.headings import Candidate
from tdcompiler._irt.layout import ParameterLayout
from tdcompiler._read.irt_names import words_of
from tdcompiler._read.key_columns import column_option
from tdcompiler._read.table import Table

IMPLAUSIBLE_PARAMETERS = warning(
    "implausible-parameters",
    "{problem}",
    doc="""The difficulties are too large to be logits, or look like proportions, or the items with a higher difficulty
    are answered correctly more often. Information and scores from them would be wrong. `--column` takes a formula that
    puts them on the scale of the abilities.""",
)

# For a name in small letters, without spaces and punctuation.
P_VALUE = re.compile(r"^(ctt|classical|item)?p(plus|\d{4})?$|pval|facility|(^|^p|prop\w*|pct|perc\w*)correct")
_LARGEST_LOGIT = 8  # of three items in four
_TELLING_ITEMS = 10  # fewer may all lie between 0 and 1 by chance
_TELLING_T = 3  # the t statistic of a correlation that chance does not explain
_TELLING_CORRELATION = 0.3


def not_logits(difficulties: Floats, layout: ParameterLayout | None) -> Iterator[Finding]:
    """Warn of difficulties on a reporting scale, or of proportions. `layout` is None if they were read by position."""
    known = difficulties[~np.isnan(difficulties)]
    if not len(known):
        return
    columns = _difficulty_columns(layout)
    names = f" from {next(iter(columns.values())).name}" if columns else ""
    extent = f"the difficulties{names} run from {number(round(known.min(), 2))} to {number(round(known.max(), 2))}"
    if np.quantile(np.abs(known), 0.75) > _LARGEST_LOGIT:
        advice = "if they were rescaled, undo that with a formula in --column, or in the file"
        if list(columns) == ["b"] and layout and not layout.slope and not layout.steps.columns:
            option = column_option("b", f"({columns['b'].term} - 500) / 100")
            advice = f"if they were rescaled, undo that: {option} is for a mean of 500, with 100 units to the logit"
        yield IMPLAUSIBLE_PARAMETERS(problem=f"{extent}, which cannot be logits", help=advice)
    elif "b" in columns and columns["b"].looks_classical and len(known) >= _TELLING_ITEMS:
        advice = f"if they are IRT difficulties, confirm that with {column_option('b', columns['b'].name)}"
        yield IMPLAUSIBLE_PARAMETERS(problem=f"{extent}, as proportions correct or ratings do", help=advice)


def rising_p_values(table: Table, difficulties: Floats, layout: ParameterLayout | None) -> Iterator[Finding]:
    """Warn if a column of p-values rises with the `difficulties`, which are in the order of the table's records."""
    for at, name in enumerate(table.names):
        if not P_VALUE.search("".join(words_of(name))):
            continue
        p_values = read_numbers(table, at).values
        known = ~np.isnan(p_values) & ~np.isnan(difficulties)
        correlation = _correlation(p_values[known], difficulties[known])
        is_beyond_chance = correlation**2 * (known.sum() - 2) > _TELLING_T**2 * (1 - correlation**2)
        if correlation > _TELLING_CORRELATION and is_beyond_chance:
            problem = (
                f"{name} rises with the IRT difficulty (their correlation is {correlation:.2f}), "
                "though harder items should be answered correctly less often"
            )
            yield IMPLAUSIBLE_PARAMETERS(problem=problem, help=_reversal(layout))
            return


def _correlation(first: Floats, second: Floats) -> float:
    """Pearson's, or 0 where there are too few values or they are all alike."""
    if len(first) < 5 or not np.ptp(first) or not np.ptp(second):
        return 0
    return float(np.corrcoef(first, second)[0, 1])


def _reversal(layout: ParameterLayout | None) -> str:
    columns = _difficulty_columns(layout)
    if layout is None or layout.steps.columns or len(columns) != 1:
        return "check the sign of the difficulties; --column takes a formula that reverses it"
    ((role, column),) = columns.items()
    return f"if the sign of {column.name} is the other way round, add {column_option(role, f'-{column.term}')}"


def _difficulty_columns(layout: ParameterLayout | None) -> dict[str, Candidate]:
    """The columns that the difficulties come from, by their roles."""
    if layout is None:
        return {}
    columns = {"b": layout.location, "intercept": layout.intercept, "b1": next(iter(layout.steps.columns), None)}
    return {role: column for role, column in columns.items() if column}
