"""Units that rows rule out without naming them."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import PerStimulus
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import note
from tdcompiler._diagnostics.wording import count
from tdcompiler._lint.proofs.forced import State, Step, where
from tdcompiler._lint.proofs.form_facts import FormFacts
from tdcompiler._lint.proofs.proof import names_of

NEVER_SELECTED = note(
    "never-selected",
    "{units} can never be selected ({names}), because of {rows}",
    doc="""No Exclude row names these units, yet other rows rule them out: an Included enemy, say, or too few
    items for Per Stimulus.""",
)

_MOST_NOTED = 100


def never_selected(facts: FormFacts) -> Iterator[Diagnostic]:
    """One note for each row that rules units out in a roundabout way."""
    forced = facts.forced
    outs = where(forced.states == State.OUT.value)
    steps_by_cause: defaultdict[Constraint | int, list[int]] = defaultdict(list)
    for number in sorted(set(forced.step_of[outs].tolist())):
        step = forced.steps[number]
        if _is_roundabout(step):
            cause = step.rows[0] if step.rows else number
            steps_by_cause[cause].append(number)
    for numbers in list(steps_by_cause.values())[:_MOST_NOTED]:
        places = outs[np.isin(forced.step_of[outs], numbers)]
        rows = forced.why(places[:_MOST_NOTED])
        units = count(len(places), forced.noun_at(places[0]))
        finding = NEVER_SELECTED(units=units, names=forced.names(places), rows=names_of(rows))
        yield facts.blueprint.report(finding, rows[0], among=rows)


def _is_roundabout(step: Step) -> bool:
    """Not so where one row rules units out by itself, or where items go with a stimulus that is ruled out."""
    if step.rows_for or (step.rows and len(step.premises)):
        return True
    return any(isinstance(need, PerStimulus) for row in step.rows for need in row.requirements[:1])
