"""`tdcompiler substitutes`."""

import json
from argparse import Namespace
from collections.abc import Iterator

import attrs

from tdcompiler._api.substitutes import Opening, SubstituteSearch, search_substitutes
from tdcompiler._cli.forms_text import attribute_cells, indented_table
from tdcompiler._cli.inputs import sources_of
from tdcompiler._cli.show import exit_status, show
from tdcompiler._diagnostics import render
from tdcompiler._diagnostics.record import BlueprintError
from tdcompiler._diagnostics.wording import clip, count, number
from tdcompiler._forms.headline import objective_sentences
from tdcompiler._read.noun import Noun


def run(arguments: Namespace) -> int:
    try:
        search = search_substitutes(sources_of(arguments.constraints, arguments))
    except BlueprintError:
        if arguments.layout == "json":
            print("[]")
        raise
    result = search.result
    if arguments.layout == "json":
        print(json.dumps(list(map(attrs.asdict, result)), indent=2), flush=True)
    elif result:
        lines = [line for opening in search.openings if opening.candidates.best for line in _lines(search, opening)]
        lines += [f"As the forms stand: {sentence}" for sentence in objective_sentences(search.audited.audit)[:1]]
        print("\n".join(map(render.printable, lines)).rstrip(), flush=True)
    show(result.diagnostics, arguments)
    return exit_status(result.diagnostics, arguments)


def _lines(search: SubstituteSearch, opening: Opening) -> Iterator[str]:
    yield from [_heading(search, opening), ""]
    audit = search.audited.audit
    best = opening.candidates.best
    header, cells = attribute_cells(audit, [search.item, *(ranked.item for ranked in best)])
    figures = {}
    if audit.value is not None:
        figures["Objective"] = [ranked.objective for ranked in best]
    if any(ranked.form_objective not in (None, ranked.objective) for ranked in best):
        figures["This form"] = [ranked.form_objective for ranked in best]
    rows = [["", header[0], *figures, *header[1:]], ["out", cells[0][0], *[""] * len(figures), *cells[0][1:]]]
    for rank, (item_id, *attributes) in enumerate(cells[1:]):
        shown = [f"{values[rank]:.6g}" for values in figures.values()]
        rows.append([str(rank + 1), item_id, *shown, *attributes])
    yield from indented_table(rows)


def _heading(search: SubstituteSearch, opening: Opening) -> str:
    audit = search.audited.audit
    candidates = opening.candidates
    item_id = clip(audit.blueprint.units(Noun.ITEM).ids[search.item])
    heading = f"{count(candidates.number, 'item')} can take the place of {item_id}"
    if audit.ordered:
        heading += f" at position {number(opening.position)}"
    if audit.plan.forms > 1:
        heading = f"{audit.title_of(opening.form)}: {heading}"
    if len(candidates.best) < candidates.number:
        heading += f". These are the {'first' if audit.value is None else 'best'} {len(candidates.best)}"
    return f"{heading}."
