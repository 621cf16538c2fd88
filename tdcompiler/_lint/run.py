"""Runs every check on a blueprint as a whole."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import attrs

from tdcompiler._blueprint.blueprint import Blueprint, Constraint
from tdcompiler._blueprint.plan import Plan
from tdcompiler._check.row_types import is_length_row
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.wording import listing
from tdcompiler._lint.advice.lengths import missing_lengths
from tdcompiler._lint.advice.never_binding import never_binding
from tdcompiler._lint.advice.never_selected import never_selected
from tdcompiler._lint.advice.ordering import broken_order, several_orders
from tdcompiler._lint.advice.repeats import repeated_rows
from tdcompiler._lint.proofs.chains.follow import Chains, follow_chains
from tdcompiler._lint.proofs.form_facts import FormFacts
from tdcompiler._lint.proofs.maximums import short_maximums
from tdcompiler._lint.proofs.minimums import excess_minimums
from tdcompiler._lint.proofs.proof import Proof, distinct_mistakes, with_one_against_the_number_of_forms
from tdcompiler._lint.proofs.sets import impossible_length
from tdcompiler._lint.proofs.shares import impossible_shares
from tdcompiler._lint.proofs.totals import unreachable_totals


class _KindResult(NamedTuple):
    """What was found about each form of one kind."""

    facts: FormFacts | None  # None without a bank
    remarks: Callable[[], list[Diagnostic]]  # they are worked out only if they are wanted
    proofs: list[Proof]


def lint_blueprint(
    blueprint: Blueprint, found: list[Diagnostic], *, plan: Plan, complete: bool, across_forms: bool = True
) -> list[Proof]:
    """Add warnings and notes to `found`, and give the proofs that there are no forms.

    A blueprint is not `complete` if rows were dropped for their errors. A proof about one form holds all the same.
    One across forms might not, since the row that was dropped may have let them share.
    """
    results = _lint_kinds(blueprint, plan)
    found += repeated_rows(blueprint)
    if complete:
        found += missing_lengths(blueprint)
    found += _merged_remarks(results, plan)

    kinds = [result.facts for result in results if result.facts]
    if kinds:
        found += never_binding(blueprint, kinds)
    if complete and _has_number_of_forms(blueprint, plan):
        from tdcompiler._lint.advice.unlimited import unlimited_items

        found += unlimited_items(blueprint, plan, kinds)
    if complete and kinds and blueprint.set_based and len(plan.kinds) > 1:
        from tdcompiler._lint.advice.repeated_stimuli import stimuli_counted_twice

        found += stimuli_counted_twice(blueprint, plan, kinds)
    return _proofs(blueprint, plan, results, across_forms=complete and across_forms)


def find_proofs(blueprint: Blueprint, plan: Plan, *, complete: bool) -> list[Proof]:
    """The proofs that `lint_blueprint` gives, without its work for warnings and notes."""
    return _proofs(blueprint, plan, _lint_kinds(blueprint, plan), across_forms=complete)


def _has_number_of_forms(blueprint: Blueprint, plan: Plan) -> bool:
    """Where nothing says how many forms the bank must give, sharing rows are waiting for the call to say so."""
    return blueprint.bank is not None and bool(blueprint.kinds or plan.options.forms)


def _proofs(blueprint: Blueprint, plan: Plan, results: Sequence[_KindResult], *, across_forms: bool) -> list[Proof]:
    proofs = _merged_proofs(results, plan)
    if across_forms and not proofs and _has_number_of_forms(blueprint, plan):
        from tdcompiler._lint.proofs.across.run import proofs_across_forms

        kinds = [result.facts for result in results if result.facts]
        proofs = with_one_against_the_number_of_forms(list(proofs_across_forms(blueprint, plan, kinds)))
    if not proofs:
        return []
    lengths = {row for row in blueprint.constraints if is_length_row(row)}
    return distinct_mistakes(proofs, general=lengths)


def _lint_kinds(blueprint: Blueprint, plan: Plan) -> list[_KindResult]:
    """Kinds that have the same rows are checked once."""
    by_rows: dict[tuple[Constraint, ...], _KindResult] = {}
    results = []
    for kind in range(len(plan.kinds)):
        view = blueprint.for_kind(kind)
        rows = tuple(view.constraints)
        if rows not in by_rows:
            by_rows[rows] = _with_bank(view) if view.bank else _without_bank(view)
        results.append(by_rows[rows])
    return results


def _without_bank(view: Blueprint) -> _KindResult:
    from tdcompiler._lint.advice.listed_ids import likely_conflicts
    from tdcompiler._lint.proofs.bankless import bankless_proofs

    return _KindResult(
        None, cache(lambda: [*several_orders(view), *likely_conflicts(view)]), list(bankless_proofs(view))
    )


def _with_bank(view: Blueprint) -> _KindResult:
    facts = FormFacts(view)
    chains = follow_chains(facts)
    proofs = [*_share_proofs(facts), *chains.proofs, *_counting_proofs(facts)]
    return _KindResult(facts, cache(lambda: _remarks(facts, chains, proofs)), proofs)


def _remarks(facts: FormFacts, chains: Chains, proofs: list[Proof]) -> list[Diagnostic]:
    view = facts.blueprint
    remarks = [*several_orders(view), *broken_order(facts)]
    blamed = {row for proof in chains.proofs for row in proof.rows}
    for finding, enemy_row, rows in chains.parted_friends:
        if not blamed.issuperset(rows):
            remarks.append(view.report(finding, enemy_row, among=rows))
    if not proofs:
        remarks += never_selected(facts)
    return remarks


def _share_proofs(facts: FormFacts) -> Iterator[Proof]:
    for noun in facts.nouns:
        yield from impossible_shares(facts.quotas[noun], facts.bank_size(noun))


def _counting_proofs(facts: FormFacts) -> Iterator[Proof]:
    for noun in facts.nouns:
        yield from excess_minimums(facts.quotas[noun], facts.bank_size(noun))
        yield from short_maximums(facts, noun)
        totals = [(row, need) for row, need in facts.blueprint.all_parts if need.noun == noun]
        yield from unreachable_totals(totals, [facts])
    if facts.blueprint.set_based:
        yield from impossible_length(facts)
    if facts.blueprint.position_parts:
        from tdcompiler._lint.proofs.positions import too_few_positions

        yield from too_few_positions(facts)


def _merged_remarks(results: Sequence[_KindResult], plan: Plan) -> Iterator[Diagnostic]:
    """Each remark once, with the kinds that it is about unless that is all of them."""
    kinds_with: dict[Diagnostic, set[int]] = {}
    for kind, result in enumerate(results):
        for remark in result.remarks():
            kinds_with.setdefault(remark, set()).add(kind)
    for remark, kinds in kinds_with.items():
        yield attrs.evolve(remark, message=_about(kinds, plan, remark.message))


def _merged_proofs(results: Sequence[_KindResult], plan: Plan) -> list[Proof]:
    """Each proof once, with the kinds that it is about unless that is all of them."""
    first_with: dict[object, Proof] = {}
    kinds_with: dict[Proof, set[int]] = {}
    for kind, result in enumerate(results):
        for proof in result.proofs:
            first = first_with.setdefault((proof.finding, *proof.rows), proof)
            kinds_with.setdefault(first, set()).add(kind)
    return [
        attrs.evolve(proof, finding=attrs.evolve(proof.finding, message=_about(kinds, plan, proof.finding.message)))
        for proof, kinds in kinds_with.items()
    ]


def _about(kinds: set[int], plan: Plan, message: str) -> str:
    if len(kinds) == len(plan.kinds):
        return message
    return f"for {listing([plan.kinds[kind].name for kind in sorted(kinds)])}, {message}"
