"""Which forms are wanted, and how much they may share."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import attrs
import numpy as np

from tdcompiler._arrays import Indexes, Mask
from tdcompiler._blueprint.blueprint import Blueprint, Constraint, FormKind, Paths, bound_text
from tdcompiler._blueprint.requirements import SHARING, Overlap, SharingShape, Use
from tdcompiler._blueprint.shares import most_uses, rate_for
from tdcompiler._diagnostics.wording import count
from tdcompiler._options.errors import OptionError
from tdcompiler._options.forms import MOST, FormOptions, rate_of
from tdcompiler._read.noun import Noun

# Forms that are taken together, by their places in the plan. Most groups are a single form.
FormGroup = tuple[int, ...]


@attrs.frozen(eq=False)
class SharingLimit:
    """One limit on what some forms share."""

    shape: SharingShape
    noun: Noun
    units: Indexes
    forms: FormGroup
    lower: float
    upper: float
    source: Constraint | None = None  # None where an option or the default sets it


@attrs.frozen(eq=False, slots=False)
class Plan:
    """The forms, numbered from 0 in the order of their kinds.

    A plan stays the same when a search leaves rows out of its blueprint, so that fewer rows are never harder to meet.
    """

    kinds: Sequence[FormKind] = (FormKind("", 1),)
    options: FormOptions = attrs.field(factory=FormOptions)
    implied_limits: Sequence[SharingLimit] = ()  # those of the options, or the default that forms share no item

    @classmethod
    def of(cls, blueprint: Blueprint, options: FormOptions) -> "Plan":
        """Raises OptionError where the call contradicts the blueprint."""
        kinds = kinds_of(blueprint, options)
        if options.forms is not None:
            if kinds[0].name:
                raise OptionError(
                    "this blueprint names its kinds of form, so its rows set the number of forms: "
                    "leave out {0}, and change LB and UB of the rows whose WHAT is Form",
                    "forms",
                )
            if options.forms == MOST and _has_rates(blueprint, options):
                raise OptionError("a rate of use needs a number for {0}, and not max", "forms")
            if options.forms == MOST:
                options = attrs.evolve(options, forms=1)  # until the linter has found how many there can be
        plan = cls(kinds, options)
        if blueprint.bank is None or plan.forms == 1:
            return plan
        return attrs.evolve(plan, implied_limits=list(_implied_limits(blueprint, plan)))

    @cached_property
    def kind_of(self) -> list[int]:
        """For each form, the place of its kind."""
        return [place for place, kind in enumerate(self.kinds) for _ in range(kind.forms)]

    @property
    def forms(self) -> int:
        return len(self.kind_of)

    @cached_property
    def names(self) -> list[str]:
        """Each form's name: `1`, `2` without named kinds; else `Easy`, or `Easy 1`, `Easy 2`."""
        names = []
        for kind in self.kinds:
            if kind.name and kind.forms == 1:
                names.append(kind.name)
            else:
                names += [f"{kind.name} {number}".lstrip() for number in range(1, kind.forms + 1)]
        return names

    def forms_of_kind(self, kind: int) -> range:
        first = sum(earlier.forms for earlier in self.kinds[:kind])
        return range(first, first + self.kinds[kind].forms)

    def groups(self, paths: Paths) -> list[FormGroup]:
        """The groups of forms, for each of which a row with these paths holds."""
        if not paths:
            return [(form,) for form in range(self.forms)]
        return [group for path in paths for group in zip(*map(self.forms_of_kind, path), strict=True)]

    def forms_in(self, paths: Paths) -> FormGroup:
        """All the forms of the kinds that these paths name."""
        return tuple(sorted({form for group in self.groups(paths) for form in group}))

    def limits(self, blueprint: Blueprint) -> list[SharingLimit]:
        """Every limit on sharing: the implied ones, and then those of the blueprint's rows."""
        stated = [
            SharingLimit(type(need), need.noun, need.units, self.forms_in(row.paths), need.lower, need.upper, row)
            for row, need in blueprint.parts(*SHARING)
        ]
        return [*self.implied_limits, *stated]

    @property
    def max_use(self) -> float | None:
        """That option as a number of forms. Raises OptionError for a rate that is less than one of several forms."""
        if not isinstance(self.options.max_use, str):
            return self.options.max_use
        uses = most_uses(rate_of(self.options.max_use), self.forms)
        if uses == 0 and self.forms > 1:
            least = bound_text(rate_for(1, self.forms, "UB"), is_share=True)
            template = "{0}: {rate} of {forms} forms is less than one form; give at least {least}"
            raise OptionError(template, "max_use", rate=self.options.max_use, forms=self.forms, least=least)
        return max(uses, 1)

    def has_rates(self, blueprint: Blueprint) -> bool:
        """Whether a limit on use grows with the number of forms. Fewer forms may then be harder to find than more."""
        return _has_rates(blueprint, self.options)

    @property
    def implied_in_words(self) -> str:
        """The implied limits, to follow "with". Empty where there are none."""
        max_use, max_overlap = self.max_use, self.options.max_overlap
        words = []
        if max_use is not None or (self.implied_limits and max_overlap is None):
            words.append(f"each item in at most {count(max_use or 1, 'form')}")
        if max_overlap is not None:
            words.append(f"at most {count(max_overlap, 'item')} shared by any two")
        return " and ".join(words)


