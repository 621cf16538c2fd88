"""Follows Include, Exclude, Enemy, AllOrNone and counts from unit to unit, until nothing more is forced."""

from collections.abc import Iterator

import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Requirement, Shape, ids_of
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import warning
from tdcompiler._diagnostics.wording import agree, clip, count, listing, number, plural
from tdcompiler._graphs.friends import Friends
from tdcompiler._lint.proofs.forced import IN, OPEN, OUT, Forced, Step, places
from tdcompiler._lint.proofs.proof import CONFLICT, OUT_OF_REACH, Proof, label
from tdcompiler._read.column import NO_UNITS, Indexes

FRIENDS_ARE_ENEMIES = warning(
    "friends-are-enemies",
    "{pair} go together by {friends} but are enemies by {enemies}, so {outcome} can ever be selected",
    "take one of them out of one of these rows",
    doc="AllOrNone rows tie together two units that an Enemy row keeps apart. A form can then hold neither.",
)

# Stopping early loses conflicts, and never invents one.
_MOST_ROUNDS = 40
_MOST_PROOFS = 200


class Chains:
    def __init__(self, blueprint: Blueprint) -> None:
        self.blueprint = blueprint
        self.forced = forced = Forced(blueprint)
        self.proofs: list[Proof] = []
        self.warnings: list[tuple[list[Constraint], Diagnostic]] = []
        together = list(blueprint.parts(Shape.TOGETHER))
        self._friends = {noun: Friends([(c, r) for c, r in together if r.noun == noun]) for noun in forced.first}
        self._groups = list(blueprint.parts(Shape.COUNT, Shape.APART))
        self._components = [(noun, n) for noun, friends in self._friends.items() for n in range(len(friends.trees))]
        self._units = [r.units if r.noun == "item" else r.units + forced.first[r.noun] for _, r in self._groups]
        self._units += [
            np.array(self._friends[noun].components[n], np.int32) + forced.first[noun] for noun, n in self._components
        ]
        self._per_stimulus = list(blueprint.parts(Shape.PER_STIMULUS))
        self._failed_stimuli: set[int] = set()

    def follow(self) -> None:
        forced, groups = self.forced, self._groups
        if self._components:
            self._part_friends()
        flat, sizes = np.concatenate([NO_UNITS, *self._units]), np.array(list(map(len, self._units)), np.int64)
        filled = sizes > 0
        starts = (np.cumsum(sizes) - sizes)[filled]
        lower = np.array([r.lower for _, r in groups])
        upper = np.array([r.upper for _, r in groups])
        live = np.ones(len(sizes), bool)
        ins, outs = np.zeros_like(sizes), np.zeros_like(sizes)
        for _ in range(_MOST_ROUNDS):
            steps, g = len(forced.steps), len(groups)
            if steps and len(flat):
                states = forced.state.take(flat)
                ins[filled], outs[filled] = (np.add.reduceat(states == s, starts, dtype=np.int32) for s in (IN, OUT))
            tight = np.append((ins[:g] >= upper) | (sizes[:g] - outs[:g] <= lower), (ins + outs)[g:] > 0)
            for n in np.flatnonzero(tight & live).tolist():
                live[n] = False  # it is about to be settled in full, or found broken
                if len(self.proofs) < _MOST_PROOFS:
                    self.proofs += self._count(n) if n < g else self._component(n)
            if self.blueprint.set_based:
                self.proofs += self._stimuli()
            if len(forced.steps) == steps:
                break

    def _part_friends(self) -> None:
        forced, parted = self.forced, set()
        for constraint, need in self._groups:
            friends, first_in = self._friends[need.noun], dict[int, int]()
            for unit in need.units.tolist() if need.shape is Shape.APART and friends.trees else ():
                component = friends.component_of.get(unit)
                if (
                    component is None
                    or first_in.setdefault(component, unit) == unit
                    or (need.noun, component) in parted
                ):
                    continue
                parted.add((need.noun, component))
                path, offset = friends.ties(first_in[component], [unit]), forced.first[need.noun]
                rows, size = [*path, constraint], len(friends.components[component])
                forced.settle(np.array([unit + offset], np.int32), OUT, Step(rows))
                finding = FRIENDS_ARE_ENEMIES(
                    pair=forced.names(np.array([first_in[component], unit], np.int32) + offset),
                    friends=listing(ids_of(path)),
                    enemies=clip(constraint.id),
                    outcome="neither" if size == 2 else f"none of the {count(size, need.noun)} of their group",
                )
                if len(self.warnings) < _MOST_PROOFS:
                    self.warnings.append((rows, self.blueprint.report(finding, constraint, among=rows)))

    def _count(self, n: int) -> Iterator[Proof]:
        forced, units, (constraint, need) = self.forced, self._units[n], self._groups[n]
        upper, states = need.upper, forced.state[units]
        ins, outs = units[states == IN], units[states == OUT]
        if len(ins) > upper:
            yield self._too_many(constraint, need, forced.fewest_steps(ins, upper + 1))
        elif len(units) - len(outs) < need.lower:
            yield self._too_few(constraint, need, outs)
        elif len(ins) == upper:
            forced.settle(units, OUT, Step([constraint], ins))
        elif len(units) - len(outs) == need.lower:
            forced.settle(units, IN, Step([constraint], outs))

    def _too_many(self, constraint: Constraint, need: Requirement, ins: Indexes) -> Proof:
        causes, names = self.forced.why(ins), self.forced.names(ins)
        start = f"{names} must {'both ' * (len(ins) == 2)}be in the form because of {listing(ids_of(causes))}"
        if need.shape is Shape.APART:
            problem, field = f"{start}, but {clip(constraint.id)} makes them enemies", "CONDITION"
        elif constraint.type == "Exclude":
            problem, field = (
                f"{start}, but {clip(constraint.id)} excludes {'them' if len(ins) > 1 else 'it'}",
                "CONDITION",
            )
        else:
            allows = f"allows only {number(need.upper)} of them" if need.upper else "has a UB of 0"
            problem, field = f"{start}, but {label(constraint, need)} {allows}", "UB"
        advice = "change one of these rows, or switch it off"
        return Proof(CONFLICT(problem=problem, help=advice), constraint, [constraint, *causes], field)

    def _too_few(self, constraint: Constraint, need: Requirement, outs: Indexes) -> Proof:
        forced, size = self.forced, len(need.units)
        needs = f"{label(constraint, need)} needs at least {count(need.lower, need.noun)}"
        if size < need.lower:
            matching = f" that {'matches' if size == 1 else 'match'}" * (size < len(forced.of(need.noun)))
            advice = f"lower LB to {size} or less, or add {plural(need.noun)} to the bank"
            finding = OUT_OF_REACH(problem=f"{needs}, but the bank has {_only(size)}{matching}", help=advice)
            return Proof(finding, constraint, [constraint], "LB")
        outs = forced.fewest_steps(outs, size - need.lower + 1)
        causes = forced.why(outs)
        culprits = listing(ids_of(causes))
        if not causes:
            problem = f"{needs}, but {forced.names(outs)} {agree(outs.tolist(), 'has', 'have')} no items"
            return Proof(OUT_OF_REACH(problem=problem), constraint, [constraint])
        if constraint.type == "Include":
            problem = (
                f"{clip(constraint.id)} includes {forced.names(outs)}, which cannot be selected because of {culprits}"
            )
            advice = "change one of these rows, or switch it off"
            return Proof(CONFLICT(problem=problem, help=advice), constraint, [constraint, *causes])
        left = int((forced.of(need.noun)[need.units] != OUT).sum())
        if not constraint.text and [cause.type for cause in causes] == ["Exclude"]:
            problem = f"{needs}, but {culprits} leaves {_only(left)} of the bank's {size}"
            return Proof(OUT_OF_REACH(problem=problem, help="check its condition"), causes[0], [constraint, *causes])
        problem = f"{needs}, but {_only(left)} of the {size} that match can be selected, because of {culprits}"
        advice = f"lower LB to {left} or less, or " * bool(left) + f"change {listing(ids_of(causes), last='or')}"
        return Proof(OUT_OF_REACH(problem=problem, help=advice), constraint, [constraint, *causes], "LB")

    def _component(self, n: int) -> Iterator[Proof]:
        forced, units, noun = self.forced, self._units[n], self._components[n - len(self._groups)][0]
        states, offset = forced.state[units], forced.first[noun]
        inside, outside = units[states == IN][:1], units[states == OUT][:1]
        origin = inside if len(inside) else outside

        def tied(others: Indexes) -> list[Constraint]:
            return self._friends[noun].ties(origin[0].item() - offset, (others - offset).tolist())

        if len(inside) and len(outside):
            ties, wanted, banned = tied(outside), forced.why(inside), forced.why(outside)
            ban = f"cannot be selected because of {listing(ids_of(banned))}" if banned else "has no items"
            problem = (
                f"{forced.names(inside)} must be in the form because of {listing(ids_of(wanted))}, and brings "
                f"{forced.names(outside)} with it by {listing(ids_of(ties))}, but that {ban}"
            )
            advice = "change one of these rows, or switch it off"
            yield Proof(CONFLICT(problem=problem, help=advice), ties[0], [*ties, *wanted, *banned])
        else:
            forced.settle(units, IN if len(inside) else OUT, Step([], origin, tied))

    def _stimuli(self) -> Iterator[Proof]:
        """A stimulus is selected exactly when an item of it is, and then gives as many as Per Stimulus asks."""
        forced, bank = self.forced, self.blueprint.bank
        assert bank
        items, stimuli, offset = forced.of("item"), forced.of("stimulus"), forced.first["stimulus"]
        ins, left = (
            np.bincount(bank.stimulus_of[m] + 1, minlength=len(stimuli) + 1)[1:] for m in (items == IN, items != OUT)
        )
        for s in places((ins > 0) & (stimuli == OPEN)):
            own = bank.items_of[s]
            forced.settle(np.array([s + offset]), IN, Step([], own[items[own] == IN][:1]))
        for s in places((left > 0) & (stimuli == OUT)):
            forced.settle(bank.items_of[s], OUT, Step([], np.array([s + offset])))
        every = np.arange(len(stimuli), dtype=np.int32)
        limits = [([c], r.units, max(1.0, r.lower), r.upper) for c, r in self._per_stimulus]
        for rows, units, lower, upper in [*limits, ([], every, 1.0, np.inf)]:
            short = (left[units] < lower) | (upper < 1)
            crossed = (ins[units] > 0) & (stimuli[units] == OUT)
            for s in units[(short & (stimuli[units] != OUT)) | (ins[units] > upper) | crossed].tolist():
                if s not in self._failed_stimuli and len(self._failed_stimuli) < _MOST_PROOFS:
                    yield from self._stimulus(s, rows, lower, upper)

    def _stimulus(self, s: int, rows: list[Constraint], lower: float, upper: float) -> Iterator[Proof]:
        forced, bank = self.forced, self.blueprint.bank
        assert bank
        own, unit = bank.items_of[s], np.array([s + forced.first["stimulus"]], np.int32)
        ins, outs, name = own[forced.state[own] == IN], own[forced.state[own] == OUT], forced.names(unit)
        state, row = forced.state[unit[0]], "".join(ids_of(rows))
        if len(ins) and state == OUT:
            wanted, banned = forced.why(ins[:1]), forced.why(unit)
            causes = [*wanted, *banned]
            problem = (
                f"{forced.names(ins[:1])} must be in the form because of {listing(ids_of(wanted))}, but its "
                f"stimulus {name} cannot be selected because of {listing(ids_of(banned))}"
            )
        elif len(ins) > upper:
            ins = forced.fewest_steps(ins, upper + 1)
            wanted = forced.why(ins)
            causes = [*wanted, *rows]
            problem = (
                f"{forced.names(ins)} must be in the form because of {listing(ids_of(wanted))}, but "
                f"{row} allows {_only(upper)} from the stimulus {name}"
            )
        else:
            outs = forced.fewest_steps(outs, max(0, len(own) - lower + 1)) if upper >= 1 else NO_UNITS
            if state != IN:
                forced.settle(unit, OUT, Step(rows, outs))
                return
            wanted, banned = forced.why(unit), forced.why(outs)
            causes = [*wanted, *rows, *banned]
            supply = f"it has {_only(len(own) - len(outs))}" + f" left after {listing(ids_of(banned))}" * bool(banned)
            demand = f"{row} asks for {count(lower, 'item')} from it" if rows else "that takes one of its items"
            lack = f"{demand}, and {supply}" if upper >= 1 else f"{row} allows no item from it"
            problem = f"the stimulus {name} must be in the form because of {listing(ids_of(wanted))}, but {lack}"
        self._failed_stimuli.add(s)
        yield Proof(CONFLICT(problem=problem, help="change one of these rows, or switch it off"), causes[0], causes)


def _only(amount: float) -> str:
    return f"only {number(amount)}" if amount else "none"
