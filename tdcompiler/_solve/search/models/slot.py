"""The place of one form, or of a pool of alike forms, in a model."""

from typing import NamedTuple

from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._solve.search.sparse import Places


class Slot(NamedTuple):
    forms: FormGroup  # all of one kind
    columns: Places  # the candidates, in ascending order, with the stimulus of every piece
    is_whole: bool = True  # False allows fractions of columns


class Placed(NamedTuple):
    """A slot with its variables."""

    forms: FormGroup
    columns: Places
    is_whole: bool
    variables: Places  # one for each of `columns`
    variable_of: Places  # for every column of the problem; -1 where it is no candidate

    @property
    def is_one_form(self) -> bool:
        return self.is_whole and len(self.forms) == 1
