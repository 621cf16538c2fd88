"""Forms that a caller gives: to be reviewed, or to be kept."""

from pathlib import Path

import attrs

from tdcompiler._blueprint.plan import Plan
from tdcompiler._check.rates import with_rates_counted
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, errors
from tdcompiler._forms.audit import Audit, audit_forms
from tdcompiler._forms.labels import GivenForms, match_forms
from tdcompiler._forms.present import put_in_order
from tdcompiler._forms.read import read_forms
from tdcompiler._options.errors import OptionTypeError
from tdcompiler._options.forms import MOST
from tdcompiler._pipeline import Analysis, Sources, analyse
from tdcompiler._read.reader import Reader
from tdcompiler._solve.keep.earlier import Earlier, earlier_forms


@attrs.frozen(eq=False)
class AuditedForms:
    """The forms that the option `form` names, beside their blueprint."""

    analysis: Analysis
    given: GivenForms
    audit: Audit
    remarks: list[Diagnostic]  # about the input, and not about what the forms achieve
    inputs: list[Path]


def audit_given_forms(sources: Sources) -> AuditedForms:
    """Forms without positions are left without an order under position rows. Raises BlueprintError or OptionError."""
    options = sources.options
    if options.review.form is None:
        raise OptionTypeError("{0} is needed: name the file with the forms", "form")
    analysis = analyse(sources, needs_bank=True)
    blueprint = analysis.require_valid_blueprint()
    found = list(analysis.remarks)
    reader = Reader(options.bank.encoding, options.bank.columns, form_option="form")
    assert blueprint.bank
    has_position_rows = bool(blueprint.position_parts)
    given = read_forms(
        reader, options.review.form, blueprint.bank, analysis.plan.names, found, counts_positions=has_position_rows
    )
    if given is None:
        raise BlueprintError(found)
    plan = analysis.plan
    if options.forms.forms == MOST and not plan.kinds[0].name:
        plan = Plan.of(blueprint, attrs.evolve(plan.options, forms=max(len(given.forms), 1)))
    matched = match_forms(blueprint, plan, given, found)
    if matched.plan.forms != analysis.plan.forms:
        blueprint = with_rates_counted(blueprint, matched.plan.kinds, found)
    audit = audit_forms(
        blueprint, matched.plan, analysis.objective, matched.forms, names=matched.names, ordered=given.ordered
    )
    audit = attrs.evolve(audit, scorer=analysis.scorer, details=matched.details)
    if given.is_solution and (given.ordered or not has_position_rows):
        audit = put_in_order(audit)
    inputs = [Path(path).absolute() for path in [*analysis.paths, *reader.paths]]
    analysis = attrs.evolve(analysis, own_tables=[*analysis.own_tables, *reader.tables_read])
    return AuditedForms(analysis, given, audit, found, inputs)


def with_earlier_forms(analysis: Analysis) -> tuple[Analysis, Earlier | None]:
    """The analysis, and the forms that `keep` names. Where nothing states the number of forms, it is theirs.

    Their file is not among the analysis's inputs, so the new forms may be written over it. Raises BlueprintError.
    """
    options = analysis.options
    if options.search.keep is None:
        return analysis, None
    blueprint = analysis.require_valid_blueprint()
    found: list[Diagnostic] = []
    reader = Reader(options.bank.encoding, options.bank.columns, form_option="keep")
    assert blueprint.bank
    given = read_forms(reader, options.search.keep, blueprint.bank, analysis.plan.names, found, is_old=True)
    if given is None:
        raise BlueprintError([*analysis.remarks, *found])
    if options.forms.forms is None and not blueprint.kinds and len(given.forms) > 1:
        silent = attrs.evolve(analysis.sources.updated(forms=len(given.forms)), say=None)
        again = analyse(silent, needs_bank=True, loaded=analysis.loaded)
        analysis = attrs.evolve(again, paths=analysis.paths, sources=analysis.sources)
    earlier = earlier_forms(analysis.require_valid_blueprint(), analysis.plan, given, found)
    if errors(found):
        raise BlueprintError([*analysis.remarks, *found])
    own_tables = [*analysis.own_tables, *reader.tables_read]
    return attrs.evolve(analysis, remarks=[*analysis.remarks, *found], own_tables=own_tables), earlier