def kinds_of(blueprint: Blueprint, options: FormOptions) -> Sequence[FormKind]:
    """The kinds of form. The call's number of forms counts where they have no names."""
    kinds = blueprint.kinds or (FormKind("", 1),)
    if options.forms is None or kinds[0].name:
        return kinds
    return (attrs.evolve(kinds[0], forms=1 if options.forms == MOST else options.forms),)


def _has_rates(blueprint: Blueprint, options: FormOptions) -> bool:
    return isinstance(options.max_use, str) or blueprint.has_rates


def anchor_items(blueprint: Blueprint) -> Mask:
    """The items that Include rows name. They count against no implied limit."""
    anchors = np.zeros(len(blueprint.units(Noun.ITEM)), bool)
    for _, requirement in blueprint.anchors:
        if requirement.noun == Noun.ITEM:
            anchors[requirement.units] = True
    return anchors


def _implied_limits(blueprint: Blueprint, plan: Plan) -> Iterator[SharingLimit]:
    max_use, max_overlap = plan.max_use, plan.options.max_overlap
    limited = np.flatnonzero(~anchor_items(blueprint)).astype(np.int32)
    every_form = plan.forms_in(())
    rows_say = any(need.noun == Noun.ITEM for _, need in blueprint.parts(*SHARING))
    if max_use is None and max_overlap is None and not rows_say:
        max_use = 1
        yield from _anchors_stay_in_their_forms(blueprint, plan)
    if max_use is not None:
        yield SharingLimit(Use, Noun.ITEM, limited, every_form, -math.inf, max_use)
    if max_overlap is not None:
        yield SharingLimit(Overlap, Noun.ITEM, limited, every_form, -math.inf, max_overlap)


def _anchors_stay_in_their_forms(blueprint: Blueprint, plan: Plan) -> Iterator[SharingLimit]:
    """By default, an item that is Included for some kinds of form is in no form of another kind."""
    anchors = anchor_items(blueprint)
    for kind in range(len(plan.kinds)):
        strangers = anchors.copy()
        for row, need in blueprint.anchors:
            if need.noun == Noun.ITEM and row.holds_for(kind):
                strangers[need.units] = False
        if strangers.any():
            items = np.flatnonzero(strangers).astype(np.int32)
            yield SharingLimit(Use, Noun.ITEM, items, tuple(plan.forms_of_kind(kind)), -math.inf, 0)
