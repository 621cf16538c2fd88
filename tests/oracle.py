"""Random small blueprints, and the forms that they allow, found by trying every selection against the rows.

Nothing here imports the package. Arithmetic is exact. Conditions are read through Python's own parser, which covers
the part of the language that `random_case` writes.
"""

import ast
import functools
import itertools
import math
import operator
import random
import re
from fractions import Fraction
from typing import NamedTuple


class Case(NamedTuple):
    constraints: list[dict]
    items: list[dict]
    stimuli: list[dict] | None


SPELLINGS = {
    "Number": ["Number", "Count"],
    "Sum": ["Sum"],
    "Mean": ["Mean", "Average"],
    "Include": ["Include"],
    "Exclude": ["Exclude", "Not", "Not Include"],
    "Enemy": ["Enemy", "XOR", "Mutually Exclusive", "MutuallyExclusive"],
    "AllOrNone": ["AllOrNone", "All or None", "IIF"],
    "Order": ["Order"],
}
SET_WORDS = ["Stimulus", "Passage", "Set", "Testlet"]
_TYPE_OF = {spelling.upper(): name for name, spellings in SPELLINGS.items() for spelling in spellings}
_PER_STIMULUS = {f"PER {word.upper()}" for word in SET_WORDS}
_TEXT_COLUMNS = {"ID", "STID", "AREA", "FOES"}
_OPERATORS = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
}


def allowed_forms(case, only=None):
    """Every set of item IDs, the empty one too, that obeys the rows that are on and, if it is given, in `only`.

    The stimulus table's LB and UB apply if there is a stimulus row, even one left out, and no Per Stimulus row is kept.
    """
    rows = [row for row in active_rows(case) if only is None or row["CONSTRAINT_ID"] in only]
    tests = [_test(case, row) for row in rows]
    if any(map(_about_stimuli, case.constraints)) and not any(map(_per_stimulus, rows)):
        tests += [_size_test(case, unit["STID"], *_bounds(unit)) for unit in case.stimuli or () if "LB" in unit]
    return {form for form in all_forms(case) if all(test(form) for test in tests)}


def all_forms(case):
    ids = [item["ID"] for item in case.items]
    return [frozenset(form) for size in range(len(ids) + 1) for form in itertools.combinations(ids, size)]


def active_rows(case):
    return [row for row in case.constraints if row["ONOFF"].upper() != "OFF"]


def has_idle_include(case):
    """Whether an Include matches nothing. Every form obeys such a row, and yet it is an error."""
    includes = [row for row in active_rows(case) if _TYPE_OF[row["TYPE"].upper()] == "Include"]
    return any(not _matches(_units(case, row), row["CONDITION"]) for row in includes)


def _about_stimuli(row):
    return row["WHAT"].upper() != "ITEM"


def _per_stimulus(row):
    return row["CONDITION"].upper() in _PER_STIMULUS


def _bounds(row):
    pairs = (row["LB"], -math.inf), (row["UB"], math.inf)
    return [blank if text in ("", "NA") else float(text) if "Inf" in text else Fraction(text) for text, blank in pairs]


def _items_of(case, stimulus):
    return frozenset(item["ID"] for item in case.items if item["STID"] == stimulus)


class _Unit(NamedTuple):
    name: str
    items: frozenset[str]  # it is selected when one of these is
    values: dict


def _units(case, row):
    if not _about_stimuli(row):
        return [_Unit(i["ID"], frozenset([i["ID"]]), _typed(i) | {"INDEX": n}) for n, i in enumerate(case.items, 1)]
    named = dict.fromkeys(item["STID"] for item in case.items if item["STID"] not in ("", "NA", "N/A"))
    table = case.stimuli or [{"STID": name} for name in named]
    return [_Unit(s["STID"], _items_of(case, s["STID"]), _typed(s) | {"STINDEX": n}) for n, s in enumerate(table, 1)]


def _typed(record):
    def value(column, text):
        if column in _TEXT_COLUMNS:
            return None if text == "NA" else text
        return None if text in ("", "NA") else text == "TRUE" if text in ("TRUE", "FALSE") else Fraction(text)

    return {column: value(column, text) for column, text in record.items()}


def _size_test(case, stimulus, lower, upper):
    items = _items_of(case, stimulus)
    return lambda form: not form & items or lower <= len(form & items) <= upper


