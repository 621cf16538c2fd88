"""What a call says about the IRT parameters, besides where they are."""

import numbers

import attrs

from tdcompiler._diagnostics.record import UsageError
from tdcompiler._diagnostics.wording import quoted
from tdcompiler._irt_models import MODELS_IN_WORDS, IrtModel, model_named

LARGEST_SCALE = 10


@attrs.frozen
class IrtOptions:
    model: IrtModel | None = None  # of the items that name none
    scale: float | None = None  # the constant D, which multiplies every slope

    @classmethod
    def checked(cls, model: object, scale: object) -> "IrtOptions":
        """The options for a model's name and a scaling constant as a caller gave them. Raises UsageError."""
        named = None if model is None else model_named(str(model))
        if model is not None and named is None:
            raise UsageError(f"{quoted(str(model))} is not an IRT model: write {MODELS_IN_WORDS}")
        if scale is None:
            return cls(named)
        if isinstance(scale, bool) or not isinstance(scale, numbers.Real) or not 0 < float(scale) <= LARGEST_SCALE:
            raise UsageError(f"the scale must be a number above 0 and up to {LARGEST_SCALE}, such as 1.7")
        return cls(named, float(scale))
