"""Gathers what the report shows, and fills in its template."""

from pathlib import Path, PurePath

import jinja2

from tdcompiler._diagnostics.wording import clip, count, number
from tdcompiler._files import StrPath, replacing
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.commentary import Commentary
from tdcompiler._forms.listings import all_listings
from tdcompiler._forms.missed_target import missed_target
from tdcompiler._forms.record import JobRecord, versions_in_words
from tdcompiler._irt.models import Pool
from tdcompiler._options.objective import Curve
from tdcompiler._report.coverage import row_tables, sharing_table
from tdcompiler._report.curves import charts
from tdcompiler._report.drawing import MOST_LINES, svg_of
from tdcompiler._report.figures import tiles
from tdcompiler._report.item_lists import FormListings
from tdcompiler._report.overlap import overlap_tables
from tdcompiler._report.strips import Strips
from tdcompiler._report.widths import wrapping

_LONGEST_TEXT = 500
_MOST_LINKS = 12  # to forms, at the top. More forms have an index


def write_report(
    path: StrPath, audit: Audit, pool: Pool | None, commentary: Commentary, record: JobRecord | None = None
) -> None:
    """Write the page. Without a pool it has no curves."""
    page = _template().render(
        name=PurePath(audit.blueprint.table.grid.path).name,
        tiles=tiles(audit, commentary),
        warning=missed_target(audit, commentary.tolerance),
        sentences=_sentences(audit, commentary),
        listings=all_listings(audit, commentary),
        has_pool=pool is not None,
        charts=charts(audit, pool) if pool else [],
        curves=list(Curve),
        reference=audit.blueprint.bank and audit.blueprint.bank.reference,
        most_lines=MOST_LINES,
        row_tables=list(row_tables(audit, commentary.nearest)),
        sharing=sharing_table(audit, commentary.nearest),
        overlaps=list(overlap_tables(audit)) if len(audit.forms) > 1 else [],
        has_index=len(audit.forms) > _MOST_LINKS,
        strips=Strips(audit),
        record=record,
        lists=FormListings(audit, commentary),
    )
    with replacing(path) as file:
        file.write(page.encode("utf-8", "replace"))


def _sentences(audit: Audit, commentary: Commentary) -> list[str]:
    """The tiles give the objective and the penalty, but not their sum, which a bound in the status is about."""
    said_by_tiles = ("Penalty:",) if audit.penalty else ("Penalty:", "Objective:")
    return [sentence for sentence in commentary.sentences if not sentence.startswith(said_by_tiles)]


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"counted": count, "number": number, "svg": svg_of, "clip": _clip, "wrapping": wrapping}
    environment.filters["versions"] = versions_in_words
    return environment.get_template("page.html")


def _clip(text: str) -> str:
    return clip(text, _LONGEST_TEXT)
