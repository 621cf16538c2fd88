"""The item response models, each declared once: its spellings, its parameters and its category probabilities."""

import math
import re
from collections.abc import Callable, Iterable
from functools import lru_cache

import attrs
import numpy as np
from numpy.typing import NDArray

from tdcompiler._arrays import Floats
from tdcompiler._diagnostics.wording import listing

ModelNames = NDArray[np.str_]  # for each item the name of its model, or ""
Theta = float | Floats  # one ability for all items, or a column with one for each


@attrs.frozen(eq=False)
class Response:
    """How some items behave at one ability. Each array has a row for each item."""

    probabilities: Floats  # a column for each score, from 0
    information: Floats
    expected_score: Floats


@attrs.frozen
class IrtModel:
    """A model. An item's parameters are its slope, and then either b and the `asymptotes`, or its steps."""

    name: str
    spellings: str  # a pattern for the name in small letters, without spaces, punctuation and authors
    response: Callable[[Theta, Floats, Floats], Response]  # from the ability, the slopes and the other parameters
    number: int | None = None  # in TestDesign's pools
    has_slope: bool = True  # if not, the items share one, which is 1 unless it is given
    asymptotes: tuple[str, ...] = ()
    is_polytomous: bool = False
    is_cumulative: bool = False  # whether the steps are thresholds for reaching a score, which must ascend
    shares_distances: bool = False  # whether the items' steps lie at the same distances from their locations

    def __str__(self) -> str:
        return self.name

    @property
    def an_item(self) -> str:
        """As in "a 2PL item" and "an RSM item"."""
        return f"{'an' if self.name[0] in 'AEFHILMNORSX' else 'a'} {self.name} item"

    @property
    def fewest_parameters(self) -> int:
        return self.has_slope + 1 + len(self.asymptotes)

    @property
    def most_parameters(self) -> float:
        return math.inf if self.is_polytomous else self.fewest_parameters

    @property
    def parameters_in_words(self) -> str:
        """As in "a, b and c"."""
        if self.is_polytomous:
            steps = "its thresholds" if self.is_cumulative else "its steps"
            return f"a and then {steps}" if self.has_slope else steps
        return listing(["a", "b", *self.asymptotes]) if self.has_slope else "only b"


def _logistic(z: Floats) -> Floats:
    return np.exp(-np.logaddexp(0, -z))


def _with_asymptotes(theta: Theta, slopes: Floats, others: Floats) -> Response:
    """P(right) = c + (u - c) logistic(a (theta - b)), where u is 1 unless it is given."""
    a = slopes[:, 0]
    c = others[:, 1]
    u = others[:, 2] if others.shape[1] > 2 else 1
    logits = a * (theta - others[:, :1])[:, 0]
    knows = _logistic(logits)
    fails = _logistic(-logits)
    right = c + (u - c) * knows
    wrong = (1 - u) + (u - c) * fails
    # The information is P'^2 / (right * wrong), in factors that keep their precision at extreme abilities.
    per_right = np.divide(knows, right, out=np.ones_like(right), where=right > 0)
    per_wrong = np.divide((u - c) * fails, wrong, out=np.ones_like(wrong), where=wrong > 0)
    information = a**2 * (u - c) * fails * knows * per_right * per_wrong
    return Response(np.column_stack([wrong, right]), information, right)


def _adjacent_categories(theta: Theta, slopes: Floats, steps: Floats) -> Response:
    """log P(k) / P(k - 1) = a (theta - step k). The information is the variance of the score, times a squared."""
    logits = np.hstack([np.zeros_like(slopes), np.cumsum(slopes * (theta - steps), axis=1)])
    probabilities = np.exp(logits - logits.max(axis=1, keepdims=True))
    probabilities /= probabilities.sum(axis=1, keepdims=True)
    scores = np.arange(logits.shape[1])
    mean = (probabilities * scores).sum(axis=1)
    variance = (probabilities * (scores - mean[:, None]) ** 2).sum(axis=1)
    return Response(probabilities, slopes[:, 0] ** 2 * variance, mean)


