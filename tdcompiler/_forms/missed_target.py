"""The warning for forms that are further from their target than the tolerance."""

from tdcompiler._diagnostics.rule import Finding, warning
from tdcompiler._diagnostics.wording import count, number
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.words import rounded

DEFAULT_TOLERANCE = 0.05
_ROUNDING = 1e-6

MISSED_TARGET = warning(
    "missed-target",
    "{forms} the target by {distance}, where the tolerance is {tolerance}",
    "if that is close enough, raise --tolerance; if not, the status says whether the search could come closer",
    doc="""The forms meet the blueprint, but their information or expected score is further from a target than
    `--tolerance`, or than 0.05 without that option.""",
)


def missed_target(audit: Audit, tolerance: float | None) -> Finding | None:
    """The warning, if it is due. `tolerance` is the option as the call gives it."""
    if audit.objective is None or not audit.objective.has_targets:
        return None
    allowed = DEFAULT_TOLERANCE if tolerance is None else tolerance
    misses = [miss for miss in audit.form_objectives.values() if miss is not None and miss > allowed + _ROUNDING]
    if not misses:
        return None
    forms = "the form misses"
    if len(audit.forms) > 1:
        forms = f"{len(misses)} of {count(len(audit.forms), 'form')} {'misses' if len(misses) == 1 else 'miss'}"
    distance = rounded(max(misses), 3) if len(misses) == 1 else f"up to {rounded(max(misses), 3)}"
    return MISSED_TARGET(forms=forms, distance=distance, tolerance=number(allowed))
