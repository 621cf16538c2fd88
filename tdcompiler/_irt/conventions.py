"""What the headers of calibration programs mean. Each program's convention is said as a user would, by `--column`."""

import re

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Mask
from tdcompiler._diagnostics.rule import Finding, Refusal
from tdcompiler._diagnostics.wording import agree, listing, number
from tdcompiler._irt.cells import BAD_PARAMETER, NOMINAL_ITEM, ParameterFault, read_numbers
from tdcompiler._irt.formulas import formula_name
from tdcompiler._irt_models import MODELS, IrtModel
from tdcompiler._read.irt_names import STEPS, Meaning, heading, role_heading, words_of
from tdcompiler._read.roles import NamedColumns
from tdcompiler._read.table import Table

_TAM_INTERCEPT = re.compile(r"axsi cat(\d+)")
_TAM_SLOPE = re.compile(r"b cat(\d+) dim(\d+)")
_MIRT_SCORE = re.compile(r"ak(\d+)")
_LOGIT_OF_GUESSING = re.compile(r"logit ?(of )?(g|guess|guessing)|(g|guess|guessing) logit")
_WINSTEPS_NAMES = re.compile(
    r"entry|st|status|count|score|tcount|tscore|modlse|realse|(in|out) ?(ms|msq|zst|zstd|df|chi)|displ(ace)?|ptma( e)?"
    r"|pma e|weight|obs ?ma(tch)?|exp ?ma(tch)?|rmsr|wmle|g|m|r|grouping|recode"
)
_WINSTEPS_FIT = re.compile(r"discr(i?m)?|lower|upper")
_WINSTEPS_MODELS = frozenset(["R", "S", "F", ""])
_LAST_PLACEHOLDER_STATUS = -2
_SCORE_ROUNDING = 0.005


@attrs.frozen
class Convention:
    """How one program's table is to be read."""

    program: str = ""
    columns: NamedColumns = attrs.Factory(dict)  # for each role, its column or formula
    own_columns: frozenset[int] = frozenset()  # these have no role but through `columns`, whatever their names
    model: IrtModel | None = None  # of the items with several steps
    applies_to: int | None = None  # if given, the faults hold only where the difficulty comes from this column
    faults: dict[int, ParameterFault] = attrs.Factory(dict)  # of the records whose numbers are no parameters
    if_stepless: dict[int, ParameterFault] = attrs.Factory(dict)  # of records that are faulty without steps

    def beside(self, named: NamedColumns) -> NamedColumns:
        """The program's statements, without those that the user's replace, and then the user's."""
        theirs = [wanted.meaning for role in named if (wanted := role_heading(role))]
        replaced = set(theirs)
        if not replaced.isdisjoint(STEPS):
            replaced |= set(STEPS)
        if not replaced.isdisjoint([Meaning.LOCATION, Meaning.INTERCEPT]):
            replaced |= {Meaning.LOCATION, Meaning.INTERCEPT, Meaning.THRESHOLD}
        meanings = {role: wanted.meaning for role in self.columns if (wanted := role_heading(role))}
        return {role: text for role, text in self.columns.items() if meanings[role] not in replaced} | dict(named)


def convention_of(table: Table, default: IrtModel | None) -> Convention:
    """The convention that a table's header shows, or an empty one. `default` is the call's model. Raises Refusal."""
    names = [" ".join(words_of(name)) for name in table.names]
    return (
        _winsteps(table, names, default)
        or _tam(table, names)
        or _mirt(table, names)
        or _catr(table, names)
        or _logit_guessing(table, names)
        or Convention()
    )


def _values(table: Table, at: int) -> Floats:
    return read_numbers(table, at).values


def _faults(marked: Mask, at: int, finding: Finding) -> dict[int, ParameterFault]:
    return dict.fromkeys(np.flatnonzero(marked).tolist(), ParameterFault(at, finding))


def _winsteps(table: Table, names: list[str], default: IrtModel | None) -> Convention | None:
    """MEASURE is a Rasch difficulty. The discrimination and the asymptotes beside it are statistics of fit."""
    own = {at for at, name in enumerate(names) if _WINSTEPS_NAMES.fullmatch(name)}
    place = {names[at]: at for at in own}
    has_signature = not place.keys().isdisjoint(["entry", "modlse", "realse"]) or {"count", "score"} <= place.keys()
    if "measure" not in names or not has_signature:
        return None
    models = {at for at, name in enumerate(names) if name == "model"}
    own |= {at for at in models if set(table.stream(at)) <= _WINSTEPS_MODELS}
    if models <= own and not (default and default.has_slope):
        own |= {at for at, name in enumerate(names) if _WINSTEPS_FIT.fullmatch(name)}
    own -= {at for at in own if names[at] == "g" and not read_numbers(table, at).is_whole}  # that is no group
    return Convention(
        "Winsteps",
        own_columns=frozenset(own),
        applies_to=names.index("measure"),
        faults=_deleted_items(table, place.get("st", place.get("status"))),
        if_stepless=_polytomous_items(table, place),
    )


def _deleted_items(table: Table, status_at: int | None) -> dict[int, ParameterFault]:
    if status_at is None:
        return {}
    status = _values(table, status_at)
    faults = {}
    for record in np.flatnonzero(status <= _LAST_PLACEHOLDER_STATUS).tolist():
        item = table.cell(record, table.index["ID"])
        problem = f"{item} has no parameters: with the status {number(status[record])}, Winsteps did not measure it"
        faults[record] = ParameterFault(status_at, BAD_PARAMETER(problem=problem, help="Exclude such items"))
    return faults


