"""Random small banks, and blueprints for one form."""

import math
import random

from oracle.forms import SET_WORDS, SPELLINGS, Case, row_test, units_of


def random_case(seed):
    """A bank of up to nine items and a well-formed blueprint. About half of the cases have a form."""
    rng = random.Random(seed)
    case = Case([], *random_bank(rng))
    # Rows drawn blindly nearly always clash, so most are drawn again until a form that we have in mind obeys them.
    witness = frozenset(rng.sample([item["ID"] for item in case.items], rng.randint(1, len(case.items) - 1)))
    care = rng.choice([0.0, 0.0, 0.2, 0.7])
    for n in range(1, rng.randint(2, 7) + 1):
        careful = rng.random() < care
        for _ in range(20):
            row = random_row(rng, case, f"C{n}")
            if not careful or row_test(case, row)(witness):
                break
        case.constraints.append(row)
    return case


def random_bank(rng):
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


def random_row(rng, case, name):
    has_sets = case.items[0]["STID"].startswith("S")
    what = rng.choice(SET_WORDS) if has_sets and rng.random() < 0.35 else "Item"
    units = units_of(case, {"WHAT": what})
    kinds = {"Number": 7, "Sum": 3, "Mean": 2, "Include": 2, "Exclude": 1, "Enemy": 3, "AllOrNone": 2, "Order": 1}
    has_attributes = "LEVEL" in units[0].values
    [kind] = rng.choices(list(kinds), list(kinds.values())) if has_attributes else ["Number"]
    text, bounds = random_condition(rng, units) if has_attributes else "", ("", "")
    if kind == "Number":
        choices = ["", rng.choice(["NA", "Test", "Per Test"])]
        choices += [text, text, text, rng.choice(["LEVEL", "DOK", "AREA", "FLAG"])] * has_attributes
        choices += [f"Per {rng.choice(SET_WORDS)}"] * (2 * (has_sets and what == "Item"))
        text = rng.choice(choices)
        bounds = random_bounds(rng, [-1, 0, 0, 1, 1, 1, 2, 2, 3], [0, 0, 1, 1, 2, 4])
    elif kind in ("Sum", "Mean"):
        value = rng.choice(["WORDS", "WORDS", "LEVEL", "-WORDS", "LEVEL - 3", "WORDS * 2 + 1"])
        text = rng.choice([value, value, f"{value}, {text}", f"{value}[{text}]", "DOK, !is.na(DOK)"])
        bounds = random_bounds(rng, [-4, -1.5, 0, 0.5, 1, 2, 3, 6 if kind == "Sum" else 2.5], [0, 0.5, 1, 2, 3, 8])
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


def random_bounds(rng, lowers, widths):
    lower = rng.choice(lowers)
    upper = max(lower + rng.choice(widths), 0 if lower == -1 else -math.inf)
    lower, upper = f"{lower:g}", f"{upper:g}"
    open_ended = [(lower, rng.choice(["", "NA", "Inf"])), (rng.choice(["", "NA", "-Inf"]), upper)]
    return rng.choice([(lower, upper)] * 5 + open_ended)


def random_condition(rng, units, depth=0):
    if depth < 2 and rng.random() < 0.3:
        left, right = (random_condition(rng, units, depth + 1) for _ in range(2))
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
