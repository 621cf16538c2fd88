"""The types of the public functions' arguments, and the job that the arguments make."""

from collections.abc import Iterable, Mapping
from typing import Any

from tdcompiler._options.job import OPTIONS
from tdcompiler._pipeline import Sources
from tdcompiler._read.table_like import TableLike as TableLike

Ids = str | Iterable[str]
Abilities = Mapping[float, float] | Iterable[float]
Targets = Mapping[float, float | None] | Iterable[float]


def sources_of_call(arguments: Mapping[str, Any]) -> Sources:
    """The job of a public function, which passes its `locals()`. Raises OptionError."""
    options = {name: value for name, value in arguments.items() if name in OPTIONS}
    return Sources.of(arguments.get("constraints"), **options)
