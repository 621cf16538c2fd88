"""Works out the bounds that use `ref`, for each requirement of a row."""

import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Indexes, Mask
from tdcompiler._blueprint.blueprint import integer_bounds
from tdcompiler._blueprint.requirements import Count, Mean, Requirement, Sum, SumWithStimuli, WeightedShare
from tdcompiler._check.bounds import IMPOSSIBLE_BOUNDS
from tdcompiler._check.condition import ConditionCell
from tdcompiler._check.ref_formulas import BAD_REF, RefFormulas
from tdcompiler._check.statement import Statement
from tdcompiler._diagnostics.rule import Finding, Refusal
from tdcompiler._diagnostics.wording import clip, number
from tdcompiler._read.bank import Bank
from tdcompiler._read.noun import Noun

_FIELDS = ("LB", "UB")
# Solvers take anything larger for infinite.
_LARGEST = 1e20

_WithFigure = Count | Sum | SumWithStimuli | Mean | WeightedShare


def with_ref_bounds(requirements: Sequence[Requirement], formulas: RefFormulas, row: Statement) -> list[Requirement]:
    """The requirements with the bounds that the formulas give. Raises Refusal, with the field at fault."""
    bank = row.cell.scope.bank
    assert bank
    for cell in filter(None, (row.cell, row.stimulus_cell)):
        for finding in _values_lacking(cell, bank):
            raise Refusal(finding, field="CONDITION")
    on_reference = {noun: bank.on_reference(noun) for noun in Noun}
    first_field = "LB" if formulas[0] else "UB"
    bounded: list[Requirement] = []
    for need in requirements:
        assert isinstance(need, _WithFigure)
        figure = _figure(need, on_reference)
        if math.isnan(figure):
            raise Refusal(_no_figure(need, row), field=first_field)
        lower, upper = _bounds(need, formulas, figure, row.is_soft)
        bounded.append(attrs.evolve(need, lower=lower, upper=upper, on_reference=figure))
    return bounded


def _values_lacking(cell: ConditionCell, bank: Bank) -> Iterator[Finding]:
    """A unit of the reference needs its values even if it is excluded."""
    on_reference = bank.on_reference(cell.scope.noun)
    for gap in cell.gaps:
        lacking = gap.units[on_reference[gap.units]]
        if len(lacking):
            finding = gap.describe(lacking)
            advice = "fill in what is missing, or if these are pretest items, match them with an Unscored row"
            yield attrs.evolve(finding, message=f"on the reference form, {finding.message}", help=advice)


def _figure(need: _WithFigure, on_reference: dict[Noun, Mask]) -> float:
    """The count, total, mean or share that the reference has. NaN for a mean or a share of nothing."""
    held = on_reference[need.noun]
    if isinstance(need, Count):
        return int(held[need.units].sum())
    total = _total(need.units, need.weights, held)
    divisor = 1.0
    if isinstance(need, SumWithStimuli):
        total += _total(need.stimuli, need.stimulus_weights, on_reference[Noun.STIMULUS])
    elif isinstance(need, Mean):
        divisor = int(held[need.base].sum())
    elif isinstance(need, WeightedShare):
        divisor = _total(need.base, need.base_weights, held)
    return total / divisor if divisor else math.nan


def _total(units: Indexes, weights: Floats, held: Mask) -> float:
    return math.fsum(weights[np.flatnonzero(held[units])].tolist())


def _no_figure(need: _WithFigure, row: Statement) -> Finding:
    if isinstance(need, Mean):
        problem = f"the reference form has no {row.what.unit}, so it has no mean for ref to stand for"
    else:
        problem = "this value adds up to 0 on the reference form, so it has no share for ref to stand for"
    return BAD_REF(problem=problem, help="write the bounds as numbers, or give another reference form")


def _bounds(need: _WithFigure, formulas: RefFormulas, figure: float, is_soft: bool) -> tuple[float, float]:
    """Raises Refusal if nothing lies between them."""
    given = f"ref is {number(figure)}" + (f" for {clip(need.group)}" if need.group else "")
    ends = [need.lower, need.upper]
    for side, formula in enumerate(formulas):
        if formula:
            ends[side] = formula.value(figure)
            if not abs(ends[side]) < _LARGEST:
                problem = f"{given}, so {clip(formula.text)} is no usable number"
                raise Refusal(BAD_REF(problem=problem, help="check for a division by zero"), field=_FIELDS[side])
    lower, upper = ends
    is_count = isinstance(need, Count)
    fewest, most = integer_bounds(lower, upper) if is_count else (lower, upper)
    if lower > upper:
        problem = f"{given}, so LB ({number(lower)}) is greater than UB ({number(upper)})"
    elif fewest > most:
        problem = f"{given}, so no whole number lies between LB ({number(lower)}) and UB ({number(upper)})"
    elif is_count and most < 0:
        problem = f"{given}, so UB is {number(upper)}, but a count is never below 0"
    else:
        # A soft row is missed by the distance from its bounds as they are written.
        return (lower, upper) if is_soft else (fewest, most)
    raise Refusal(IMPOSSIBLE_BOUNDS(problem=problem, help="widen the bounds"), field="UB" if formulas[1] else "LB")
