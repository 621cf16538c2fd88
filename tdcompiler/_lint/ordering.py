"""Order rows that may not do what their author expects."""

from collections.abc import Iterator

import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Shape, ids_of
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import warning
from tdcompiler._diagnostics.wording import clip, listing, plural
from tdcompiler._graphs.order import Ordering
from tdcompiler._lint.proofs.forced import OUT, Forced, places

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
    doc="The items of a stimulus stay together, and an Order of stimuli comes before an Order of items.",
)


def several_orders(blueprint: Blueprint) -> Iterator[Diagnostic]:
    for noun in ("item", "stimulus"):
        rows = [row for row in blueprint.constraints if row.type == "Order" and row.noun == noun]
        if len(rows) > 1:
            yield blueprint.report(SEVERAL_ORDERS(rows=listing(ids_of(rows)), units=plural(noun)), rows[-1], among=rows)


def broken_order(blueprint: Blueprint, forced: Forced) -> Iterator[Diagnostic]:
    bank = blueprint.bank
    if not bank or not bank.stimuli or not any(r.noun == "item" for _, r in blueprint.parts(Shape.ORDER)):
        return
    ordering, items = Ordering(blueprint), places(forced.of("item") != OUT)
    # A block is a stimulus or a discrete item.
    owners = bank.stimulus_of[items]
    blocks, block_of = np.unique(np.where(owners >= 0, owners, -1 - items), return_inverse=True)
    lowest, highest = np.full(len(blocks), len(bank.items), np.int32), np.zeros(len(blocks), np.int32)
    np.minimum.at(lowest, block_of, ordering.item_rank[items])
    np.maximum.at(highest, block_of, ordering.item_rank[items])

    def name(block: int) -> str:
        assert bank.stimuli
        return clip(bank.stimuli.ids[blocks[block]] if blocks[block] >= 0 else bank.items.ids[-1 - blocks[block]])

    def overlap(order: np.typing.NDArray[np.intp]) -> tuple[str, str] | None:
        """A block that reaches past the start of the next."""
        at = np.flatnonzero(highest[order[:-1]] > lowest[order[1:]])
        return (name(order[at[0]]), name(order[at[0] + 1])) if len(at) else None

    rows, reason = [ordering.item_rows[-1]], None
    single = any(r.upper <= 1 and len(r.units) == len(bank.stimuli) for _, r in blueprint.parts(Shape.PER_STIMULUS))
    if not single and (pair := overlap(np.lexsort((highest, lowest)))):
        reason = f"the items of {pair[0]} stay together, and {pair[1]} belongs among them"
    elif ordering.stimulus_rows:
        stimuli = np.flatnonzero(blocks >= 0)
        ranks = ordering.stimulus_rank[blocks[stimuli]]
        if (ranks != ranks[:1]).any() and (
            pair := overlap(stimuli[np.lexsort((highest[stimuli], lowest[stimuli], ranks))])
        ):
            rows.append(ordering.stimulus_rows[-1])
            reason = f"{clip(rows[-1].id)} puts the stimulus {pair[0]} before {pair[1]}"
    if reason:
        yield blueprint.report(ORDER_CANNOT_HOLD(column=clip(rows[0].text), reason=reason), rows[0], among=rows)
