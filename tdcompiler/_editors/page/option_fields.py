"""Describes a field for each option of a job, from the option's own declaration."""

from pathlib import Path
from typing import Any

import attrs

from tdcompiler._blueprint.objective import Objective
from tdcompiler._diagnostics.wording import count
from tdcompiler._editors.file_changes import tables_in
from tdcompiler._editors.page.messages import Json, with_labels
from tdcompiler._editors.page.saves import Save
from tdcompiler._files import same_file
from tdcompiler._options.abilities import AbilityPoints
from tdcompiler._options.declaration import Option
from tdcompiler._options.job import RECORDS, options_of
from tdcompiler._options.values import Choice, real_text
from tdcompiler._read.reader import split_sheet

OBJECTIVE = "objective"
JOB_OPTIONS = {option.name: option for option in options_of("assemble")}


@attrs.frozen
class FieldLayout:
    """The boxes of a field. Each number has a box of its own, so that a comma in it can only be a decimal mark."""

    kind: str  # of its boxes: "text", "expression", "number", "choice", "file" or "flag"
    titles: tuple[str, ...]  # one for each box in a row
    is_list: bool = False  # whether it takes any number of rows
    separator: str = ","  # between the boxes of a row, in the option's text
    defaults: tuple[str, ...] = ()  # what each box of a row means if it is blank, and the others are not


def layout_of(option: Option) -> FieldLayout:
    value_type = option.value_type
    if isinstance(value_type, AbilityPoints):
        amount = "" if value_type.default_amount is None else real_text(value_type.default_amount)
        titles = "Ability", value_type.amount.capitalize()
        return FieldLayout("number", titles, is_list=True, separator=":", defaults=("", amount))
    match value_type.control:
        case "integer" | "number":
            return FieldLayout("number", (option.label,))
        case "abilities":
            return FieldLayout("number", ("Ability",), is_list=True)
        case "normal":
            return FieldLayout("number", ("Mean", "Standard deviation"), defaults=("0", "1"))
        case "flag":
            return FieldLayout("flag", (option.label,))
        case "choice":
            return FieldLayout("choice", (option.label,))
        case "file" | "files":
            return FieldLayout("file", (option.label,), is_list=value_type.is_repeatable)
        case "pairs":
            return FieldLayout("text", (option.metavar,), is_list=True)
    return FieldLayout("expression" if option.metavar == "EXPR" else "text", (option.label,))


def changes_reading(option: Option) -> bool:
    """Whether the option bears on how the files are read and checked, and so on every view of the page."""
    return "watch" in option.commands


def file_choices(save: Save) -> dict[str, str]:
    """The tables that a field can name, by their labels: those beside the blueprint, and those that the job has."""
    blueprint = Path(split_sheet(save.blueprint)[0])
    beside = [str(blueprint.with_name(name)) for name in sorted(tables_in(blueprint.parent))]
    in_job = [path for record in RECORDS for path in save.bank.sources.options.paths(record)]
    return {_file_label(path, save): path for path in [*beside, *in_job]}


def describe_options(save: Save) -> Json:
    """The fields in their groups, with the values that the command line, the settings and the folder give."""
    files = list(file_choices(save))
    groups = []
    for name, record in RECORDS.items():
        fields = [_field(option, save, files) for option in JOB_OPTIONS.values() if option.record == name]
        if fields:
            title = record.TITLE[0].upper() + record.TITLE[1:]
            about = "" if "--" in record.ABOUT else record.ABOUT  # some are about the command line
            groups.append({"name": name, "title": title, "about": about, "fields": fields})
    options = save.bank.sources.options
    stated = [option.name for option in objective_options() if options.value(option.name) is not None]
    return {"groups": groups, "objectives": _objectives(save), "objective": " ".join(stated)}


def objective_options() -> list[Option]:
    return [option for option in JOB_OPTIONS.values() if option.record == OBJECTIVE]


def names_its_kinds(save: Save) -> bool:
    """Whether the blueprint names kinds of form. Then it sets their number, and no option can."""
    return bool(save.analysis.plan.kinds[0].name)


