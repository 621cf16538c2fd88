"""The record of a job, which goes with its forms: in JSON, in the workbook and in the report."""

import json
import math
from collections.abc import Iterator

import attrs

from tdcompiler._diagnostics.wording import clip
from tdcompiler._options.values import Setting, real_text

_LONGEST_TEXT = 30_000  # that a cell of a workbook holds, with some room


@attrs.frozen(kw_only=True)
class JobInput:
    """A table that a job has read.

    Attributes:
        option: What it served as: "constraints", "items", "stimuli", "pool", "join", "reference", "keep" or "form".
        name: The path of its file, as it was given or found. A data frame has a label such as `<blueprint>`.
        sheet: In a workbook, its sheet. Else None.
        sha256: That of the whole file as it was read, in hexadecimal. None for a table that came from no file.

    Example:
        >>> record = tdcompiler.assemble("demo/math/constraints.csv", "demo/math/items.csv").record
        >>> [(table.option, table.name) for table in record.inputs]
        [('constraints', 'demo/math/constraints.csv'), ('items', 'demo/math/items.csv')]
    """

    option: str
    name: str
    sheet: str | None
    sha256: str | None


@attrs.frozen(kw_only=True)
class JobRecord:
    """What was run, on which files.

    Attributes:
        version: That of tdcompiler.
        libraries: The versions of the packages on whose arithmetic the forms depend, by their names.
        command: "assemble" or "verify".
        inputs: A `JobInput` for each table that was read.
        options: The value of every option of the command, by its Python name. None where it was not given and has
            no fixed default.
        reading: How columns and IRT parameters were read, as in "3PL from a, b, c" and "D = 1.7".
        settings: The entry of `tdcompiler.toml` that repeats the job.
        caveats: Why that entry may not give these very forms, as when the time limit ended the search.

    Example:
        >>> record = tdcompiler.assemble("demo/math/constraints.csv", "demo/math/items.csv", seed=7).record
        >>> record.options["seed"], record.settings.splitlines()[:2]
        (7, ['[[blueprint]]', 'constraints = "demo/math/constraints.csv"'])
    """

    version: str
    libraries: dict[str, str]
    command: str
    inputs: list[JobInput]
    options: dict[str, Setting | None]
    reading: list[str]
    settings: str
    caveats: list[str]


def record_fields(record: JobRecord) -> dict[str, object]:
    """The record for JSON, which has no infinity. There, a limit without end is null."""
    options = {name: None if value == math.inf else value for name, value in record.options.items()}
    return attrs.asdict(record) | {"options": options}


def versions_in_words(record: JobRecord) -> str:
    libraries = ", ".join(f"{name} {version}" for name, version in record.libraries.items())
    return f"tdcompiler {record.version} ({libraries})"


def setting_in_words(value: Setting | None) -> str:
    """A value for a reader. It is blank where there is none."""
    if isinstance(value, dict):
        return ", ".join(key if part is None else f"{key}: {setting_in_words(part)}" for key, part in value.items())
    if isinstance(value, list):
        return ", ".join(map(setting_in_words, value))
    if isinstance(value, float):
        return real_text(value)
    return json.dumps(value) if isinstance(value, bool) else str("" if value is None else value)


def record_sheet(record: JobRecord) -> Iterator[list[str]]:
    """A file's name may have bytes that are no text, which a workbook cannot hold."""
    for row in _rows(record):
        yield [cell.encode("utf-8", "replace").decode() for cell in row]


def _rows(record: JobRecord) -> Iterator[list[str]]:
    yield ["Part", "Name", "Value", "SHA-256"]
    yield ["version", "tdcompiler", record.version]
    yield from (["version", name, version] for name, version in record.libraries.items())
    yield ["command", "", record.command]
    for table in record.inputs:
        yield ["input", table.option, "#".join(filter(None, [table.name, table.sheet])), table.sha256 or ""]
    for name, value in record.options.items():
        yield ["option", name, clip(setting_in_words(value), _LONGEST_TEXT)]
    yield from (["reading", "", words] for words in record.reading)
    yield from (["caveat", "", words] for words in record.caveats)
