"""The information and expected-score curves of forms and paths, and what is asked of them."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._blueprint.requirements import OBJECTIVES, Sum, allowed_range
from tdcompiler._blueprint.what import Among
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.digest import Series, series_of
from tdcompiler._irt.models import Pool
from tdcompiler._options.objective import Curve
from tdcompiler._parse.nodes import Call, Group, Named, Node, Number, Unary
from tdcompiler._parse.parser import parse
from tdcompiler._report.palette import INK, REFERENCE_PEN, Palette, Pen, are_told_apart

_USUAL_ABILITIES = (-2.0, -1.0, 0.0, 1.0, 2.0)
_MOST_ABILITIES = 11  # in a table


_OF_FUNCTION = {"info": Curve.INFORMATION, "score": Curve.EXPECTED_SCORE}


class MarkKind(StrEnum):
    BAND = "band"
    TARGET = "target"
    BEST = "best"  # as large, or as small, as can be
    CUT = "cut"


class Mark(NamedTuple):
    """What is asked of a curve at one ability."""

    curve: Curve
    ability: float
    aim: MarkKind
    lower: float = 0
    upper: float = 0
    colour: str = INK


class Bundle(NamedTuple):
    """Curves of one pen: those of a kind of form or of path, or of one form or path where there are few."""

    name: str
    pen: Pen
    totals: dict[Curve, Floats]  # a row for each form or path, and a column for each ability

    @property
    def size(self) -> int:
        return len(self.totals[Curve.INFORMATION])


class Chart(NamedTuple):
    title: str  # blank for the only chart
    abilities: Floats
    bundles: list[Bundle]
    marks: list[Mark]

    @property
    def tabulated(self) -> list[float]:
        """The abilities at which the values are worth giving."""
        marked = sorted({mark.ability for mark in self.marks})
        if len(marked) > _MOST_ABILITIES or not marked:
            return list(_USUAL_ABILITIES)
        if len(marked) < 3:
            return sorted({*marked, -1.0, 0.0, 1.0})
        return marked

    def readings(self, curve: Curve, bundle: Bundle) -> list[str]:
        """The value, or the range of values, at each tabulated ability."""
        texts = []
        for values in bundle.totals[curve][:, self.abilities.searchsorted(self.tabulated)].T:
            ends = dict.fromkeys([f"{values.min():.2f}", f"{values.max():.2f}"])
            texts.append(" to ".join(ends))
        return texts

    def targets(self, curve: Curve) -> list[str]:
        """The target of a curve at each tabulated ability. Empty where there is none."""
        aimed = {mark.ability: mark.lower for mark in self.marks if mark.curve is curve and mark.aim is MarkKind.TARGET}
        if not aimed:
            return []
        return [f"{aimed[ability]:g}" if ability in aimed else "" for ability in self.tabulated]


def charts(audit: Audit, pool: Pool) -> list[Chart]:
    """One for the forms, and one for any paths. None if a form has an item without parameters."""
    all_series = series_of(audit)
    kinds = [series for series in all_series if not series.is_path]
    paths = [series for series in all_series if series.is_path]
    cuts = [Mark(curve, cut, MarkKind.CUT) for cut in (audit.scorer.cuts if audit.scorer else ()) for curve in Curve]
    marks_of_forms = [*_marks_of_goal(audit), *_marks_of_rows(audit, kinds), *cuts]
    marks_of_paths = list(_marks_of_rows(audit, paths))
    abilities = _abilities([mark.ability for mark in [*marks_of_forms, *marks_of_paths]])
    totals = _form_totals(audit, pool, abilities)
    if any(np.isnan(total).any() for total in totals.values()):
        return []
    bundles = [*_reference_bundle(audit, pool, abilities), *_bundles(audit, kinds, totals)]
    found = [Chart("Forms" if paths else "", abilities, bundles, marks_of_forms)]
    if paths:
        found.append(Chart("Paths", abilities, _bundles(audit, paths, totals), marks_of_paths))
    return found


def _abilities(marked: Sequence[float]) -> Floats:
    """Enough for a smooth line, and all that are marked or may be tabulated."""
    exact = [*marked, *_USUAL_ABILITIES]
    lowest = min(-3, min(exact) - 0.5)
    highest = max(3, max(exact) + 0.5)
    return np.union1d(np.linspace(lowest, highest, 121), exact)


def _form_totals(audit: Audit, pool: Pool, abilities: Floats) -> dict[Curve, Floats]:
    """A row for each form of the plan."""
    used = sorted({item for items in audit.forms.values() for item in items})
    row_of = {item: row for row, item in enumerate(used)}
    parameters = pool.of(used)
    of_items = {
        Curve.INFORMATION: parameters.information(abilities).T,
        Curve.EXPECTED_SCORE: parameters.expected_score(abilities).T,
    }
    totals = {curve: np.zeros((audit.plan.forms, len(abilities))) for curve in Curve}
    for form, items in audit.forms.items():
        rows = [row_of[item] for item in items]
        for curve in Curve:
            totals[curve][form] = of_items[curve][rows].sum(axis=0)
    return totals


def _reference_bundle(audit: Audit, pool: Pool, abilities: Floats) -> Iterator[Bundle]:
    """The curves of the reference form, if there is one and its scored items all have parameters."""
    assert audit.blueprint.bank
    reference = audit.blueprint.bank.reference
    if reference is None:
        return
    parameters = pool.of(reference.items.tolist())
    totals = {
        Curve.INFORMATION: parameters.information(abilities).sum(axis=1)[None],
        Curve.EXPECTED_SCORE: parameters.expected_score(abilities).sum(axis=1)[None],
    }
    if not np.isnan(totals[Curve.INFORMATION]).any():
        yield Bundle("Reference", REFERENCE_PEN, totals)


def _bundles(audit: Audit, all_series: Sequence[Series], totals: dict[Curve, Floats]) -> list[Bundle]:
    palette = Palette(audit)

    def bundle(name: str, groups: Sequence[FormGroup]) -> Bundle:
        of_groups = {curve: totals[curve][np.array(groups)].sum(axis=1) for curve in Curve}
        return Bundle(name, palette.of_group(groups[0]), of_groups)

    if are_told_apart(all_series) and audit.plan.forms > 1:
        return [bundle(audit.title_of_group(group), [group]) for series in all_series for group in series.groups]
    return [bundle(_name(series), series.groups) for series in all_series]


def _name(series: Series) -> str:
    if len(series.groups) == 1:
        return series.name or "The form"
    return f"{series.name} ({series.size})" if series.name else f"All {series.size}"


def _marks_of_goal(audit: Audit) -> Iterator[Mark]:
    goal = audit.objective.goal if audit.objective else None
    if goal is None:
        return
    for point in goal.points:
        if point.target is None:
            yield Mark(point.curve, point.ability, MarkKind.BEST)
        else:
            yield Mark(point.curve, point.ability, MarkKind.TARGET, point.target, point.target)


def _marks_of_rows(audit: Audit, all_series: Sequence[Series]) -> Iterator[Mark]:
    """A mark has its series' colour, unless it holds for all of them."""
    palette = Palette(audit)
    rows_set_objective = audit.objective is not None and audit.objective.goal is None
    parts = audit.blueprint.parts(Sum, *OBJECTIVES) if rows_set_objective else audit.blueprint.parts(Sum)
    for row, need in parts:
        point = _point_of(row, need.group)
        if point is None:
            continue
        aim = MarkKind.BAND if isinstance(need, Sum) else MarkKind.BEST
        mark = Mark(*point, aim, *allowed_range(need))
        held_by = [series for series in all_series if any(audit.meter.holding_for(series.groups[0], [row]))]
        if held_by and len(held_by) == len(all_series):
            yield mark
        else:
            yield from (mark._replace(colour=palette.of_series(series).colour) for series in held_by)


def _point_of(row: Constraint, at_one_ability: str | None) -> tuple[Curve, float] | None:
    """The curve and the ability, if the row's CONDITION is just something like `info(-1)`.

    `at_one_ability` stands for a CONDITION that lists several.
    """
    if row.among is Among.UNSCORED:
        return None
    call = _bare(parse(at_one_ability) if at_one_ability else row.tree)
    if not isinstance(call, Call) or call.function not in _OF_FUNCTION:
        return None
    ability = _bare(call.arguments[0])
    sign = 1
    if isinstance(ability, Unary):
        sign = -1 if ability.operator == "-" else 1
        ability = _bare(ability.operand)
    if not isinstance(ability, Number):
        return None
    return _OF_FUNCTION[call.function], sign * ability.value + 0


def _bare(node: Node | None) -> Node | None:
    """A node without brackets around it, or an argument's name before it."""
    while isinstance(node, Group | Named):
        node = node.inner if isinstance(node, Group) else node.value
    return node
