"""What the words of a blueprint mean, for someone who points at one. Functions carry their own summaries."""

from tdcompiler._blueprint.row_type import RowType
from tdcompiler._blueprint.what import Among, What
from tdcompiler._check import keywords
from tdcompiler._check.bounds import Bounds
from tdcompiler._check.row_types import TypeDefinition
from tdcompiler._diagnostics.wording import count
from tdcompiler._read.noun import Noun

TYPE_MEANINGS = {
    RowType.NUMBER: (
        "A form has LB to UB of the matching items or stimuli. A bound such as 25% is a share of all that it has. "
        "With a column alone, the bounds hold for each of its values."
    ),
    RowType.SUM: "The total of a value over a form lies between LB and UB.",
    RowType.MEAN: "The mean of a value over a form lies between LB and UB.",
    RowType.SHARE: "The matching units have LB to UB of a form's total of a value, such as 35% of its points.",
    RowType.SPREAD: "The totals of a value over any two of the row's forms differ by at most UB.",
    RowType.UNSCORED: "The matching items need no IRT parameters, and add nothing to information or expected scores.",
    RowType.INCLUDE: "A form has all the matching items or stimuli.",
    RowType.EXCLUDE: "A form has none of the matching items or stimuli.",
    RowType.ENEMY: "A form has at most one of the matching items or stimuli. With a column alone, one for each value.",
    RowType.ALL_OR_NONE: "A form has all the matching items or stimuli, or none of them.",
    RowType.ORDER: "A form presents its items or stimuli in the ascending order of a column.",
    RowType.MAXIMIZE: "The objective is to raise the smallest total of a value, over all such rows and their forms.",
    RowType.MINIMIZE: "The objective is to lower the largest total of a value, over all such rows and their forms.",
    RowType.USE: "Each matching item or stimulus is in LB to UB of the row's forms. A bound may be a rate, as 15%.",
    RowType.OVERLAP: "Any two of the row's forms share LB to UB of the matching items or stimuli.",
    RowType.COMMON: "LB to UB of the matching items or stimuli are in all of the row's forms.",
    RowType.POSITION: "Each matching item stands at a position from LB to UB. 1 is the first, and -1 the last.",
    RowType.SHIFT: (
        "Each matching item's position less a value, such as where it stood before, lies between LB and UB. "
        "An item without the value is free."
    ),
    RowType.RUN: "At most UB matching items stand in a row. With a column alone, at most UB that have one value.",
    RowType.DISTANCE: (
        "Any two matching items stand LB to UB positions apart, and neighbours are 1 apart. With a column alone, "
        "any two that have one value; with listed_in, any two of which one lists the other."
    ),
}
_WHAT_MEANINGS = {
    What(among=Among.SCORED): "The row reads a form as if it held only the items that no Unscored row matches.",
    What(among=Among.UNSCORED): "The row reads a form as if it held only the items that an Unscored row matches.",
    What(with_stimuli=True): "The row adds up a value that both tables give, over a form's items and stimuli together.",
    What(): "The row is about items, and its condition names columns of the item table.",
    What(Noun.STIMULUS): (
        "The row is about stimuli, such as passages, and its condition names columns of the stimulus table."
    ),
}
WHAT_MEANINGS = {word: _WHAT_MEANINGS[what] for word, what in keywords.WHAT_WORDS.items()} | {
    keywords.FORM_WORD: "The row declares a kind of form. FORM gives its name, and LB and UB the number of its forms."
}
ONOFF_MEANINGS = {
    "ON": "The row must be met. A blank cell means the same.",
    "OFF": "The row is left out.",
    keywords.SOFT_WORD: (
        "The row may be missed, at a price for each unit of the miss: 1, or as in SOFT 2.5. "
        "The prices count against the objective."
    ),
}
PATH_MEANING = (
    "+ joins kinds into a path. The row holds for their first forms taken together, then for their second, and so on. "
    "The kinds need equal numbers of forms."
)
BLANK_FORM_MEANING = "With FORM blank, the row is about all forms."


def type_meaning(definition: TypeDefinition) -> str:
    """What a TYPE means, and what the other cells of its row may hold."""
    sentences = [TYPE_MEANINGS[definition.name]]
    if definition.bounds is Bounds.NONE:
        sentences.append("It needs no bounds.")
    if definition.can_be_soft:
        sentences.append("It can be SOFT.")
    if definition.takes_paths:
        sentences.append("Its FORM cell can join kinds with +.")
    return " ".join(sentences)


def share_meaning(share: str, units: str) -> str:
    """What a bound such as 25% means. `units` is a plural, such as "items"."""
    return f"A share: {share} of all the selected {units}, however many those are. It is not rounded."


def position_meaning(bound: int) -> str:
    """What the LB or UB of a Position row means. It is not 0."""
    if bound > 0:
        return f"Position {bound}, counted over all the items of the form. The first is 1."
    if bound == -1:
        return "The last position of the form, however long that is."
    return f"Position {-bound} from the end of the form, with {count(-bound - 1, 'item')} after it. The last is -1."
