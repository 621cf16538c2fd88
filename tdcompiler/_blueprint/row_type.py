"""The names of the TYPEs of row."""

from enum import StrEnum


class RowType(StrEnum):
    """Each equals the TYPE's usual spelling. `_check/row_types.py` says what it means."""

    NUMBER = "Number"
    SUM = "Sum"
    MEAN = "Mean"
    SHARE = "Share"
    SPREAD = "Spread"
    UNSCORED = "Unscored"
    INCLUDE = "Include"
    EXCLUDE = "Exclude"
    ENEMY = "Enemy"
    ALL_OR_NONE = "AllOrNone"
    ORDER = "Order"
    MAXIMIZE = "Maximize"
    MINIMIZE = "Minimize"
    USE = "Use"
    OVERLAP = "Overlap"
    COMMON = "Common"
    POSITION = "Position"
    SHIFT = "Shift"
    RUN = "Run"
    DISTANCE = "Distance"


OBJECTIVE_TYPES = (RowType.MAXIMIZE, RowType.MINIMIZE)
POSITION_TYPES = (RowType.POSITION, RowType.SHIFT, RowType.RUN, RowType.DISTANCE)
SHARING_TYPES = (RowType.USE, RowType.OVERLAP, RowType.COMMON)
