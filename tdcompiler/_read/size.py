"""Refusing input that is past a limit."""

from tdcompiler import _limits
from tdcompiler._diagnostics.rule import Refusal, error

TOO_LARGE = error(
    "too-large",
    "{what} is past the limit of {limit}",
    doc="""The input is past one of the limits on files, rows, nesting or lists. They are set well above
    real use, so look for a slip such as `1:99999999999`.""",
)


def check_size(what: str, rows: int, columns: int) -> None:
    if rows > _limits.ROWS:
        raise Refusal(TOO_LARGE(what=what, limit=f"{_limits.ROWS:,} rows"))
    if rows * columns > _limits.CELLS:
        raise Refusal(TOO_LARGE(what=what, limit=f"{_limits.CELLS:,} cells"))
