"""The objective and the penalty of some forms, in a committee's words."""

from typing import NamedTuple

from tdcompiler._blueprint.objective import Objective, Term
from tdcompiler._diagnostics.wording import clip, count, listing
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.words import kinds_in, rounded


class Figure(NamedTuple):
    """A number in a few words, and what it is about: "within 0.045 of the target", "information, in every form"."""

    headline: str
    caption: str


def objective_figure(audit: Audit) -> Figure | None:
    """The objective without the penalty. None where there is no objective."""
    objective = audit.objective
    if objective is None or audit.worst is None:
        return None
    several = len(audit.forms) > 1
    caption = _what_is_measured(audit, objective)
    if several and objective.goal:
        caption += ", in every form"
    if objective.has_targets:
        return Figure(_distance_in_words(audit.worst), caption)
    headline = rounded(audit.worst, 4)
    if several or len(objective.terms) > 1:
        headline = f"at least {headline}" if objective.maximize else f"at most {headline}"
    return Figure(headline, caption)


def form_figure(audit: Audit, form: int) -> str:
    """What one form achieves on the objective, or nothing where it has no part in it."""
    objective = audit.objective
    value = audit.form_objectives[form]
    if objective is None or value is None:
        return ""
    if objective.has_targets:
        return _distance_in_words(value)
    if objective.goal is None:
        return f"objective {rounded(value, 4)}"
    name = clip(objective.goal.expression, 30) or "information"
    return f"{name} {rounded(value, 4)}"


def objective_sentences(audit: Audit) -> list[str]:
    """The value that a search improves, and how it comes about. None where there is no objective and no soft row."""
    if audit.value is None:
        return []
    missed = f"{count(len(audit.missed_soft_rows), 'soft row')} missed"
    if audit.objective is None or audit.worst is None:
        return [f"Penalty: {audit.penalty:.6g} ({missed})"]
    aim = _aim(audit, audit.objective, audit.worst)
    worst = " for the worst form" if len(audit.forms) > 1 and audit.objective.goal else ""
    if not audit.penalty:
        return [f"Objective: {audit.value:.6g}{worst} ({aim})"]
    sign = "less" if audit.objective.maximize else "plus"
    return [
        f"Objective: {audit.value:.6g}, which is {audit.worst:.6g}{worst} ({aim}) {sign} the penalty",
        f"Penalty: {audit.penalty:.6g} ({missed})",
    ]


def _aim(audit: Audit, objective: Objective, worst: float) -> str:
    if objective.has_targets:
        return f"{_distance_in_words(worst)} {_what_is_measured(audit, objective)}"
    if objective.goal:
        return str(objective.goal)
    verb = "maximize" if objective.maximize else "minimize"
    if len(audit.forms) == 1 and len(objective.terms) == 1:
        return f"{verb} the {_what_is_measured(audit, objective)}"
    worst_of = "smallest" if objective.maximize else "largest"
    return f"{verb} the {worst_of} {_what_is_measured(audit, objective)}"


def _what_is_measured(audit: Audit, objective: Objective) -> str:
    if objective.goal:
        return objective.goal.quantity
    return f"total of {listing([_term_in_words(audit, term) for term in objective.terms], 4)}"


def _term_in_words(audit: Audit, term: Term) -> str:
    assert term.source
    if term.paths:
        return f"{term.source.text} in {kinds_in(audit.plan, term.paths)}"
    return term.source.text


def _distance_in_words(distance: float) -> str:
    return "on the target" if distance < 1e-9 else f"within {rounded(distance, 2)} of the target"
