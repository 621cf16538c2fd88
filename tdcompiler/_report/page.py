"""Gathers what the report shows, and fills in its template."""

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath
from typing import NamedTuple

import jinja2

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.plan import anchor_items
from tdcompiler._diagnostics.wording import clip, count
from tdcompiler._files import StrPath, replacing
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.commentary import Commentary
from tdcompiler._irt.models import Pool
from tdcompiler._read.bank import Units
from tdcompiler._read.text import clean
from tdcompiler._report.coverage import coverage
from tdcompiler._report.curves import COLOURS, curves

_LONGEST_TEXT = 500


class Item(NamedTuple):
    position: int
    id: str
    cells: list[str]
    is_anchor: bool
    also_in: list[int]  # the numbers of the other forms that have it


class Section(NamedTuple):
    """The items of one stimulus, or discrete items that stand together."""

    stimulus: str | None
    attributes: list[tuple[str, str]]
    members: list[Item]


def write_report(path: StrPath, audit: Audit, pool: Pool | None, commentary: Commentary) -> None:
    forms = [list(form) for form in audit.forms.values()]
    blueprint, objective = audit.blueprint, audit.objective
    items, anchors = blueprint.units("item"), anchor_items(blueprint)
    limited = [{item for item in form if not anchors[item]} for form in forms]
    lines = list(coverage([list(audit.meter.measures((form,), blueprint.constraints)) for form in audit.forms]))
    page = _template().render(
        name=PurePath(blueprint.table.grid.path).name,
        result=audit,
        verdict=commentary.sentences,
        lengths=[len(form) for form in forms],
        bank_size=len(items),
        items_used=len(set().union(*forms)),
        rows_met=len(blueprint.constraints),
        objectives=[value or 0 for value in audit.form_objectives.values()] if objective else None,
        colours=COLOURS[: len(forms)] if len(forms) <= len(COLOURS) else None,
        lines=lines,
        curves=curves(pool, forms, objective.goal if objective else None) if pool else None,
        columns=[name for name, _ in _columns(items)],
        forms=[list(_sections(blueprint, form, n, limited)) for n, form in enumerate(forms)],
        overlap=[[len(a & b) for b in limited] for a in limited],
        anchors=int(anchors.sum()),
        limits=audit.plan.implied_in_words,
    )
    with replacing(path) as file:
        file.write(page.encode("utf-8", "replace"))


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"counted": count, "span": _span, "clip": lambda text: clip(text, _LONGEST_TEXT)}
    return environment.get_template("page.html")


def _span(values: Sequence[float], style: str = ".6g") -> str:
    """One number, or the range of several."""
    ends = [format(end + 0, style) for end in (min(values), max(values))] if values else []
    return " to ".join(dict.fromkeys(ends))


def _columns(units: Units) -> list[tuple[str, int]]:
    table = units.table
    if table is None:
        return []
    return [(table.names[at], at) for at, key in enumerate(table.keys) if key and key not in (units.key, "STID")]


def _attributes(units: Units, unit: int) -> list[tuple[str, str]]:
    return [(name, clean(units.table.cell(unit, at))) for name, at in _columns(units) if units.table]


def _sections(blueprint: Blueprint, form: list[int], number: int, limited: list[set[int]]) -> Iterator[Section]:
    bank = blueprint.bank
    assert bank
    for stimulus, run in itertools.groupby(enumerate(form, 1), lambda pair: int(bank.stimulus_of[pair[1]])):
        members = [
            Item(
                position,
                bank.items.ids[item],
                [text for _, text in _attributes(bank.items, item)],
                item not in limited[number],
                [n + 1 for n, other in enumerate(limited) if n != number and item in other],
            )
            for position, item in run
        ]
        if stimulus < 0:
            yield Section(None, [], members)
        else:
            stimuli = blueprint.units("stimulus")
            yield Section(stimuli.ids[stimulus], _attributes(stimuli, stimulus), members)