def _cumulative(theta: Theta, slopes: Floats, thresholds: Floats) -> Response:
    """P(k or more) = logistic(a (theta - threshold k)). With one threshold, this is a right-or-wrong item."""
    zeros = np.zeros_like(slopes)
    ones = np.ones_like(slopes)
    logits = slopes * (theta - thresholds)
    reach = np.hstack([ones, _logistic(logits), zeros])
    miss = np.hstack([zeros, _logistic(-logits), ones])
    # With P and Q for reaching and missing, P - P' = P Q' - P' Q, which keeps its precision where both are near 1.
    probabilities = np.abs(reach[:, :-1] * miss[:, 1:] - reach[:, 1:] * miss[:, :-1])
    terms = probabilities * (miss[:, :-1] - reach[:, 1:]) ** 2
    return Response(probabilities, slopes[:, 0] ** 2 * terms.sum(axis=1), reach[:, 1:].sum(axis=1))


MODELS = {
    model.name: model
    for model in (
        IrtModel("1PL", r"m?1plm?|rasch(dichotomous)?|rm|(1|one)parameter", _cumulative, 1, has_slope=False),
        IrtModel("2PL", r"m?2plm?|(2|two)parameter", _cumulative, 2),
        IrtModel("3PL", r"m?3pl[mn]?|drm|(3|three)parameter", _with_asymptotes, 3, asymptotes=("c",)),
        IrtModel("4PL", r"m?4plm?|(4|four)parameter", _with_asymptotes, asymptotes=("c", "u")),
        IrtModel(
            "PC",
            r"(rasch|1p)?(pc[ml]?|partialcredit)",
            _adjacent_categories,
            4,
            has_slope=False,
            is_polytomous=True,
        ),
        IrtModel(
            "RSM",
            r"(rasch)?(rsm|ratingscale)",
            _adjacent_categories,
            has_slope=False,
            is_polytomous=True,
            shares_distances=True,
        ),
        IrtModel(
            "GPC", r"gpcm?2?|gpcredit|gen(erali[sz]ed)?partialcredit", _adjacent_categories, 5, is_polytomous=True
        ),
        IrtModel(
            "GR",
            r"s?grm?|(samejimas?)?graded(response)?|samejima",
            _cumulative,
            6,
            is_polytomous=True,
            is_cumulative=True,
        ),
    )
}
MODELS_IN_WORDS = listing(list(MODELS), len(MODELS), last="or")
DICHOTOMOUS = [name for name, model in MODELS.items() if not model.is_polytomous]
POLYTOMOUS = [name for name, model in MODELS.items() if model.is_polytomous]
CUMULATIVE = [name for name, model in MODELS.items() if model.is_cumulative]
PARTIAL_CREDIT = [name for name in POLYTOMOUS if name not in CUMULATIVE]
RATING_SCALE = [name for name, model in MODELS.items() if model.shares_distances]
WITHOUT_SLOPE = [name for name, model in MODELS.items() if not model.has_slope]

_BESIDE_MODEL = re.compile(r"irt|model|logistic|(muraki|birnbaum|andrich)s?|masters")
_OTHER_MODELS = re.compile(r"(?i)\dp[lnp]|ogive|probit|logistic|rasch|\birt|graded|credit")
_NOMINAL = re.compile(r"(?i)nominal|\bnrm\b")
_NUMBERED = {str(model.number): model for model in MODELS.values() if model.number}


@lru_cache(maxsize=256)
def model_named(cell: str) -> IrtModel | None:
    """The model that a cell spells out, as in 2PLM or `graded response`, or twice, as in `Rasch (1PL)`."""
    letters = _BESIDE_MODEL.sub("", re.sub(r"[\W_]", "", cell[:60].lower()))
    fitting = (model for model in MODELS.values() if re.fullmatch(f"({model.spellings}){{1,2}}", letters))
    return next(fitting, None)


def model_numbered(cell: str) -> IrtModel | None:
    """The model that a cell gives by TestDesign's number."""
    return _NUMBERED.get(cell.strip().removesuffix(".0"))


def is_nominal(cell: str) -> bool:
    """Whether a cell names the nominal model, whose categories have no scores."""
    return bool(_NOMINAL.search(cell[:60]))


def resembles_model(cell: str) -> bool:
    """Whether a cell names some IRT model, declared here or not."""
    return bool(model_named(cell) or is_nominal(cell) or _OTHER_MODELS.search(cell[:60]))


def with_default(models: ModelNames, default: IrtModel | None) -> ModelNames:
    """The same models, with `default` for the items that name none."""
    return np.where(models == "", model_names([default]), models)


def model_names(models: Iterable[IrtModel | None]) -> ModelNames:
    """The models' names, in an array whose cells are wide enough for any other model's."""
    return np.array([model.name if model else "" for model in models], f"U{max(map(len, MODELS))}")
