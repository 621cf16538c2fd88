"""Runs every check on a blueprint as a whole."""

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.plan import FormOptions, Plan
from tdcompiler._check.row_types import counts_all
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._lint import advice, ordering
from tdcompiler._lint.proofs.chains import Chains
from tdcompiler._lint.proofs.forced import form_size
from tdcompiler._lint.proofs.maximums import short_maximums
from tdcompiler._lint.proofs.minimums import excess_minimums
from tdcompiler._lint.proofs.proof import Proof, distinct_mistakes
from tdcompiler._lint.proofs.totals import unreachable_totals


def lint_blueprint(
    blueprint: Blueprint, found: list[Diagnostic], *, plan: Plan | None = None, complete: bool
) -> list[Proof]:
    """Add warnings and notes to `found`, and give the proofs that there is no form.

    A blueprint is not `complete` if rows were dropped for their errors. A proof holds all the same.
    """
    kinds = range(len((plan or Plan.of(blueprint, FormOptions())).kinds))
    remarks: list[Diagnostic] = []
    proofs: list[Proof] = []
    for view in map(blueprint.for_kind, kinds):
        remarks += ordering.several_orders(view)
        remarks += advice.repeated_rows(view)
        if complete:
            remarks += advice.no_length(view)
        proofs += _with_bank(view, remarks) if view.bank else _without_bank(view, remarks)
    found += dict.fromkeys(remarks)
    return distinct_mistakes(proofs, {row for row in blueprint.constraints if proofs and counts_all(row.tree)})


def _without_bank(blueprint: Blueprint, found: list[Diagnostic]) -> list[Proof]:
    from tdcompiler._lint.proofs.bankless import bankless_proofs, likely_conflicts

    found += likely_conflicts(blueprint)
    return list(bankless_proofs(blueprint))


def _with_bank(blueprint: Blueprint, found: list[Diagnostic]) -> list[Proof]:
    chains = Chains(blueprint)
    chains.follow()
    forced = chains.forced
    proofs: list[Proof] = []
    sizes = {noun: form_size(blueprint, noun) for noun in ("item", "stimulus")[: 1 + blueprint.set_based]}
    for noun, size in sizes.items():
        proofs += excess_minimums(blueprint, noun)
        proofs += short_maximums(blueprint, forced, noun)
        proofs += unreachable_totals(blueprint, forced, noun, size)
    if blueprint.set_based:
        from tdcompiler._lint.proofs.sets import impossible_length

        proofs += impossible_length(blueprint, forced, sizes["item"], sizes["stimulus"])
    blamed = {row for proof in chains.proofs for row in proof.rows}
    found += (warning for rows, warning in chains.warnings if not blamed.issuperset(rows))
    found += ordering.broken_order(blueprint, forced)
    found += advice.never_binding(blueprint, sizes)
    if not proofs and not chains.proofs:
        found += advice.never_selected(blueprint, forced)
    return chains.proofs + proofs
