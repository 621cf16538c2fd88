"""The few figures that head the report."""

from collections.abc import Iterator

import attrs

from tdcompiler._diagnostics.wording import count, listing
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.commentary import Commentary
from tdcompiler._forms.digest import series_of
from tdcompiler._forms.headline import objective_figure
from tdcompiler._forms.missed_target import missed_target
from tdcompiler._read.noun import Noun


@attrs.frozen
class Tile:
    headline: str
    caption: str
    look: str = ""  # "bad" or "soft" for one that needs attention


def tiles(audit: Audit, commentary: Commentary) -> Iterator[Tile]:
    yield _forms(audit)
    yield _hard_rows(audit, commentary.nearest)
    if audit.has_soft_rows:
        yield _soft_rows(audit)
    used = {item for items in audit.forms.values() for item in items}
    yield Tile(count(len(used), "item"), f"used, of {len(audit.blueprint.units(Noun.ITEM))} in the bank")
    if figure := objective_figure(audit):
        yield Tile(figure.headline, figure.caption, "soft" if missed_target(audit, commentary.tolerance) else "")


def _forms(audit: Audit) -> Tile:
    lengths = sorted({len(items) for items in audit.forms.values()})
    caption = f"of {count(lengths[0], 'item')}"
    if len(lengths) > 1:
        caption = f"of {lengths[0]} to {lengths[-1]} items"
    kinds = [series for series in series_of(audit) if not series.is_path]
    if len(kinds) > 1:
        caption += ": " + listing([f"{len(kind.groups)} {kind.name}" for kind in kinds], 4)
    if audit.is_complete:
        return Tile(count(len(audit.forms), "form"), caption)
    return Tile(f"{len(audit.forms)} of {count(audit.plan.forms, 'form')}", caption, "bad")


def _hard_rows(audit: Audit, nearest: bool) -> Tile:
    hard = sum(row.price is None for row in audit.blueprint.constraints)
    broken = len(audit.broken_rows)
    if broken:
        return Tile(f"{count(broken, 'row')} {'missed' if nearest else 'broken'}", f"and {hard - broken} met", "bad")
    if any(sharing.breaches for sharing in audit.sharing):
        return Tile(f"{count(hard, 'row')} met", "but the forms share too much", "bad")
    return Tile(f"{count(hard, 'row')} met", "and none broken")


def _soft_rows(audit: Audit) -> Tile:
    soft = sum(row.price is not None for row in audit.blueprint.constraints)
    missed = len(audit.missed_soft_rows)
    if not missed:
        return Tile(f"{count(soft, 'soft row')} met", "and none missed")
    return Tile(f"{count(missed, 'soft row')} missed", f"of {soft}, for a penalty of {audit.penalty:.4g}", "soft")
