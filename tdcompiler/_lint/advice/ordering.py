"""Order rows that may not do what their author expects."""

from collections.abc import Iterator

import numpy as np

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.blueprint import Blueprint, Constraint, ids_of
from tdcompiler._blueprint.requirements import Order, PerStimulus
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import warning
from tdcompiler._diagnostics.wording import clip, listing, plural
from tdcompiler._graphs.order import FREE, Ordering
from tdcompiler._lint.proofs.forced import where
from tdcompiler._lint.proofs.form_facts import FormFacts
from tdcompiler._read.noun import Noun

SEVERAL_ORDERS = warning(
    "several-orders",
    "{rows} each order the {units}; the last of them decides, and earlier ones only break its ties",
    "if that is not what you mean, move the main Order row below the others",
    doc="Of several Order rows for one kind of unit, the last is the first key, as in TestDesign.",
)
ORDER_CANNOT_HOLD = warning(
    "order-cannot-hold",
    "the order by {column} may not hold throughout the form, because {reason}",
    "it holds within each stimulus, and between them as far as it can",
    doc="""The items of a stimulus stay together, and an Order of stimuli comes before an Order of items. A column that
    numbers the items within each stimulus gets no warning.""",
)


def several_orders(blueprint: Blueprint) -> Iterator[Diagnostic]:
    """`blueprint` has the rows of one kind of form."""
    for noun in Noun:
        rows = [row for row in blueprint.constraints if row.type == RowType.ORDER and row.noun == noun]
        if len(rows) > 1:
            finding = SEVERAL_ORDERS(rows=listing(ids_of(rows)), units=plural(noun))
            yield blueprint.report(finding, rows[-1], among=rows)


def broken_order(facts: FormFacts) -> Iterator[Diagnostic]:
    blueprint = facts.blueprint
    assert blueprint.bank
    orders_items = any(need.noun == Noun.ITEM for _, need in blueprint.parts(Order))
    if not orders_items or not blueprint.bank.stimuli:
        return
    ordering = Ordering(blueprint)
    if _numbers_steps(blueprint.bank.stimulus_of, ordering.item_rank):
        return
    blocks = _Blocks(blueprint, ordering, where(facts.forced.available(Noun.ITEM) & (ordering.item_rank != FREE)))
    item_row = ordering.item_rows[-1]

    def report(reason: str, rows: list[Constraint]) -> Diagnostic:
        return blueprint.report(ORDER_CANNOT_HOLD(column=clip(item_row.text), reason=reason), item_row, among=rows)

    pair = blocks.first_overlap(blocks.in_item_order())
    if pair and not _gives_single_items(blueprint):
        yield report(f"the items of {pair[0]} stay together, and {pair[1]} belongs among them", [item_row])
        return
    pair = blocks.first_overlap(blocks.in_stimulus_order())
    if pair:
        stimulus_row = ordering.stimulus_rows[-1]
        reason = f"{clip(stimulus_row.id)} puts the stimulus {pair[0]} before {pair[1]}"
        yield report(reason, [item_row, stimulus_row])


def _numbers_steps(stimulus_of: Indexes, ranks: Indexes) -> bool:
    """Whether the ranks count the items within each stimulus, as 1, 2, 3 do, and so are meant to hold only there.

    No two items of a stimulus then tie, and the stimuli use the same few ranks, but for gaps where items have gone.
    """
    items = where((stimulus_of >= 0) & (ranks != FREE))
    item_ranks = ranks[items].tolist()
    distinct_ranks = len(set(item_ranks))
    if distinct_ranks == len(items):
        return False
    has_ties = len(set(zip(stimulus_of[items].tolist(), item_ranks, strict=True))) < len(items)
    largest_stimulus = int(np.bincount(stimulus_of[items]).max())
    return not has_ties and largest_stimulus > 1 and distinct_ranks < 2 * largest_stimulus


def _gives_single_items(blueprint: Blueprint) -> bool:
    """Whether no stimulus may give more than one item, so that there is nothing to keep together."""
    stimuli = len(blueprint.units(Noun.STIMULUS))
    return any(need.upper <= 1 and len(need.units) == stimuli for _, need in blueprint.parts(PerStimulus))


class _Blocks:
    """The stimuli and the discrete items, each with the lowest and the highest rank of its items."""

    def __init__(self, blueprint: Blueprint, ordering: Ordering, items: Indexes) -> None:
        assert blueprint.bank
        self._blueprint = blueprint
        self._stimulus_rank = ordering.stimulus_rank
        # A block's key is the number of its stimulus, or for a discrete item, -1 less the number of the item.
        stimuli = blueprint.bank.stimulus_of[items]
        self._keys, block_of = np.unique(np.where(stimuli >= 0, stimuli, -1 - items), return_inverse=True)
        self._lowest = np.full(len(self._keys), len(ordering.item_rank), np.int32)
        self._highest = np.zeros(len(self._keys), np.int32)
        np.minimum.at(self._lowest, block_of, ordering.item_rank[items])
        np.maximum.at(self._highest, block_of, ordering.item_rank[items])

    def in_item_order(self) -> Indexes:
        return np.lexsort((self._highest, self._lowest)).astype(np.int32)

    def in_stimulus_order(self) -> Indexes:
        """The stimuli alone, or none if they all tie."""
        blocks = where(self._keys >= 0)
        ranks = self._stimulus_rank[self._keys[blocks]]
        if (ranks == ranks[:1]).all():
            return blocks[:0]
        ordered: Indexes = blocks[np.lexsort((self._highest[blocks], self._lowest[blocks], ranks))]
        return ordered

    def first_overlap(self, order: Indexes) -> tuple[str, str] | None:
        """The names of a block that reaches past the start of the next, and of that one."""
        overlaps = where(self._highest[order[:-1]] > self._lowest[order[1:]])
        if not len(overlaps):
            return None
        return self._name(order[overlaps[0]]), self._name(order[overlaps[0] + 1])

    def _name(self, block: int) -> str:
        key = self._keys[block]
        if key >= 0:
            return clip(self._blueprint.units(Noun.STIMULUS).ids[key])
        return clip(self._blueprint.units(Noun.ITEM).ids[-1 - key])
