"""The most forms that a bank can give, as far as counting can tell, and the units that run out first."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence

import attrs

from tdcompiler import _limits
from tdcompiler._blueprint.blueprint import Blueprint, Constraint
from tdcompiler._blueprint.plan import Plan
from tdcompiler._blueprint.requirements import Common, Requirement, Use
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import note
from tdcompiler._diagnostics.wording import count
from tdcompiler._lint.proofs.across.run import proofs_across_forms
from tdcompiler._lint.proofs.chains.follow import follow_chains
from tdcompiler._lint.proofs.form_facts import FormFacts
from tdcompiler._lint.proofs.proof import Proof, distinct
from tdcompiler._options.forms import FormOptions

MOST_FORMS = note(
    "most-forms",
    "{bound}",
    "assemble --forms max finds how many there really are",
    doc="""`--forms max` asks how many forms the bank can give, under the limits on what they share. The number is
    proved by counting, so no more exist. There may be fewer.""",
)

_MOST_SHORTAGES_NAMED = 4


@attrs.frozen(eq=False)
class FormBound:
    """No more than `most` forms exist. None where counting allows as many as can be asked for."""

    most: int | None
    proofs: Sequence[Proof] = ()  # that there are no forms when one more is asked for; the scarcest units come first

    @property
    def first_to_run_out(self) -> str | None:
        """As in "the items where DOK >= 3 (C6) run out first". None where the bound is not for lack of units."""
        scarce = list(dict.fromkeys(proof.scarce for proof in self.proofs if proof.scarce))
        if not scarce:
            return None
        named = scarce[:_MOST_SHORTAGES_NAMED]
        if len(scarce) > len(named):
            named.append(count(len(scarce) - len(named), "more kind"))
        words = f"{', '.join(named[:-1])} and {named[-1]}" if len(named) > 1 else named[0]
        return f"{words} run out first"

    def report(self, blueprint: Blueprint) -> Diagnostic:
        if self.most is None:
            bound = f"counting sets no limit on the number of forms, up to the {_limits.FORMS:,} that can be asked for"
            return blueprint.table.report(MOST_FORMS(bound=bound))
        first = self.proofs[0]
        clauses = [f"the bank can give at most {count(self.most, 'form')}", self.first_to_run_out]
        bound = f"{', and '.join(filter(None, clauses))}: {first.finding.message}"
        rows = distinct(row for proof in self.proofs[:_MOST_SHORTAGES_NAMED] for row in proof.rows)
        return blueprint.report(MOST_FORMS(bound=bound), first.at, first.field, rows)


def form_bound(blueprint: Blueprint, options: FormOptions) -> FormBound:
    """The bound for a blueprint with a bank and one kind of form. The number of forms in `options` is not read."""
    monotone = monotone_blueprint(blueprint)
    facts = FormFacts(monotone.for_kind(0))
    follow_chains(facts)

    def proofs_against(forms: int) -> Iterator[Proof]:
        return proofs_across_forms(monotone, Plan.of(monotone, attrs.evolve(options, forms=forms)), [facts])

    def is_refuted(forms: int) -> bool:
        return any(proofs_against(forms))

    # A proof takes longer the more forms it is about, so the search doubles before it halves.
    allowed = 0
    tried = 1
    while not is_refuted(tried):
        if tried == _limits.FORMS:
            return FormBound(None)
        allowed = tried
        tried = min(2 * tried, _limits.FORMS)
    most = allowed + bisect_left(range(allowed + 1, tried), True, key=is_refuted)
    return FormBound(most, list(proofs_against(most + 1)))


def monotone_blueprint(blueprint: Blueprint) -> Blueprint:
    """The blueprint without the LB of Use rows and the UB of Common rows, which more forms can make easier to meet.

    Any forms from a set that meets it meet it too. So a proof against some number of forms holds against more.
    """
    return blueprint.keeping(map(_without_what_more_forms_help, blueprint.constraints))


def _without_what_more_forms_help(row: Constraint) -> Constraint:
    if not any(isinstance(need, Use | Common) for need in row.requirements):
        return row
    return attrs.evolve(row, requirements=[_relaxed(need) for need in row.requirements])


def _relaxed(need: Requirement) -> Requirement:
    if isinstance(need, Use):
        return attrs.evolve(need, lower=-math.inf)
    if isinstance(need, Common):
        return attrs.evolve(need, upper=math.inf)
    return need