def _test(case, row):
    """The row, as a function from a form to whether it obeys."""
    kind, text, units = _TYPE_OF[row["TYPE"].upper()], row["CONDITION"], _units(case, row)
    lower, upper = _bounds(row)
    if kind == "Order":
        return lambda form: True
    if _per_stimulus(row):
        tests = [_size_test(case, unit.name, lower, upper) for unit in _units(case, {"WHAT": "Stimulus"})]
        return lambda form: all(test(form) for test in tests)
    if kind in ("Sum", "Mean"):
        value, condition = re.fullmatch(r"([^,\[]+)(?:[,\[](.*?)\]?)?", text).groups()
        amounts = [(unit.items, _evaluate(_parse(value), unit.values)) for unit in _matches(units, condition or "TRUE")]

        def holds(form):
            total = sum(amount for items, amount in amounts if form & items)
            if kind == "Sum":
                return lower <= total <= upper
            selected = sum(1 for unit in units if form & unit.items)
            return not selected or lower <= Fraction(total) / selected <= upper

        return holds
    accepts = {
        "Number": lambda taken, size: lower <= taken <= upper,
        "Include": lambda taken, size: taken == size,
        "Exclude": lambda taken, size: taken == 0,
        "Enemy": lambda taken, size: taken <= 1,
        "AllOrNone": lambda taken, size: taken in (0, size),
    }[kind]
    groups = _groups(kind, text, units)
    return lambda form: all(accepts(sum(1 for unit in group if form & unit.items), len(group)) for group in groups)


def _groups(kind, text, units):
    if text.upper() in ("", "NA", "TEST", "PER TEST"):
        return [units]
    if listed := re.fullmatch(r"listed_in\((\w+)\)", text):
        foes = {unit.name: re.split("[,; ]+", unit.values[listed[1]] or "") for unit in units}
        return [(a, b) for a, b in itertools.permutations(units, 2) if b.name in foes[a.name]]
    if text in units[0].values and (kind == "Number" or text != "FLAG"):
        values = {unit.values[text] for unit in units} - {None, ""}
        return [[unit for unit in units if unit.values[text] == value] for value in values]
    return [_matches(units, text)]


def _matches(units, condition):
    return [unit for unit in units if _evaluate(_parse(condition), unit.values) is True]


@functools.cache
def _parse(text):
    for ours, pythons in {"%in%": "in", "&": "and", "|": "or", "is.na": "is_na", "TRUE": "True"}.items():
        text = text.replace(ours, pythons)
    return ast.parse(re.sub("!(?!=)", "not ", text).strip(), mode="eval").body


def _evaluate(node, values):
    """R's three-valued logic, with None for NA."""

    def of(*nodes):
        return [_evaluate(child, values) for child in nodes]

    match node:
        case ast.Constant(value):
            return Fraction(str(value)) if isinstance(value, float) else value
        case ast.Name(name):
            return values[name]
        case ast.Call(ast.Name("c"), arguments):
            return of(*arguments)
        case ast.Call(ast.Name("is_na"), arguments):
            return of(*arguments)[0] in (None, "")
        case ast.UnaryOp(op, operand):
            [value] = of(operand)
            return None if value is None else not value if isinstance(op, ast.Not) else -value
        case ast.BoolOp(op, operands):
            decisive, results = isinstance(op, ast.Or), of(*operands)
            return decisive if decisive in results else None if None in results else not decisive
        case ast.Compare(left, [ast.In()], [right]):
            return operator.contains(*of(right, left))
        case ast.Compare(left, [op], [right]) | ast.BinOp(left, op, right):
            return None if None in (pair := of(left, right)) else _OPERATORS[type(op)](*pair)
    raise ValueError(f"the oracle cannot read {ast.unparse(node)}")


def random_case(seed):
    """A bank of up to nine items and a well-formed blueprint. About half of the cases have a form."""
    rng = random.Random(seed)
    case = Case([], *_random_bank(rng))
    # Rows drawn blindly nearly always clash, so most are drawn again until a form that we have in mind obeys them.
    witness = frozenset(rng.sample([item["ID"] for item in case.items], rng.randint(1, len(case.items) - 1)))
    care = rng.choice([0.0, 0.0, 0.2, 0.7])
    for n in range(1, rng.randint(2, 7) + 1):
        careful = rng.random() < care
        for _ in range(20):
            row = _random_row(rng, case, f"C{n}")
            if not careful or _test(case, row)(witness):
                break
        case.constraints.append(row)
    return case


def _random_bank(rng):
    ids = [f"I{n}" for n in range(1, rng.randint(3, 9) + 1)]
    style = rng.choice(["discrete", "sets", "mixed"])
    sets = [] if style == "discrete" else [f"S{n}" for n in range(1, rng.randint(2, min(4, len(ids))) + 1)]
    homes = sets + ([] if style == "sets" else ["", rng.choice(["", "NA", "N/A"])])
    # The first item has a stimulus, and others may have none of the items.
    items = [
        {"ID": name, "STID": rng.choice(homes if n else sets or homes)} | _attributes(rng, ids, n)
        for n, name in enumerate(ids)
    ]
    if not sets or rng.random() < 0.15:
        return items, None
    stimuli = [{"STID": name} | _attributes(rng, sets, n) for n, name in enumerate(rng.sample(sets, len(sets)))]
    if rng.random() < 0.4:
        for stimulus in stimuli:
            lower = rng.choice([0, 1, 1, 2])
            stimulus |= {"LB": str(lower), "UB": str(lower + rng.choice([0, 1, 1, 3]))}
    return items, stimuli


