"""Reads what the user has typed in the fields of the options."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest

import attrs

from tdcompiler._diagnostics.record import UsageError
from tdcompiler._diagnostics.wording import quoted
from tdcompiler._editors.page.messages import Json
from tdcompiler._editors.page.option_fields import (
    JOB_OPTIONS,
    FieldLayout,
    changes_reading,
    file_choices,
    layout_of,
    names_its_kinds,
    objective_options,
)
from tdcompiler._editors.page.saves import Save
from tdcompiler._options.declaration import Option
from tdcompiler._options.errors import OptionError
from tdcompiler._read.text import clean, may_be_thousands, to_number

# What word processors put in the place of a minus.
_DASHES = str.maketrans(dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{HYPHEN}\N{FIGURE DASH}", "-"))

BoxTexts = Sequence[Sequence[str]]


@attrs.frozen
class AssemblyRequest:
    """The fields that the user has changed. The other options are those of the command line and the settings."""

    fields: Mapping[str, BoxTexts] = attrs.field(factory=dict)  # the texts of each option's boxes
    objective: str | None = None  # the names of the chosen objective's options, with spaces between them
    decimal_mark: str = "."  # that of the browser's language

    @classmethod
    def from_json(cls, content: Json) -> "AssemblyRequest":
        """Raises UsageError."""
        fields = content.get("fields", {})
        objective = content.get("objective")
        if not isinstance(fields, dict) or not all(name in JOB_OPTIONS for name in fields):
            raise UsageError("there is no such option")
        if not all(map(_are_rows, fields.values())):
            raise UsageError("a field must hold rows of texts")
        known = {option.name for option in objective_options()}
        if objective is not None and not (isinstance(objective, str) and known.issuperset(objective.split())):
            raise UsageError("there is no such objective")
        return cls(fields, objective, "," if content.get("decimalMark") == "," else ".")

    def as_json(self) -> Json:
        return {"fields": self.fields, "objective": self.objective}

    def only_reading(self) -> "AssemblyRequest":
        """The part that says how to read the files."""
        fields = {name: rows for name, rows in self.fields.items() if changes_reading(JOB_OPTIONS[name])}
        return AssemblyRequest(fields, decimal_mark=self.decimal_mark)

    def values(self, save: Save) -> dict[str, object]:
        """The checked values, by the names of their options. None stands for the default. Raises OptionError."""
        values = {name: self._value(JOB_OPTIONS[name], rows, save) for name, rows in self.fields.items()}
        if names_its_kinds(save):
            values.pop("forms", None)  # its field has a note that says so
        if self.objective is not None or any(option.name in values for option in objective_options()):
            values |= self._objective_values(values, save)
        save.bank.sources.options.updated(values)  # refuses options that do not go together
        return values

    def _objective_values(self, values: Mapping[str, object], save: Save) -> dict[str, object]:
        """A value for each option of the objective. Those that are not chosen are None."""
        inherited = save.bank.sources.options
        names = [option.name for option in objective_options()]
        chosen = [name for name in names if name in values or inherited.value(name) is not None]
        if self.objective is not None:
            chosen = self.objective.split()
        stated: dict[str, object] = dict.fromkeys(names)
        for name in chosen:
            stated[name] = values.get(name, inherited.value(name))
            if stated[name] is None:
                raise OptionError("fill in {0}, or choose another objective", name)
        return stated

    def _value(self, option: Option, rows: BoxTexts, save: Save) -> object:
        layout = layout_of(option)
        texts = [self._row_text(option, layout, row, save) for row in rows if any(map(clean, row))]
        if not texts:
            return None
        if not option.value_type.is_repeatable:
            texts = [",".join(texts)]
        if layout.is_list or len(layout.titles) > 1:
            option = attrs.evolve(option, example="")  # it is written as on the command line
        return option.parse(texts)

    def _row_text(self, option: Option, layout: FieldLayout, row: Sequence[str], save: Save) -> str:
        """The boxes of a row, as the command line would have them."""
        if layout.kind == "file":
            path = file_choices(save).get(row[0])
            if path is None:
                raise OptionError(
                    "{0}: there is no table {name} beside the blueprint", option.name, name=quoted(row[0])
                )
            return path
        if layout.kind != "number":
            return row[0].strip()
        filled = [clean(text) or default for text, default in zip_longest(row, layout.defaults, fillvalue="")]
        numbers = [self._number_text(option, layout, text) for text in filled]
        return layout.separator.join(numbers).rstrip(layout.separator)

    def _number_text(self, option: Option, layout: FieldLayout, typed: str) -> str:
        """A number with a point and a plain minus. A lone box leaves other texts for the option to read or refuse."""
        text = clean(typed).translate(_DASHES)
        if may_be_thousands(text, "." if self.decimal_mark == "," else ","):
            template = "{0}: {text} could be two numbers. Write {whole} or {fraction}"
            whole = text.replace(",", "").replace(".", "")
            fraction = text.replace(",", self.decimal_mark).replace(".", self.decimal_mark)
            raise OptionError(template, option.name, text=text, whole=whole, fraction=fraction)
        if to_number(text, decimal_comma=True) is not None:
            return text.replace(",", ".")
        if text and (layout.is_list or len(layout.titles) > 1):
            raise OptionError("{0}: {text} is not a number", option.name, text=quoted(text))
        return text


def _are_rows(rows: object) -> bool:
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        return False
    return all(isinstance(text, str) for row in rows for text in row)
