"""A stimulus is selected exactly when an item of it is, and then gives as many items as Per Stimulus asks."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import NO_UNITS, Indexes, Mask
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import PerStimulus
from tdcompiler._diagnostics.wording import count
from tdcompiler._lint.proofs.chains.groups import MOST_PROOFS
from tdcompiler._lint.proofs.forced import State, Step, single, where
from tdcompiler._lint.proofs.form_facts import FormFacts
from tdcompiler._lint.proofs.proof import CHANGE_A_ROW, CONFLICT, Proof, names_of, only
from tdcompiler._lint.proofs.suggestions import Suggestion, lower_lb, raise_ub
from tdcompiler._read.noun import Noun


class _Yield(NamedTuple):
    """How many items each of these stimuli gives, if it is selected."""

    rows: list[Constraint]  # a Per Stimulus row, or none for what holds of every stimulus
    stimuli: Indexes
    lower: float
    upper: float


class StimulusLinks:
    def __init__(self, facts: FormFacts) -> None:
        blueprint = facts.blueprint
        assert blueprint.bank
        self._bank = blueprint.bank
        self._forced = facts.forced
        self._stimuli = blueprint.units(Noun.STIMULUS)
        self._yields = [
            _Yield([row], need.units, max(need.lower, 1), need.upper) for row, need in blueprint.parts(PerStimulus)
        ]
        self._yields.append(_Yield([], self._stimuli.everything, 1, math.inf))
        self._proof_about: dict[int, Proof] = {}

    def proofs(self) -> Iterator[Proof]:
        yield from self._proof_about.values()

    def apply(self) -> None:
        forced = self._forced
        items_in = self._items_in_each(forced.required(Noun.ITEM))
        items_left = self._items_in_each(forced.available(Noun.ITEM))
        is_in = forced.required(Noun.STIMULUS)
        is_out = ~forced.available(Noun.STIMULUS)

        for stimulus in where((items_in > 0) & ~is_in & ~is_out).tolist():
            item = self._items(stimulus, State.IN)[:1]
            forced.settle(self._place(stimulus), State.IN, Step([], item))
        for stimulus in where((items_left > 0) & is_out).tolist():
            forced.settle(self._bank.items_of[stimulus], State.OUT, Step([], self._place(stimulus)))
            if items_in[stimulus] and self._wants_proof(stimulus):
                self._item_without_stimulus(stimulus)

        for size in self._yields:
            stimuli = size.stimuli
            for stimulus in stimuli[items_in[stimuli] > size.upper].tolist():
                if self._wants_proof(stimulus):
                    self._too_many_items(stimulus, size)
            cannot_yield = (items_left[stimuli] < size.lower) | (size.upper < 1)
            for stimulus in stimuli[cannot_yield & forced.available(Noun.STIMULUS)[stimuli]].tolist():
                self._rule_out(stimulus, size)

    def _items_in_each(self, items: Mask) -> np.typing.NDArray[np.intp]:
        """For each stimulus, how many of these items it has."""
        stimuli = self._bank.stimulus_of[items]
        return np.bincount(stimuli[stimuli >= 0], minlength=len(self._stimuli))

    def _place(self, stimulus: int) -> Indexes:
        return self._forced.places(Noun.STIMULUS, single(stimulus))

    def _name(self, stimulus: int) -> str:
        return self._stimuli.names(single(stimulus))

    def _items(self, stimulus: int, state: State) -> Indexes:
        return self._forced.having(state, self._bank.items_of[stimulus])

    def _wants_proof(self, stimulus: int) -> bool:
        return stimulus not in self._proof_about and len(self._proof_about) < MOST_PROOFS

    def _conflict(
        self, stimulus: int, problem: str, rows: list[Constraint], suggestions: Sequence[Suggestion] = ()
    ) -> None:
        finding = CONFLICT(problem=problem, help=CHANGE_A_ROW)
        self._proof_about[stimulus] = Proof(finding, rows[0], rows, suggestions=suggestions)

    def _item_without_stimulus(self, stimulus: int) -> None:
        item = self._items(stimulus, State.IN)[:1]
        wanted = self._forced.why(item)
        banned = self._forced.why(self._place(stimulus))
        problem = (
            f"{self._forced.names(item)} must be in the form because of {names_of(wanted)}, but its "
            f"stimulus {self._name(stimulus)} cannot be selected because of {names_of(banned)}"
        )
        self._conflict(stimulus, problem, [*wanted, *banned])

    def _too_many_items(self, stimulus: int, size: _Yield) -> None:
        items = self._forced.simplest(self._items(stimulus, State.IN), size.upper + 1)
        wanted = self._forced.why(items)
        problem = (
            f"{self._forced.names(items)} must be in the form because of {names_of(wanted)}, but "
            f"{names_of(size.rows)} allows {only(size.upper)} from the stimulus {self._name(stimulus)}"
        )
        suggestions = [raise_ub(row, len(self._items(stimulus, State.IN))) for row in size.rows]
        self._conflict(stimulus, problem, [*wanted, *size.rows], suggestions)

    def _rule_out(self, stimulus: int, size: _Yield) -> None:
        """The stimulus cannot give the items that are asked of it."""
        outs = NO_UNITS
        if size.upper >= 1:
            spare = len(self._bank.items_of[stimulus]) - size.lower
            outs = self._forced.simplest(self._items(stimulus, State.OUT), spare + 1)
        place = self._place(stimulus)
        if not len(self._forced.having(State.IN, place)):
            self._forced.settle(place, State.OUT, Step(size.rows, outs))
        elif self._wants_proof(stimulus):
            self._too_few_items(stimulus, size, outs)

    def _too_few_items(self, stimulus: int, size: _Yield, outs: Indexes) -> None:
        wanted = self._forced.why(self._place(stimulus))
        banned = self._forced.why(outs)
        supply = f"it has {only(len(self._bank.items_of[stimulus]) - len(outs))}"
        if banned:
            supply += f" left after {names_of(banned)}"
        if size.upper < 1:
            lack = f"{names_of(size.rows)} allows no item from it"
        elif size.rows:
            lack = f"{names_of(size.rows)} asks for {count(size.lower, Noun.ITEM)} from it, and {supply}"
        else:
            lack = f"that takes one of its items, and {supply}"
        problem = f"the stimulus {self._name(stimulus)} must be in the form because of {names_of(wanted)}, but {lack}"
        left = len(self._bank.items_of[stimulus]) - len(self._items(stimulus, State.OUT))
        suggestions = [lower_lb(row, left) for row in size.rows if 0 < left < size.lower]
        self._conflict(stimulus, problem, [*wanted, *size.rows, *banned], suggestions)