def _polytomous_items(table: Table, place: dict[str, int]) -> dict[int, ParameterFault]:
    """A SCORE above the COUNT shows several steps. The items of a group other than 0 share their rating scale."""
    if "score" not in place or "count" not in place:
        return {}
    shown = _values(table, place["score"]) > _values(table, place["count"])
    polytomous = shown.copy()
    group_at = place.get("g", place.get("grouping"))
    if group_at is not None:
        groups = np.array([cell.strip() for cell in table.stream(group_at)])
        polytomous |= np.isin(groups, list(set(groups[shown]) - {"0"}))
    ids = [table.cell(record, table.index["ID"]) for record in np.flatnonzero(shown).tolist()]
    problem = (
        f"this item is polytomous, and has no parameters without its steps: {listing(ids, 5)} "
        f"{agree(ids, 'has', 'have')} a SCORE above the COUNT"
    )
    advice = (
        "Exclude such items, or add the steps of Winsteps' SFILE as columns tau1, tau2 and so on, with --model PC; "
        "if all items share them, give them as in --model RSM --column tau1=-0.8 --column tau2=0.8"
    )
    return _faults(polytomous, place["score"], BAD_PARAMETER(problem=problem, help=advice))


def _tam(table: Table, names: list[str]) -> Convention | None:
    """Score k has the logit B_k theta - AXsi_k. That is partial credit if B_k is k times B_1."""
    intercepts = {int(found[1]): at for at, name in enumerate(names) if (found := _TAM_INTERCEPT.fullmatch(name))}
    loadings = {at: found for at, name in enumerate(names) if (found := _TAM_SLOPE.fullmatch(name))}
    slopes = {int(found[1]): at for at, found in loadings.items() if found[2] == "1"}
    if 1 not in intercepts or 1 not in slopes:
        return None
    slope = formula_name(table.names[slopes[1]])
    columns = {"a": table.names[slopes[1]]}
    faults: dict[int, ParameterFault] = {}
    for score, at in intercepts.items():
        step = formula_name(table.names[at])
        if score - 1 in intercepts:
            step = f"({step} - {formula_name(table.names[intercepts[score - 1]])})"
        columns[f"b{score}"] = f"{step} / {slope}"
        if score > 1 and score in slopes:
            own_slopes = _values(table, slopes[score])
            if (own_slopes == 0).any():  # the score is above the item's highest
                absent = f"{formula_name(table.names[slopes[score]])} == 0"
                columns[f"b{score}"] = f"ifelse({absent}, NA, {step} / {slope})"
            misses = np.abs(own_slopes - score * _values(table, slopes[1])) > (score + 1) * _SCORE_ROUNDING
            faults |= _faults(misses & (own_slopes != 0) & ~np.isnan(_values(table, at)), slopes[score], NOMINAL_ITEM)
    for at, found in loadings.items():
        if found[2] != "1":
            problem = f"this item has a slope on dimension {found[2]}, and a form has one ability"
            finding = BAD_PARAMETER(problem=problem, help="Exclude such items, or calibrate each dimension on its own")
            faults |= _faults(np.nan_to_num(_values(table, at)) != 0, at, finding)
    others = [at for at, name in enumerate(names) if name in ("xsi item", "n", "m", "est guess")]
    return Convention(
        "TAM", columns, frozenset([*intercepts.values(), *loadings, *others]), MODELS["GPC"], faults=faults
    )


def _mirt(table: Table, names: list[str]) -> Convention | None:
    """ak0, ak1 and so on score the categories. Only where they are 0, 1 and so on is an item of the GPC."""
    scores = {int(found[1]): at for at, name in enumerate(names) if (found := _MIRT_SCORE.fullmatch(name))}
    if 1 not in scores:
        return None
    faults: dict[int, ParameterFault] = {}
    for score, at in scores.items():
        faults |= _faults(np.abs(_values(table, at) - score) > _SCORE_ROUNDING, at, NOMINAL_ITEM)
    # Graded items have no scores, so only a table without blanks there settles the model.
    is_all_scored = not np.isnan(_values(table, scores[1])).any()
    model = MODELS["GPC"] if is_all_scored else None
    return Convention(own_columns=frozenset(scores.values()), model=model, faults=faults)


def _catr(table: Table, names: list[str]) -> Convention | None:
    """In catR's rating scale model, step k is lambdaj + delta k. Its nominal model has alpha1, c1, alpha2, c2."""
    if " alpha1 c1 alpha2 c2 " in f" {' '.join(names)} ":
        raise Refusal(NOMINAL_ITEM)
    if "lambdaj" not in names or "delta1" not in names:
        return None
    own = {"b": names.index("lambdaj"), "tau1": names.index("delta1")}
    columns = {role: table.names[at] for role, at in own.items()}
    return Convention("catR", columns, frozenset(own.values()), MODELS["RSM"])


def _logit_guessing(table: Table, names: list[str]) -> Convention | None:
    """IRTPRO and flexMIRT estimate the logit of the guessing parameter. Their c is the intercept."""
    logits = [at for at, name in enumerate(names) if _LOGIT_OF_GUESSING.fullmatch(name)]
    headings = {at: found.meaning for at, name in enumerate(table.names) if (found := heading(name))}
    others = [meaning for at, meaning in headings.items() if at not in logits]
    if len(logits) != 1 or Meaning.GUESSING in others or read_numbers(table, logits[0]).lies_within(0, 1):
        return None
    columns = {"c": f"1 / (1 + exp(-{formula_name(table.names[logits[0]])}))"}
    if others.count(Meaning.LETTER_C) == 1 and Meaning.LOCATION not in others:
        (at,) = [at for at, meaning in headings.items() if meaning is Meaning.LETTER_C]
        columns["intercept"] = table.names[at]
    return Convention(columns=columns, own_columns=frozenset(logits))
