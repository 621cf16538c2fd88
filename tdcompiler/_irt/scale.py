"""The scaling constant D, from a column or from the call."""

import numpy as np

from tdcompiler._diagnostics.wording import listing, number
from tdcompiler._irt.cells import BAD_PARAMETER, DOUBTFUL_PARAMETER, ParameterFault
from tdcompiler._irt.estimates import Estimates
from tdcompiler._irt.headings import Candidate
from tdcompiler._irt.options import LARGEST_SCALE

UNSCALED = "D = 1"
_ROUNDING = 0.01  # 1.7 and 1.702 are one constant


def apply_scale(estimates: Estimates, column: Candidate | None, stated: float | None) -> str:
    """Multiply the slopes by the scaling constant, and say what it is."""
    default = stated or 1.0
    if column is None:
        estimates.values[:, 0] *= default
        return f"D = {number(default)}"
    _check_column(estimates, column, stated)
    scales = np.nan_to_num(column.numbers.values, nan=default)
    estimates.values[:, 0] *= scales
    constants = [number(scale) for scale in np.unique(scales[estimates.has_values]).tolist()]
    return f"D = {listing(constants or [number(default)], 3, 'or')} from {column.name}"


def _check_column(estimates: Estimates, column: Candidate, stated: float | None) -> None:
    own = column.numbers.values
    estimates.faults.update(column.numbers.faults)
    problem = f"a scaling constant must be above 0 and up to {LARGEST_SCALE}"
    estimates.note((own <= 0) | (own > LARGEST_SCALE), ParameterFault(column.at, BAD_PARAMETER(problem=problem)))
    if stated is not None:
        problem = f"this scaling constant is not the {number(stated)} that --scale gives"
        finding = BAD_PARAMETER(
            problem=problem, help="leave out --scale, or pass over this column with --column scale="
        )
        estimates.note(np.abs(own - stated) > _ROUNDING, ParameterFault(column.at, finding))
    elif (column.numbers.given != 1).any():
        problem = "this item has no scaling constant, so 1 was taken, though other items have another"
        finding = DOUBTFUL_PARAMETER(problem=problem, help="fill it in, or give the usual one with --scale")
        estimates.note(np.isnan(own) & estimates.has_values, ParameterFault(column.at, finding))
