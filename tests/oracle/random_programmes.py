"""Random small programmes: kinds of form, paths, shares, objectives, sharing rows and soft rows."""

import math
import random

from oracle.forms import TYPE_OF, Case, matching, per_stimulus, units_of
from oracle.programmes import SHARING, Programme
from oracle.random_forms import random_bank, random_condition, random_row

_MOST_ITEMS = 7
_MOST_CHOICES = 1500
_COLUMNS = ("CONSTRAINT_ID", "TYPE", "WHAT", "CONDITION", "LB", "UB", "ONOFF", "FORM")
_LAYOUTS = [
    {"": 1},
    {"": 2},
    {"": 3},
    {"Solo": 2},
    {"Easy": 1, "Hard": 1},
    {"Easy": 1, "Hard": 1},
    {"Easy": 2, "Hard": 1},
    {"Router": 1, "Easy": 1, "Hard": 1},
    {"Router": 2, "Stage 2": 2},
]


def random_programme(seed):
    """A well-formed programme that is small enough to try every choice of forms. Most have valid forms."""
    rng = random.Random(seed)
    while True:
        programme = _Author(rng).write()
        if math.prod(map(len, programme.candidates())) <= _MOST_CHOICES:
            return programme


class _Author:
    """Rows drawn blindly nearly always clash, so most are drawn again until the forms that it has in mind obey them."""

    def __init__(self, rng):
        self.rng = rng
        self.kinds = rng.choice(_LAYOUTS)
        self.case = Case([], *_bank(rng))
        self.has_stimuli = self.case.stimuli is not None
        self.direction = rng.choice(["Maximize", "Maximise", "Minimize", "Minimise"])
        self.options = rng.choice([{}] * 5 + [{"max_use": rng.choice([1, 2])}, {"max_overlap": rng.choice([0, 1])}])
        self.in_mind = []

    def write(self):
        rng = self.rng
        usable = [item["ID"] for item in self.case.items if item["IRT_A"]]
        unused = rng.sample(usable, len(usable))
        for kind, count in self.kinds.items():
            length = rng.choice([1, 2, 2, 3][: 6 - sum(self.kinds.values())])
            self._add(blueprint_row("Number", "Form", "", count, count, form=kind))
            self._add(blueprint_row("Number", "Item", "", length, length + (rng.random() < 0.3), form=kind))
            for _ in range(count):
                unused = unused if len(unused) >= length else rng.sample(usable, len(usable))
                self.in_mind.append(frozenset(unused[:length]))
                unused = unused[length:]
        if len(usable) < len(self.case.items):
            self._add(blueprint_row("Exclude", "Item", rng.choice(["is.na(IRT_A)", "is.na(info(0))"])))
        is_crowded = sum(map(len, self.in_mind)) > len(usable)
        writers = [self._sharing_row] * (rng.choice([0, 1, 1, 2]) or is_crowded)
        writers += rng.choices([self._plain_row, self._share_row, self._curve_row], [5, 2, 1], k=rng.randint(1, 4))
        writers += [self._objective_row] * rng.choice([0, 1, 1, 2])
        for write_row in writers:
            self._add_with_care(write_row)
        return Programme(self.case, **self.options)

    def _add(self, row):
        self.case.constraints.append(row | {"CONSTRAINT_ID": f"C{len(self.case.constraints) + 1}"})

    def _add_with_care(self, write_row):
        for _ in range(10 if self.rng.random() < 0.6 else 1):
            self._add(write_row())
            broken = Programme(self.case).judge(self.in_mind).broken
            row = self.case.constraints.pop()
            if row["CONSTRAINT_ID"] not in broken:
                break
        self._add(row)

    def _plain_row(self):
        """A row of the language for one form, with a FORM cell, and perhaps soft."""
        while True:
            row = random_row(self.rng, self.case, "")
            kind = TYPE_OF[row["TYPE"].upper()]
            if kind != "Include" or matching(units_of(self.case, row), row["CONDITION"]):
                break
        is_plain = not per_stimulus(row)
        row["FORM"] = self._form_cell(paths=is_plain and kind in ("Number", "Sum", "Mean", "Enemy"))
        if is_plain and kind in ("Number", "Sum", "Mean", "Include", "Exclude"):
            row["ONOFF"] = self._onoff()
        return row

    def _share_row(self):
        rng = self.rng
        what, condition = self._subject()
        lower = rng.choice(["0", "0%", "1", "20%", "33.3%", "33.34%", "50%"])
        upper = rng.choice(["50%", "66.6%", "66.67%", "75%", "100%", *(["1", "2", "Inf"] if "%" in lower else [])])
        condition = rng.choice([condition, condition, "LEVEL", "AREA"])
        return blueprint_row("Number", what, condition, lower, upper, self._onoff(), self._form_cell(paths=True))

    def _curve_row(self):
        rng = self.rng
        lower = rng.choice([0.11, 0.31, 0.61])
        kind = rng.choice(["Sum", "Mean"])
        return blueprint_row(
            kind, "Item", self._curve(), lower, lower + 0.6, self._onoff(), self._form_cell(paths=True)
        )

    def _sharing_row(self):
        rng = self.rng
        what, condition = self._subject()
        lower = rng.choice([0, 0, 0, 1])
        upper = lower + rng.choice([0, 1, 1, 2])
        condition = rng.choice(["", condition])
        return blueprint_row(rng.choice(SHARING), what, condition, lower, upper, form=self._form_cell(paths=False))

    def _objective_row(self):
        what, condition = self._subject()
        values = ["WORDS", "LEVEL - 3", f"WORDS, {condition}", f"LEVEL[{condition}]"]
        if what == "Item":
            values += [self._curve(), "IRT_A"]
        return blueprint_row(self.direction, what, self.rng.choice(values), form=self._form_cell(paths=True))

    def _subject(self):
        """A WHAT, and a condition that some of its units match."""
        what = "Stimulus" if self.has_stimuli and self.rng.random() < 0.3 else "Item"
        units = units_of(self.case, {"WHAT": what})
        while not matching(units, condition := random_condition(self.rng, units)):
            pass
        return what, condition

    def _curve(self):
        return f"{self.rng.choice(['info', 'score'])}({self.rng.choice([-1, 0, 0.5])})"

    def _onoff(self):
        return self.rng.choice(["", "", "", "", "SOFT", "soft 0.5", "SOFT 2.5"])

    def _form_cell(self, paths):
        rng = self.rng
        names = list(self.kinds)
        choices = ["", rng.choice(names), ", ".join(rng.sample(names, min(2, len(names))))]
        first, *others = [name for name in names if self.kinds[name] == self.kinds[names[0]]]
        if paths and others:
            choices += [" + ".join([first, *others]), ", ".join(f"{other}+{first}" for other in others)]
            choices.append(f"{first} + {others[0]}, {others[-1]}")
        return rng.choice([str, str, str.lower])(rng.choice(choices))


def blueprint_row(kind, what, condition, lower="", upper="", onoff="", form=""):
    return dict(zip(_COLUMNS, ("", kind, what, condition, str(lower), str(upper), onoff, form), strict=True))


def _bank(rng):
    """The items have 2PL parameters, but for the last, which may be on trial."""
    items, stimuli = random_bank(rng)
    while not 4 <= len(items) <= _MOST_ITEMS:
        items, stimuli = random_bank(rng)
    for item in items:
        item["IRT_A"] = rng.choice(["0.5", "1", "1.7"])
        item["IRT_B"] = rng.choice(["-1.2", "0.1", "0.8"])
    if rng.random() < 0.25:
        items[-1] |= {"IRT_A": "", "IRT_B": ""}
    for stimulus in stimuli or ():
        stimulus.pop("LB", None)
        stimulus.pop("UB", None)
    return items, stimuli