def _attributes(rng, ids, position):
    def cell(*values):
        """The first record has no missing value, so that each column keeps its type."""
        return rng.choice(["", "NA"]) if position and rng.random() < 0.2 else rng.choice(values)

    return {
        "LEVEL": rng.choice("234"),
        "WORDS": rng.choice(["-3", "-0.5", "0", "0.25", "1.5", "2", "5"]),
        "DOK": cell("2", "3", "4"),
        "AREA": cell("alg", "geo", "num"),
        "FLAG": cell("TRUE", "FALSE"),
        "FOES": rng.choice([", ", ";", " "]).join(rng.sample(ids, rng.choice([0, 0, 1, 2]) if position else 1)),
    }


def _random_row(rng, case, name):
    has_sets = case.items[0]["STID"].startswith("S")
    what = rng.choice(SET_WORDS) if has_sets and rng.random() < 0.35 else "Item"
    units = _units(case, {"WHAT": what})
    kinds = {"Number": 7, "Sum": 3, "Mean": 2, "Include": 2, "Exclude": 1, "Enemy": 3, "AllOrNone": 2, "Order": 1}
    has_attributes = "LEVEL" in units[0].values
    [kind] = rng.choices(list(kinds), list(kinds.values())) if has_attributes else ["Number"]
    text, bounds = _random_condition(rng, units) if has_attributes else "", ("", "")
    if kind == "Number":
        choices = ["", rng.choice(["NA", "Test", "Per Test"])]
        choices += [text, text, text, rng.choice(["LEVEL", "DOK", "AREA", "FLAG"])] * has_attributes
        choices += [f"Per {rng.choice(SET_WORDS)}"] * (2 * (has_sets and what == "Item"))
        text = rng.choice(choices)
        bounds = _random_bounds(rng, [-1, 0, 0, 1, 1, 1, 2, 2, 3], [0, 0, 1, 1, 2, 4])
    elif kind in ("Sum", "Mean"):
        value = rng.choice(["WORDS", "WORDS", "LEVEL", "-WORDS", "LEVEL - 3", "WORDS * 2 + 1"])
        text = rng.choice([value, value, f"{value}, {text}", f"{value}[{text}]", "DOK, !is.na(DOK)"])
        bounds = _random_bounds(rng, [-4, -1.5, 0, 0.5, 1, 2, 3, 6 if kind == "Sum" else 2.5], [0, 0.5, 1, 2, 3, 8])
    elif kind in ("Enemy", "AllOrNone"):
        listed = "listed_in(FOES)" if kind == "Enemy" else text
        text = rng.choice([text, text, text, listed, rng.choice(["LEVEL", "DOK", "AREA", "FLAG"])])
    elif kind == "Order":
        text = rng.choice(["LEVEL", "WORDS"])
    spelled = rng.choice([str, str, str.upper, str.lower])
    return {
        "CONSTRAINT_ID": name,
        "TYPE": spelled(rng.choice(SPELLINGS[kind])),
        "WHAT": spelled(what),
        "CONDITION": text,
        "LB": bounds[0],
        "UB": bounds[1],
        "ONOFF": rng.choice(["", "", "", "", "", "", "", "ON", "NA", "OFF"]),
    }


def _random_bounds(rng, lowers, widths):
    lower = rng.choice(lowers)
    upper = max(lower + rng.choice(widths), 0 if lower == -1 else -math.inf)
    lower, upper = f"{lower:g}", f"{upper:g}"
    open_ended = [(lower, rng.choice(["", "NA", "Inf"])), (rng.choice(["", "NA", "-Inf"]), upper)]
    return rng.choice([(lower, upper)] * 5 + open_ended)


def _random_condition(rng, units, depth=0):
    if depth < 2 and rng.random() < 0.3:
        left, right = (_random_condition(rng, units, depth + 1) for _ in range(2))
        return rng.choice([f"{left} & {right}", f"{left} | {right}", f"{left} | {right}", f"!({left} | {right})"])
    key, index = ("ID", "INDEX") if "ID" in units[0].values else ("STID", "STINDEX")
    some = ", ".join(f'"{unit.name}"' for unit in rng.sample(units, rng.randint(1, min(3, len(units)))))
    known, comparison = units[0].values, rng.choice(["==", "==", "!=", "<", "<=", ">", ">="])
    return rng.choice(
        [
            f"{key} %in% c({some})",
            f"{key} %in% c({some})",
            f'{key} == "{rng.choice(units).name}"',
            f"LEVEL {comparison} {rng.choice(units).values['LEVEL']}",
            f"DOK {comparison} {known['DOK']}",
            f"WORDS {rng.choice('<>')} {rng.choice([-1, 0.25, 1.5])}",
            f"{index} {comparison} {rng.randint(1, len(units))}",
            f"AREA {rng.choice(['==', '!='])} '{known['AREA']}'",
            f"DOK %in% c(2, {rng.choice('34')})",
            f"{rng.choice(['', '!'])}is.na({rng.choice(['DOK', 'AREA', 'FLAG'])})",
            rng.choice(["FLAG == TRUE", "!FLAG"]),
        ]
    )
