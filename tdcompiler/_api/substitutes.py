"""`substitutes`, and its result."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal

import attrs
import numpy as np

from tdcompiler._api.arguments import Abilities, Ids, TableLike, Targets, sources_of_call
from tdcompiler._api.given_forms import AuditedForms, audit_given_forms
from tdcompiler._blueprint.plan import anchor_items
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, errors, in_order
from tdcompiler._diagnostics.wording import clip, closest, quoted
from tdcompiler._forms.faults import ORDER_UNCHECKED
from tdcompiler._forms.read import BAD_FORM_ROW
from tdcompiler._forms.substitutes import SubstituteRanking, find_substitutes
from tdcompiler._forms.substitutes.obstacles import OTHER_FAULT, SHARED_SUBSTITUTE
from tdcompiler._options.errors import OptionError, OptionTypeError
from tdcompiler._options.review import SUBSTITUTES_LISTED
from tdcompiler._pipeline import Sources
from tdcompiler._read.noun import Noun
from tdcompiler._read.text import clean


@attrs.frozen(kw_only=True)
class Substitute:
    """An item that can take another's place.

    Attributes:
        form: The name of the form.
        position: The POSITION that the form file gives the place, or else its number in the form's list.
        item: The ID of the item that would come in.
        objective: That of the worst form with this item in the place, with the penalty. None with nothing to improve.

    Example:
        >>> tables = "demo/math/constraints.csv", "demo/math/items.csv"
        >>> tdcompiler.assemble(*tables).write("form.csv")
        >>> last = tdcompiler.verify(*tables, form="form.csv").forms[0].items[-1]
        >>> best = tdcompiler.substitutes(*tables, form="form.csv", item=last)[0]
        >>> best.form, best.position
        ('1', 20)
    """

    form: str
    position: float
    item: str
    objective: float | None


class Substitutes(list[Substitute]):
    """A list of `Substitute`s, by form and then the best first.

    Attributes:
        diagnostics: Warnings and notes, and for each form without a substitute an error with the rows in the way.

    Example:
        >>> tables = "demo/math/constraints.csv", "demo/math/items.csv"
        >>> found = tdcompiler.substitutes(*tables, form=["M004", "M118"], item="M004")
        >>> found, found.diagnostics[-1].code
        ([], 'no-substitute')
    """

    diagnostics: list[Diagnostic]

    def __init__(self, substitutes: Iterable[Substitute] = (), diagnostics: Iterable[Diagnostic] = ()) -> None:
        super().__init__(substitutes)
        self.diagnostics = list(diagnostics)


def substitutes(
    constraints: TableLike,
    items: TableLike | None = None,
    stimuli: TableLike | None = None,
    *,
    form: TableLike | Ids,
    item: str | int,
    top: int = SUBSTITUTES_LISTED,
    pool: TableLike | None = None,
    join: TableLike | Sequence[TableLike] = (),
    reference: TableLike | Ids | None = None,
    reference_form: str | int | None = None,
    maximize: str | None = None,
    minimize: str | None = None,
    max_info: Abilities | None = None,
    target_info: Targets | None = None,
    target_score: Targets | None = None,
    forms: int | Literal["max"] | None = None,
    max_use: int | str | None = None,
    max_overlap: int | None = None,
    on: Ids = (),
    off: Ids = (),
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    model: str | None = None,
    scale: float | None = None,
) -> Substitutes:
    """List the items that can take one item's place, with every row still holding and no other item moving.

    Args:
        constraints: The blueprint: a path, a data frame or a list of dicts, as are the other tables.
        items: The item table. It may be left out if it is a sheet of the blueprint's workbook.
        stimuli: The stimulus table, if there is one.
        form: The forms, given as for `verify`.
        item: The ID of the item that is to go. Each form that holds it gets a list of its own.
        top: The most substitutes to list for one form.
        pool: The IRT parameters, unless they stand in the item table.
        join: Tables whose columns are added to the items by ID, such as one of enemy pairs.
        reference: An earlier form to match, as a file or a list of IDs. Its items must be in the bank.
        reference_form: The name of that form, if its file holds several.
        maximize: An expression about items, whose total should be large. The five objectives are as for `assemble`.
        minimize: One whose total should be small.
        max_info: Abilities at which the information should be large.
        target_info: The information wanted at some abilities.
        target_score: The same for the expected score.
        forms: How many forms there should be, in place of the number in a blueprint that names no kinds of form.
        max_use: The most forms that an item may be in, or a rate of the forms, such as "15%".
        max_overlap: The most items that two forms may share.
        on: The IDs of rows to switch on, whatever their ONOFF says.
        off: The IDs of rows to switch off.
        encoding: That of the text files, where it is not recognised.
        columns: The column that has each role, as in {"ID": "Accession"}.
        model: The IRT model of items that do not name theirs.
        scale: The scaling constant of the IRT parameters, such as 1.7.

    Returns:
        The `Substitutes`. Where there is none, the list is empty, and its `diagnostics` say why.

    Raises:
        BlueprintError: If the blueprint, the bank or the forms cannot be understood.
        ValueError: If no form holds the item.

    Example:
        >>> tables = "demo/math/constraints.csv", "demo/math/items.csv"
        >>> tdcompiler.assemble(*tables).write("form.csv")
        >>> last = tdcompiler.verify(*tables, form="form.csv").forms[0].items[-1]
        >>> len(tdcompiler.substitutes(*tables, form="form.csv", item=last, top=1))
        1
    """
    return search_substitutes(sources_of_call(locals())).result


@attrs.frozen
class Opening:
    """The place of the item in one form, and what can stand there."""

    form: int
    position: float
    candidates: SubstituteRanking


@attrs.frozen
class SubstituteSearch:
    """The search in each form that holds the item."""

    audited: AuditedForms
    item: int
    openings: list[Opening]

    @property
    def result(self) -> Substitutes:
        audit = self.audited.audit
        ids = audit.blueprint.units(Noun.ITEM).ids
        listed = [
            Substitute(
                form=audit.names[opening.form],
                position=int(opening.position) if opening.position % 1 == 0 else opening.position,
                item=ids[ranked.item],
                objective=ranked.objective,
            )
            for opening in self.openings
            for ranked in opening.candidates.best
        ]
        why_none = filter(None, (opening.candidates.why_none for opening in self.openings))
        remarks = [*self.audited.remarks, *self._caveats(), *self._unlimited_sharing()]
        return Substitutes(listed, [*in_order(remarks), *why_none])

    def _caveats(self) -> Iterator[Diagnostic]:
        """What `verify` would say of the forms, whichever substitute is taken."""
        audit = self.audited.audit
        yield from (found for found in audit.diagnostics if found.code == ORDER_UNCHECKED.code)
        for opening in self.openings:
            for ranked in opening.candidates.best[:1]:
                items = [ranked.item if item == self.item else item for item in audit.forms[opening.form]]
                changed = attrs.evolve(audit, forms={**audit.forms, opening.form: items})
                if audit.errors and changed.errors:
                    finding = OTHER_FAULT(form=clip(audit.names[opening.form]), fault=changed.errors[0].message)
                    yield finding.at(self.audited.given.path)

    def _unlimited_sharing(self) -> Iterator[Diagnostic]:
        """A warning where forms share no item, and would with a substitute that no limit rules out."""
        audit = self.audited.audit
        if any(limit.noun == Noun.ITEM for limit in audit.plan.limits(audit.blueprint)):
            return
        is_included = anchor_items(audit.blueprint)
        uses = Counter(item for items in audit.forms.values() for item in items if not is_included[item])
        listed = dict.fromkeys(ranked.item for opening in self.openings for ranked in opening.candidates.best)
        shared = [item for item in listed if item in uses]
        if shared and max(uses.values()) == 1:
            names = audit.blueprint.units(Noun.ITEM).names(np.array(shared))
            yield SHARED_SUBSTITUTE(items=names, forms=len(audit.forms)).at(self.audited.given.path)


def search_substitutes(sources: Sources) -> SubstituteSearch:
    """Raises BlueprintError or OptionError."""
    review = sources.options.review
    if review.item is None:
        raise OptionTypeError("{0} is needed: give the ID of the item that is to go", "item")
    audited = audit_given_forms(sources)
    _require_positions(audited)
    if errors(audited.remarks):
        raise BlueprintError(audited.remarks)
    audit = audited.audit
    item = _item_in_forms(audited, clean(review.item))
    openings = []
    for form, items in audit.forms.items():
        if item in items:
            place = items.index(item)
            position = audit.details.positions_in(form, items)[place]
            openings.append(Opening(form, position, find_substitutes(audit, form, place, review.top)))
    return SubstituteSearch(audited, item, openings)


def _require_positions(audited: AuditedForms) -> None:
    """Under position rows, the answer depends on where the item stands."""
    given = audited.given
    if audited.audit.blueprint.position_parts and not given.ordered:
        problem = "the blueprint has rows about positions, and this file gives none"
        advice = "add a POSITION column, or let verify -o FILE write one"
        raise BlueprintError([*audited.remarks, BAD_FORM_ROW(problem=problem, help=advice).at(given.path)])


def _item_in_forms(audited: AuditedForms, item_id: str) -> int:
    items = audited.audit.blueprint.units(Noun.ITEM)
    in_forms = {items.ids[item]: item for form in audited.audit.forms.values() for item in form}
    if item_id in in_forms:
        return in_forms[item_id]
    if item_id in items.position:
        problem = f"{quoted(item_id)} is in no form of {audited.given.path}"
    else:
        guess = closest(item_id, in_forms)
        problem = f"the bank has no item {quoted(item_id)}" + (f"; did you mean {guess}?" if guess else "")
    raise OptionError("{0}: {problem}", "item", problem=problem)