def _objectives(save: Save) -> list[Json]:
    """The choices of objective. Each has the names of its options as its value."""
    analysis = save.analysis
    has_rows = analysis.blueprint is not None and Objective.of_rows(analysis.blueprint) is not None
    has_pool = analysis.loaded.pool is not None and analysis.loaded.pool.exists
    choices: list[Json] = [{"value": "", "label": "As the blueprint says" if has_rows else "Any form that fits"}]
    singles = [(option.label, [option]) for option in objective_options()]
    both_targets = "Both targets", [JOB_OPTIONS["target_info"], JOB_OPTIONS["target_score"]]
    for label, options in [*singles, both_targets]:
        note = "This replaces the blueprint's Maximize or Minimize rows." if has_rows else ""
        if isinstance(options[0].value_type, AbilityPoints) and not has_pool:
            note = "This needs the items' IRT parameters, which were not found."
        choices.append({"value": " ".join(option.name for option in options), "label": label, "note": note})
    return choices


def _field(option: Option, save: Save, files: list[str]) -> Json:
    layout = layout_of(option)
    choices = option.value_type.choices if isinstance(option.value_type, Choice) else []
    if layout.kind == "file":
        choices = ["", *files]
    return {
        "name": option.name,
        "label": option.label,
        "help": _help(option, layout),
        "note": _note_on_forms(save) if option.name == "forms" else "",
        "isList": layout.is_list,
        "changesReading": changes_reading(option),
        "boxes": [{"kind": layout.kind, "title": title, "choices": choices} for title in layout.titles],
        "placeholders": _placeholders(option, layout, save),
        "rows": _rows(option, layout, save),
    }


def _help(option: Option, layout: FieldLayout) -> str:
    """The option's help, without the command line's way of writing a list. Blank if the label says as much."""
    text = option.help
    if layout.is_list:
        text = text.partition(", as in ")[0].removesuffix("; may be repeated")
    if layout.defaults:
        text = text.partition(" (default: ")[0]  # the boxes show it
    return "" if text == f"the {option.label.lower()}" else with_labels(text)


def _rows(option: Option, layout: FieldLayout, save: Save) -> list[list[str]]:
    """The texts of the boxes, for the value that the option has without the page."""
    value: Any = save.bank.sources.options.value(option.name)
    if layout.kind == "file":
        texts = [_file_label(path, save) for path in option.value_type.paths(value)]
    else:
        texts = [] if value is None else option.value_type.texts(value)
    if layout.is_list and not option.value_type.is_repeatable:
        texts = [piece for text in texts for piece in text.split(",") if piece]
    width = len(layout.titles)
    rows = [text.split(layout.separator, width - 1) for text in texts or [""]]
    return [row + [""] * (width - len(row)) for row in rows]


def _placeholders(option: Option, layout: FieldLayout, save: Save) -> list[str]:
    """What each box means while it is blank."""
    if layout.defaults:
        return list(layout.defaults)
    if option.name == "forms" and save.analysis.blueprint:
        return [str(sum(kind.forms for kind in save.analysis.blueprint.kinds) or 1)]
    if layout.kind == "number" and option.default is not None:
        return option.value_type.texts(option.default)
    return []


def _note_on_forms(save: Save) -> str:
    """What to say when a number of forms is filled in, and the blueprint has its own."""
    kinds = save.analysis.blueprint.kinds if save.analysis.blueprint else ()
    if not kinds:
        return ""
    if names_its_kinds(save):
        wanted = ", ".join(f"{kind.forms} {kind.name}" for kind in kinds)
        return f"This number is not used: the blueprint asks for {wanted}."
    return f"This replaces the blueprint's {count(kinds[0].forms, 'form')}."


def _file_label(path: str, save: Save) -> str:
    """A table's name, if it lies beside the blueprint, or else its path."""
    file, sheet = split_sheet(path)
    folder = Path(split_sheet(save.blueprint)[0]).parent
    if not same_file(Path(file).parent, folder):
        return path
    return Path(file).name if sheet is None else f"{Path(file).name}#{sheet}"
