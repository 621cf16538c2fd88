"""Lints a checked blueprint for the forms that the call asks for, and finds remedies for its errors."""

from typing import TYPE_CHECKING

import attrs

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.plan import Plan
from tdcompiler._diagnostics.record import Diagnostic, errors
from tdcompiler._lint.proofs.proof import Proof
from tdcompiler._lint.run import lint_blueprint
from tdcompiler._options.errors import OptionError
from tdcompiler._options.forms import MOST, FormOptions
from tdcompiler._pipeline.loaded_bank import LoadedBank
from tdcompiler._pipeline.sources import Sources
from tdcompiler._read.table import Table

if TYPE_CHECKING:
    from tdcompiler._lint.most_forms import FormBound

# Where counting sets no limit, this many forms show what is wrong with the limits on sharing.
_FORMS_WITHOUT_A_BOUND = 2


@attrs.frozen(eq=False)
class Linted:
    """The forms that a blueprint was linted for, and the proofs that there are none."""

    plan: Plan = attrs.field(factory=Plan)
    proofs: list[Proof] = attrs.field(factory=list)
    form_bound: "FormBound | None" = None


def lint_checked(blueprint: Blueprint, loaded: LoadedBank, sources: Sources, found: list[Diagnostic]) -> Linted:
    """`found` has the faults of the rows. Warnings and notes are added to it, and its errors get their remedies."""
    plan = _plan(blueprint, sources, found)
    complete = not errors(found)
    if sources.options.forms.forms == MOST and blueprint.bank and complete:
        linted = _lint_for_most_forms(blueprint, plan, found)
    else:
        linted = Linted(plan, lint_blueprint(blueprint, found, plan=plan, complete=complete))
    if complete and not linted.proofs:
        return linted
    from tdcompiler._lint.remedies import RemedyFinder

    def check(table: Table, faults: list[Diagnostic]) -> Blueprint | None:
        checked, _ = loaded.check(table, sources, faults)
        return checked

    finder = RemedyFinder(blueprint, linted.plan, found, linted.proofs, check)
    found[:] = map(finder.for_fault, found)
    return attrs.evolve(linted, proofs=[finder.for_proof(proof) for proof in linted.proofs])


def _plan(blueprint: Blueprint, sources: Sources, found: list[Diagnostic]) -> Plan:
    try:
        return Plan.of(blueprint, sources.options.forms)
    except OptionError as failure:
        found.append(sources.discovery.blame_setting(failure))
        return Plan.of(blueprint, FormOptions())


def _lint_for_most_forms(blueprint: Blueprint, plan: Plan, found: list[Diagnostic]) -> Linted:
    """The plan gets as many forms as counting allows. The proofs are only those against any number of forms."""
    from tdcompiler._lint.most_forms import form_bound

    bound = form_bound(blueprint, plan.options)
    forms = _FORMS_WITHOUT_A_BOUND if bound.most is None else max(bound.most, 1)
    plan = Plan.of(blueprint, attrs.evolve(plan.options, forms=forms))
    proofs = lint_blueprint(blueprint, found, plan=plan, complete=True, across_forms=bound.most == 0)
    return Linted(plan, proofs, None if proofs else bound)
