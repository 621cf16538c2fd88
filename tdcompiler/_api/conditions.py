"""`match` and `parse`."""

from collections.abc import Mapping, Sequence

from tdcompiler._api.arguments import Ids, TableLike, sources_of_call
from tdcompiler._check import standalone
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._expr.names import Scope
from tdcompiler._parse import parser
from tdcompiler._parse.nodes import Node
from tdcompiler._parse.syntax_errors import SYNTAX
from tdcompiler._pipeline import LoadedBank, Sources
from tdcompiler._pipeline.loaded_bank import calls_for_stimuli
from tdcompiler._read.noun import Noun


def match(
    condition: str,
    items: TableLike,
    *,
    pool: TableLike | None = None,
    join: TableLike | Sequence[TableLike] = (),
    reference: TableLike | Ids | None = None,
    reference_form: str | int | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    model: str | None = None,
    scale: float | None = None,
) -> list[str]:
    """Find the items for which a condition is TRUE.

    Args:
        condition: A condition as it stands in a blueprint, such as `DOK >= 2 & FORMAT == "MC"`.
        items: The item table: a path, a data frame or a list of dicts.
        pool: The IRT parameters for `info` and `score`, unless they stand in the item table.
        join: Tables whose columns are added to the items by ID, such as one of enemy pairs.
        reference: An earlier form to match, as a file or a list of IDs. Its items must be in the bank.
        reference_form: The name of that form, if its file holds several.
        encoding: The code page of files that are not UTF-8, such as "cp1250".
        columns: The column that has each role, where its name does not say, such as `{"ID": "Accession"}`.
        model: The IRT model of the items whose model no column names, such as "GPC".
        scale: The scaling constant D, which multiplies every slope.

    Returns:
        The IDs of those items, in the bank's order.

    Raises:
        BlueprintError: The condition or a table has errors.

    >>> items = [{"ID": "a", "DOK": 1}, {"ID": "b", "DOK": 2}, {"ID": "c", "DOK": 3}]
    >>> tdcompiler.match("DOK >= 2", items)
    ['b', 'c']
    """
    return find_matches(condition, sources_of_call(locals()))[0]


def find_matches(condition: str, sources: Sources) -> tuple[list[str], list[Diagnostic]]:
    """What `match` gives, and the warnings and notes."""
    loaded = LoadedBank.of(sources)
    faults: list[Diagnostic] = []
    units = standalone.matching(condition, Scope.of(loaded.bank, Noun.ITEM, loaded.pool), faults)
    if calls_for_stimuli(faults):
        loaded = loaded.with_stimuli
        faults = []
        units = standalone.matching(condition, Scope.of(loaded.bank, Noun.ITEM, loaded.pool), faults)
    bank = loaded.bank
    found = [*sources.warnings, *loaded.diagnostics, *faults]
    used_pool = loaded.pool if loaded.pool and loaded.pool.is_read else None
    if used_pool:
        found += [*used_pool.warnings, *used_pool.unsound_items_warning()]
    sources.tell(loaded.recognised(with_parameters=used_pool is not None))
    if bank is None or units is None:
        raise BlueprintError(found)
    return [bank.items.ids[unit] for unit in units.tolist()], found


def parse(condition: str) -> Node:
    """Read a condition without a bank, which checks its syntax alone.

    Args:
        condition: The text of a CONDITION cell.

    Returns:
        The syntax tree. `str` of it parses to an equal tree.

    Raises:
        BlueprintError: The text is empty or has a syntax error.

    >>> str(tdcompiler.parse("DOK>=2&FORMAT=='MC'"))
    'DOK >= 2 & FORMAT == "MC"'
    """
    try:
        if (tree := parser.parse(condition)) is None:
            raise Refusal(SYNTAX(problem="the condition is empty"))
    except Refusal as refusal:
        raise BlueprintError([refusal.finding.in_text("<condition>", condition)]) from None
    return tree
