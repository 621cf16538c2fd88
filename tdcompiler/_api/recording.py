"""Makes the record of a job from its analysis."""

from collections.abc import Iterator, Sequence

from tdcompiler import __version__
from tdcompiler._diagnostics.wording import listing
from tdcompiler._forms.record import JobInput, JobRecord
from tdcompiler._irt.scale import UNSCALED
from tdcompiler._options.declaration import Option
from tdcompiler._options.job import options_of
from tdcompiler._options.values import NO_FILE, Setting, TableSource
from tdcompiler._pipeline import Analysis
from tdcompiler._project.entry_text import entry_text
from tdcompiler._read.reader import TableRead

_AS_TESTDESIGN = "IRT parameters by position after MODEL, as TestDesign reads them"
_SOLVER_PACKAGES = {"HiGHS": ["highspy"], "CBC": ["mip", "cbcbox"], "Gurobi": ["mip", "gurobipy"]}


def record_of(analysis: Analysis, command: str, caveats: Sequence[str] = ()) -> JobRecord:
    """The job as it has run so far: a pool that only a report needs is in it once that has been read."""
    options = {option.name: _setting(option, analysis.options.value(option.name)) for option in options_of(command)}
    constraints = str(TableSource().as_setting(analysis.sources.constraints))
    if unsaved := [name for name, value in {"constraints": constraints, **options}.items() if _lacks_file(value)]:
        caveats = [*caveats, f"No file was given for {listing(unsaved)}. Name one in the place of {NO_FILE}."]
    return JobRecord(
        version=__version__,
        libraries=dict(_versions(["numpy", *_SOLVER_PACKAGES.get(str(options.get("solver")), ())])),
        command=command,
        inputs=list(map(_input, analysis.tables_read)),
        options=options,
        reading=_reading(analysis),
        settings=entry_text(constraints, options, analysis.folder),
        caveats=list(caveats),
    )


def _setting(option: Option, value: object) -> Setting | None:
    return None if value is None else option.value_type.as_setting(value)


def _input(table: TableRead) -> JobInput:
    import hashlib

    sha256 = None if table.data is None else hashlib.sha256(table.data).hexdigest()
    return JobInput(option=table.option, name=table.path, sheet=table.sheet, sha256=sha256)


def _lacks_file(value: object) -> bool:
    return value == NO_FILE or (isinstance(value, list) and NO_FILE in value)


def _reading(analysis: Analysis) -> list[str]:
    pool = analysis.loaded.pool
    has_parameters = pool is not None and pool.is_read and pool.is_readable
    reading = analysis.loaded.recognised(with_parameters=has_parameters)
    if pool is not None and has_parameters and not pool.recognised:
        reading += [_AS_TESTDESIGN, UNSCALED]
    if pool is not None and has_parameters:
        reading += [f"warning: {found.message}" for found in pool.warnings]
    return reading


def _versions(packages: Sequence[str]) -> Iterator[tuple[str, str]]:
    from importlib import metadata

    for package in packages:
        try:
            yield package, metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
