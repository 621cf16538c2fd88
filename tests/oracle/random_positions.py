"""Random small programmes with position rows, stimuli, Order rows and unscored items."""

import random

from oracle.forms import Case, matching, units_of
from oracle.positions import OrderedProgramme

_COLUMNS = ("TYPE", "WHAT", "CONDITION", "LB", "UB", "FORM")
_CONDITIONS = ['AREA == "a"', 'AREA != "a"', "LEVEL == 1", "LEVEL > 1", "FLAG", "WORDS > 5", 'ID == "I1"', "OLD > 1"]
_LAYOUTS = [{"": 1}, {"": 1}, {"": 1}, {"": 2}, {"Easy": 1, "Hard": 1}]


def random_ordered_programme(seed):
    """A well-formed programme that is small enough to try every order of every choice of forms."""
    return OrderedProgramme(_Author(random.Random(seed)).write())


class _Author:
    def __init__(self, rng):
        self.rng = rng
        self.kinds = rng.choice(_LAYOUTS)
        self.case = Case([], *_bank(rng))
        self._by_stimulus = ["STID"] if self.case.stimuli else []
        self.has_unscored = rng.random() < 0.3

    def write(self):
        rng = self.rng
        forms = sum(self.kinds.values())
        for kind, count in self.kinds.items():
            self._add("Number", "Form", "", count, count, kind)
        length = rng.choice([3, 4, 4, 5] if forms == 1 else [2, 3, 3])
        self._add("Number", "Item", "", length - rng.choice([0, 0, 1, 2]) // forms, length)
        if self.has_unscored:
            self._add("Unscored", "Item", 'ID %in% c("I2", "I5", "I6")')
        if rng.random() < 0.4:
            self._add("Number", "Item", self._condition(), rng.choice([1, 2]), length)
        if forms == 1 and rng.random() < 0.3:
            self._add("Include", "Item", rng.choice(['ID == "I1"', 'ID %in% c("I1", "I3")']))
        if self.case.stimuli and rng.random() < 0.3:
            self._add("Number", "Item", "Per Stimulus", 2, 3)
        self._add_orders()
        for add_row in rng.choices([self._position, self._shift, self._run, self._distance], k=rng.randint(1, 3)):
            add_row(self._what(), length)
        self._add("Maximize", "Item", "WORDS")
        return self.case

    def _add(self, *cells):
        row = dict(zip(_COLUMNS, [*map(str, cells), "", "", ""], strict=False))
        self.case.constraints.append({"CONSTRAINT_ID": f"C{len(self.case.constraints) + 1}", "ONOFF": "", **row})

    def _add_orders(self):
        rng = self.rng
        what = rng.choice(["Item", "Scored Item"]) if self.has_unscored else "Item"
        for column in rng.choice([[], [], ["STEP"], ["STEP"], ["WORDS"], ["LEVEL", "STEP"]]):
            self._add("Order", what, column, "", "", self._form_cell())
        if self.case.stimuli and rng.random() < 0.4:
            self._add("Order", "Stimulus", "YEAR", "", "", self._form_cell())

    def _position(self, what, length):
        rng = self.rng
        early, late = sorted(rng.choices(range(1, length + 1), k=2))
        bounds = rng.choice(
            [(early, late), (early, "Inf"), (-late, -early), (early, -rng.randint(1, 2)), (1, late + 3)]
        )
        self._add("Position", what, self._condition(), *bounds, self._form_cell())

    def _shift(self, what, _):
        rng = self.rng
        value = rng.choice(["OLD", "OLD", "OLD + 0.5", "STEP", f"OLD, {self._condition()}"])
        bounds = rng.choice([(0, 0), (-1, 1), (-1, 1), (0, 1), (-2, -1), ("-Inf", 0), (1, "Inf")])
        self._add("Shift", what, value, *bounds, self._form_cell())

    def _run(self, what, _):
        groups = self.rng.choice(["AREA", "LEVEL", self._condition(), *self._by_stimulus])
        self._add("Run", what, groups, 0, self.rng.choice([1, 1, 1, 2]), self._form_cell())

    def _distance(self, what, _):
        rng = self.rng
        groups = rng.choice(["AREA", "LEVEL", "listed_in(FOES)", self._condition(), *self._by_stimulus])
        bounds = rng.choice([(2, "Inf"), (2, "Inf"), (3, "Inf"), (1, 1), (1, 2), (2, 2), (2, 3)])
        self._add("Distance", what, groups, *bounds, self._form_cell())

    def _what(self):
        return self.rng.choice(["Item", "Scored Item", "Unscored Item"]) if self.has_unscored else "Item"

    def _condition(self):
        items = units_of(self.case, {"WHAT": "Item"})
        return self.rng.choice([text for text in _CONDITIONS if matching(items, text)])

    def _form_cell(self):
        return self.rng.choice(["", *self.kinds])


def _bank(rng):
    size = rng.choice([6, 7])
    stimuli = rng.choice([[""], [""], ["S1", "S2", "S3"], ["S1", "S2", ""], ["S1", "S2", "S3", "", ""]])
    items = [
        {
            "ID": f"I{number}",
            "STID": rng.choice(stimuli),
            "AREA": rng.choice(["a", "a", "a", "b", "b", "c", "NA"]),
            "LEVEL": rng.choice("1123"),
            "STEP": rng.choice("123"),
            "WORDS": str(rng.randint(1, 9)),
            "OLD": rng.choice(["1", "2", "3", "4", "NA", "NA"]),
            "FLAG": rng.choice(["TRUE", "FALSE"]),
            "FOES": rng.choice(["", f"I{number % size + 1}", f"I{(number + 1) % size + 1}"]),
        }
        for number in range(1, size + 1)
    ]
    used = sorted({item["STID"] for item in items} - {""})
    return items, [{"STID": name, "YEAR": rng.choice("123")} for name in used] or None
