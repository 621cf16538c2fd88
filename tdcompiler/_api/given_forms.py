"""Forms that a caller gives: to be verified, or to be kept."""

import attrs

from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, errors
from tdcompiler._forms.read import read_forms
from tdcompiler._pipeline import Analysis, analyse
from tdcompiler._read.reader import Reader
from tdcompiler._solve.keep.earlier import Earlier, earlier_forms


def with_earlier_forms(analysis: Analysis) -> tuple[Analysis, Earlier | None]:
    """The analysis, and the forms that `keep` names. Where nothing states the number of forms, it is theirs.

    Their file is not among the analysis's inputs, so the new forms may be written over it. Raises BlueprintError.
    """
    options = analysis.options
    if options.search.keep is None:
        return analysis, None
    blueprint = analysis.require_valid_blueprint()
    found: list[Diagnostic] = []
    reader = Reader(options.bank.encoding, options.bank.columns)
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
    return attrs.evolve(analysis, remarks=[*analysis.remarks, *found]), earlier
