"""Forms that a caller gives: to be verified, or to be kept."""

import numbers
from collections.abc import Iterable, Iterator, Set
from typing import cast

from tdcompiler._api.arguments import Ids, TableLike
from tdcompiler._blueprint.objective import Goal
from tdcompiler._blueprint.plan import FormOptions
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, errors
from tdcompiler._forms.earlier import Earlier, earlier_forms
from tdcompiler._forms.read import read_forms
from tdcompiler._pipeline import Analysis, Sources, analyse
from tdcompiler._read.reader import Reader


def as_table(form: TableLike | Ids) -> TableLike:
    """IDs in a list, a set, an array or a column of a data frame become a table. All else is left to the reader."""
    is_column = len(getattr(form, "shape", ())) == 1
    if isinstance(form, Iterable) and (is_column or isinstance(form, list | tuple | Set | Iterator)):
        entries: list[object] = sorted(form, key=str) if isinstance(form, Set) else list(form)
        if all(isinstance(entry, str | numbers.Integral) for entry in entries):
            return [{"ID": entry} for entry in entries]
        return cast(TableLike, entries)
    return cast(TableLike, form)


def analyse_with_earlier(
    sources: Sources, goal: Goal | None, options: FormOptions, keep: TableLike | Ids | None
) -> tuple[Analysis, Earlier | None]:
    """The analysis, and the forms to keep. Where nothing states the number of forms, it is theirs.

    Their file is not among the analysis's inputs, so the new forms may be written over it. Raises BlueprintError.
    """
    analysis = analyse(sources, goal, options, needs_bank=True)
    if keep is None:
        return analysis, None
    blueprint = analysis.understood()
    found: list[Diagnostic] = []
    reader = Reader(sources.encoding, sources.columns)
    given = read_forms(reader, as_table(keep), blueprint, analysis.plan, found, is_old=True)
    if given is None:
        raise BlueprintError([*analysis.remarks, *found])
    if options.forms is None and not blueprint.kinds and len(given.forms) > 1:
        options = FormOptions.checked(len(given.forms), options.max_use, options.max_overlap)
        again = analyse(sources._replace(say=None), goal, options, needs_bank=True, loaded=analysis.loaded)
        analysis = again._replace(paths=analysis.paths, sources=sources)
    earlier = earlier_forms(analysis.understood(), analysis.plan, given, found)
    if errors(found):
        raise BlueprintError([*analysis.remarks, *found])
    return analysis._replace(remarks=[*analysis.remarks, *found]), earlier
