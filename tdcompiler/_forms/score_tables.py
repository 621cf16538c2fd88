"""The forms' scores as tables: in words for the text output and the report, and in numbers for the workbook."""

from collections.abc import Iterator

import attrs

from tdcompiler._diagnostics.wording import number
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.commentary import Listing
from tdcompiler._forms.scores import CutScore, FormScores, ScoreConversion
from tdcompiler._spreadsheet import CellValue

NO_VALUE = "-"
_CUT_HEADER = ["Cut", "Expected score", "Raw cut", "Standard error", "Accuracy", "Consistency"]


def cut_listing(audit: Audit) -> Listing:
    """A row for each cut of each form, and of the reference form. The audit must have a scorer."""
    assert audit.scorer
    titled = [(audit.title_of(form), scores) for form, scores in audit.scores.items()]
    bank = audit.blueprint.bank
    if bank and bank.reference:
        titled.append(("Reference", audit.scorer.scores_of(bank.reference.items.tolist())))
    rows = []
    for title, scores in titled:
        of_form = [title, str(len(scores.scores) - 1) if scores.scores else NO_VALUE, fixed(scores.reliability, 3)]
        of_cuts = [_cut_cells(cut) for cut in scores.cuts] or [[NO_VALUE for _ in _CUT_HEADER if audit.scorer.cuts]]
        rows += [[*of_form, *cells] for cells in of_cuts]
    population = audit.scorer.population
    hint = f"For abilities that are normal, with mean {number(population.mean)} and SD {number(population.sd)}."
    if not all(scores.scores for _, scores in titled):
        hint += " A form has no figures if one of its scored items has no IRT parameters."
    header = ["Form", "Points", "Reliability", *(_CUT_HEADER if audit.scorer.cuts else [])]
    return Listing("Scores", header, rows, hint)


def _cut_cells(cut: CutScore) -> list[str]:
    return [
        number(cut.theta),
        fixed(cut.expected_score, 2),
        str(cut.raw),
        fixed(cut.sem, 3),
        f"{cut.accuracy:.1%}",
        f"{cut.consistency:.1%}",
    ]


def fixed(value: float | None, decimals: int) -> str:
    return NO_VALUE if value is None else f"{value:z.{decimals}f}"


def score_sheets(audit: Audit) -> dict[str, Iterator[list[CellValue]]]:
    """The rows of the workbook's sheets, by their names. The columns are named as the fields of JSON are."""
    if audit.scorer is None:
        return {}
    return {"Cuts": _cut_rows(audit), "Scores": _conversion_rows(audit)}


def _cut_rows(audit: Audit) -> Iterator[list[CellValue]]:
    assert audit.scorer
    names = _names(CutScore) if audit.scorer.cuts else []
    yield ["FORM", "RELIABILITY", *names]
    for form, scores in audit.scores.items():
        of_form = _cells((audit.label_of(form), scores.reliability))
        for of_cut in _of_cuts(scores):
            yield [*of_form, *of_cut]


def _of_cuts(scores: FormScores) -> list[list[CellValue]]:
    """A form without cuts still has its row."""
    return [_cells(attrs.astuple(cut)) for cut in scores.cuts] or [[]]


def _conversion_rows(audit: Audit) -> Iterator[list[CellValue]]:
    yield ["FORM", *_names(ScoreConversion)]
    for form, scores in audit.scores.items():
        for conversion in scores.scores:
            yield [audit.label_of(form), *_cells(attrs.astuple(conversion))]


def _names(record: type[CutScore | ScoreConversion]) -> list[str]:
    return [field.name.upper() for field in attrs.fields(record)]


def _cells(values: tuple[CellValue | None, ...]) -> list[CellValue]:
    return ["" if value is None else value for value in values]
