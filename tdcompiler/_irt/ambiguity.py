"""Warns where a header has several readings. A warning shows the response function taken, and each reading's option."""

from collections.abc import Iterator

import attrs
import numpy as np

from tdcompiler._diagnostics.rule import Finding
from tdcompiler._diagnostics.wording import number
from tdcompiler._irt.cells import DOUBTFUL_PARAMETER
from tdcompiler._irt.estimates import Estimates
from tdcompiler._irt.headings import Candidate
from tdcompiler._irt.layout import ParameterLayout
from tdcompiler._irt.steps import StepKind
from tdcompiler._irt_models import CUMULATIVE, DICHOTOMOUS, PARTIAL_CREDIT
from tdcompiler._read.irt_names import Meaning, words_of
from tdcompiler._read.key_columns import column_option

# Some authors write the logit as alpha * (theta - beta), and others as alpha * theta - beta.
_MAY_BE_SCALED = ("beta", "β", "xsi")
_SETTLING_WORDS = frozenset(["betaj", "difficulty", "location", "threshold", "b"])
_LOWEST_USUAL_UPPER = 0.6


@attrs.frozen
class Ambiguities:
    """The open questions about one table that was read by name. `scale` is the scaling constant of the call."""

    layout: ParameterLayout
    estimates: Estimates
    scale: float | None

    def warnings(self) -> Iterator[Finding]:
        yield from self._difficulty_or_intercept()
        yield from self._intercept_or_difficulty()
        yield from self._kind_of_steps()
        yield from self._upper_asymptote_or_slip()

    def _difficulty_or_intercept(self) -> Iterator[Finding]:
        """Warn of a beta beside a slope, unless an intercept beside them shows what it is."""
        layout = self.layout
        slope = layout.slope
        if slope is None or slope.numbers.lies_within(1, 1) or layout.is_location_confirmed:
            return
        has_own_steps = bool(layout.steps.columns) and layout.steps.kind is StepKind.AS_GIVEN
        is_location_used = not has_own_steps or self._has(DICHOTOMOUS)
        has_stated_intercept = layout.intercept is not None and layout.intercept.stated
        if layout.location and _may_be_scaled(layout.location) and is_location_used and not has_stated_intercept:
            roles = {"b": layout.location}
        else:
            roles = {}
        if has_own_steps and _may_be_scaled(layout.steps.columns[0]):
            roles["b1"] = layout.steps.columns[0]
        a = slope.term
        for role, column in roles.items():
            beta = column.term
            readings = {
                column_option(role, column.name): None,
                column_option(role, f"{beta} / {a}"): f"{a} * theta - {beta}",
                column_option(role, f"-{beta} / {a}"): f"{a} * theta + {beta}",
            }
            difficulty = beta if role == "b1" or has_own_steps else self._first_step() or beta
            yield self._warning(
                column.name, self._logit(difficulty), readings, of_steps=difficulty != beta or role == "b1"
            )

    def _intercept_or_difficulty(self) -> Iterator[Finding]:
        """Warn of `a, d`. It is mirt's intercept under `a1, d`, but d also stands for difficulty."""
        slope = self.layout.slope
        column = self.layout.intercept
        if not slope or not column or column.heading.meaning is not Meaning.LETTER_D or slope.heading.number == 1:
            return
        if slope.stated and slope.name == "a1":
            return
        a = slope.term
        d = column.term
        readings = {
            column_option("intercept", column.name): None,
            column_option("b", column.name): f"{a} * (theta - {d})",
            column_option("b", f"{d} / {a}"): f"{a} * theta - {d}",
        }
        yield self._warning(column.name, self._scaled(f"{a} * theta + {d}"), readings, of_steps=False)

    def _kind_of_steps(self) -> Iterator[Finding]:
        steps = self.layout.steps
        if not steps.other_kinds:
            return
        first = steps.columns[0]
        readings: dict[str, str | None] = {column_option(steps.kind.role, first.name): None}
        for kind in steps.other_kinds:
            readings[column_option(kind.role, first.name)] = self._step_logit(kind)
        subject = first.name if len(steps.columns) == 1 else f"{first.name} to {steps.columns[-1].name}"
        yield self._warning(subject, self._scaled(self._step_logit(steps.kind)), readings, of_steps=True)

    def _upper_asymptote_or_slip(self) -> Iterator[Finding]:
        upper = self.layout.upper
        if upper is None or upper.stated or not upper.numbers.given.any():
            return
        if np.median(upper.numbers.given[upper.numbers.given != 0]) < _LOWEST_USUAL_UPPER:
            problem = f"{upper.name} was read as the upper asymptote, the chance that the ablest are right, but is low"
            advice = (
                f"{column_option('u', upper.name)} confirms that; {column_option('u', f'1 - {upper.term}')} makes it "
                "the chance of a slip; --column u= passes over it"
            )
            yield DOUBTFUL_PARAMETER(problem=problem, help=advice)

    def _warning(self, subject: str, logit: str, readings: dict[str, str | None], of_steps: bool) -> Finding:
        """`readings` gives each option the logit that it stands for, or None where it confirms the one taken."""
        taken = self._functions_of_steps(logit) if of_steps else [self._dichotomous_function(logit)]
        problem = f"the header does not settle the meaning of {subject}, and was read as {' and '.join(taken)}"
        choices = [
            f"{option} for {other}" if other else f"{option} confirms that" for option, other in readings.items()
        ]
        return DOUBTFUL_PARAMETER(problem=problem, help=f"check how the logit is defined: {'; '.join(choices)}")

    def _functions_of_steps(self, logit: str) -> list[str]:
        functions = []
        if self._has(PARTIAL_CREDIT):
            functions.append(f"P(1) / P(0) = exp({logit})")
        if self._has(CUMULATIVE):
            functions.append(f"P(1 or more) = logistic({logit})")
        return functions or [self._dichotomous_function(logit)]

    def _dichotomous_function(self, logit: str) -> str:
        lower = self.layout.guessing
        upper = self.layout.upper.term if self.layout.upper else "1"
        if lower:
            return f"P(1) = {lower.term} + ({upper} - {lower.term}) * logistic({logit})"
        return f"P(1) = logistic({logit})" if upper == "1" else f"P(1) = {upper} * logistic({logit})"

    def _has(self, models: list[str]) -> bool:
        return bool((np.isin(self.estimates.models, models) & self.estimates.has_values).any())

    def _first_step(self, kind: StepKind | None = None) -> str | None:
        """The first step on the ability scale, in terms of the columns."""
        layout = self.layout
        if not layout.steps.columns:
            return None
        location = layout.location.term if layout.location else "b"
        return (kind or layout.steps.kind).formula.format(b=location, step=layout.steps.columns[0].term)

    def _step_logit(self, kind: StepKind) -> str:
        slope = f"{self.layout.slope.term} * " if self.layout.slope else ""
        if kind is StepKind.INTERCEPTS:
            return f"{slope}theta + {self.layout.steps.columns[0].term}"
        difference = f"theta - {self._first_step(kind)}"
        return f"{slope}({difference})" if slope else difference

    def _logit(self, difficulty: str) -> str:
        assert self.layout.slope
        return self._scaled(f"{self.layout.slope.term} * (theta - {difficulty})")

    def _scaled(self, logit: str) -> str:
        if self.layout.scale:
            return f"{self.layout.scale.term} * ({logit})"
        return logit if self.scale in (None, 1) else f"{number(self.scale or 1)} * ({logit})"


def _may_be_scaled(column: Candidate) -> bool:
    """Whether a difficulty's name is also used for its product with the slope."""
    words = {word.rstrip("0123456789") for word in words_of(column.name)}
    return not column.stated and column.heading.word in _MAY_BE_SCALED and words.isdisjoint(_SETTLING_WORDS)


def unrecorded_scale(program: str) -> Finding:
    """The warning for a file whose slopes may be on the normal metric or on the logistic."""
    problem = (
        f"{program} does not record its scaling constant, and the file was read with D = 1, as "
        "P(1) = ASYMPTOTE + (1 - ASYMPTOTE) * logistic(D * SLOPE * (theta - THRESHOLD))"
    )
    choices = ["--scale 1 confirms that, for a run with the keyword LOGISTIC", "--scale 1.7 is for the normal metric"]
    return DOUBTFUL_PARAMETER(problem=problem, help="; ".join(choices))
