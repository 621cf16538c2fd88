"""The variables that stand for one form in a model, or for several forms of one kind together."""

from functools import cached_property

import attrs
import numpy as np

from tdcompiler._arrays import Places
from tdcompiler._blueprint.plan import FormGroup


@attrs.frozen(eq=False, slots=False)
class AggregatedForms:
    """Forms of one kind with one variable for each candidate column: the number of these forms that hold it.

    For a single form with integer variables, that is exact. Several forms need only meet their rows on average, which
    makes the model a relaxation that is no larger than the model of one form.
    """

    forms: FormGroup
    candidates: Places  # the columns that they may hold, in ascending order
    is_integer: bool = True

    @property
    def is_exact(self) -> bool:
        return self.is_integer and len(self.forms) == 1


@attrs.frozen(eq=False, slots=False, kw_only=True)
class FormVariables(AggregatedForms):
    """Aggregated forms in a model. The variables of their candidates are consecutive."""

    first: int
    width: int  # the number of columns, candidates or not

    @property
    def variables(self) -> Places:
        """The variable of each candidate."""
        return np.arange(self.first, self.first + len(self.candidates))

    def variables_of(self, columns: Places) -> Places:
        """The variable of each of these columns, or -1 where it is no candidate."""
        if len(self.candidates) == self.width:
            return columns + self.first
        return self._variable_of[columns]

    @cached_property
    def _variable_of(self) -> Places:
        variable_of = np.full(self.width, -1)
        variable_of[self.candidates] = self.variables
        return variable_of
