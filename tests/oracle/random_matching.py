"""Random small programmes that are matched to a reference form."""

import math
import random

from oracle.forms import Case, matching
from oracle.matching import MatchedProgramme, NoFigureError
from oracle.random_forms import random_bank, random_condition
from oracle.random_programmes import blueprint_row

_MOST_CHOICES = 1500
_LAYOUTS = [{"": 1}, {"": 1}, {"": 1}, {"": 2}, {"": 2}, {"": 3}, {"Easy": 1, "Hard": 1}, {"Easy": 2, "Hard": 1}]
_CODES = ["1.1.1", "1.1.2", "1.10.1", "1.2", "2.1.1", "10.1"]
_REF_COUNTS = [("ref", "ref"), ("ref - 1", "ref"), ("0.5 * ref", "1.5 * ref"), ("0", "ref + 1"), ("ref", "Inf")]
_SHARES = [("0%", "50%"), ("33.3%", "100%"), ("50%", "50%"), ("25%", "75%"), ("66.67%", "100%")]


def random_matched_programme(seed):
    """A well-formed programme that is small enough to try every choice of forms. About half have valid forms."""
    rng = random.Random(seed)
    while True:
        programme = _MatchingAuthor(rng).write()
        if math.prod(map(len, programme.candidates())) <= _MOST_CHOICES:
            return programme


class _MatchingAuthor:
    """Most rows are drawn again until the forms that it has in mind obey them."""

    def __init__(self, rng):
        self.rng = rng
        self.kinds = rng.choice(_LAYOUTS)
        self.case = Case([], *_bank(rng))
        self.ids = [item["ID"] for item in self.case.items]
        self.reference = rng.sample(self.ids, rng.randint(2, 4))
        self.tags = [{"ID": item, "TAG": rng.choice("xyz")} for item in rng.choices(self.ids, k=len(self.ids) + 2)]
        self.options = rng.choice([{}, {}, {"max_use": 2}, {"max_overlap": 1}])
        self.in_mind = []

    def write(self):
        rng = self.rng
        for kind, count in self.kinds.items():
            self._add(blueprint_row("Number", "Form", "", count, count, form=kind))
        for _ in range(rng.choice([0, 1, 1, 1, 1, 2])):
            self._add(blueprint_row("Unscored", "Item", self._condition("Item")))
        self._drop_parameters()
        forms = sum(self.kinds.values())
        length = rng.randint(2, 4) if forms == 1 else rng.randint(1, min(3, len(self.ids) // forms + 1))
        dealt = rng.sample(self.ids, len(self.ids)) * 2
        self.in_mind = [frozenset(dealt[form * length : (form + 1) * length]) for form in range(forms)]
        writers = [self._length_row] * rng.choice([1, 2, 2])
        kinds_of_row = [self._count_row, self._total_row, self._share_row, self._group_row, self._set_row]
        writers += rng.choices(kinds_of_row, [6, 3, 2, 2, 1], k=rng.randint(1, 4))
        if forms > 1:
            writers += [self._spread_row] * rng.choice([0, 1, 1]) + [self._sharing_row] * rng.choice([0, 0, 1])
        writers += [self._objective_row] * rng.choice([0, 1])
        for write_row in writers:
            self._add_with_care(write_row)
        return self._programme()

    def _programme(self):
        return MatchedProgramme(self.case, self.reference, self.tags, **self.options)

    def _add(self, row):
        self.case.constraints.append(row | {"CONSTRAINT_ID": f"C{len(self.case.constraints) + 1}"})

    def _add_with_care(self, write_row):
        tries = 10 if self.rng.random() < 0.75 else 1
        while True:
            self._add(write_row())
            tries -= 1
            try:
                broken = self._programme().judge(self.in_mind).broken
                if tries <= 0 or self.case.constraints[-1]["CONSTRAINT_ID"] not in broken:
                    return
            except NoFigureError:
                pass
            self.case.constraints.pop()

    def _drop_parameters(self):
        unscored = {unit.name for unit in self._programme().units("Unscored Item")}
        for item in self.case.items[1:]:
            if item["ID"] in unscored and self.rng.random() < 0.7:
                item |= {"IRT_A": "", "IRT_B": ""}

    def _length_row(self):
        what = self._what(stimuli=False)
        lower = self.rng.randint(0, 3)
        bounds = self.rng.choice([(lower, lower), (lower, lower), (lower, lower + 1), ("ref", "ref")])
        return blueprint_row("Number", what, "", *bounds, form=self._form_cell(paths=False))

    def _count_row(self):
        rng = self.rng
        what = self._what()
        lower = rng.choice([0, 1, 1, 2])
        bounds = rng.choice([(lower, lower + rng.choice([0, 1, 2]))] * 2 + [rng.choice(_SHARES)])
        onoff = self._onoff()
        if rng.random() < 0.3:
            bounds = rng.choice(_REF_COUNTS)
        condition = rng.choice([self._condition(what), self._by_value(what)])
        return blueprint_row("Number", what, condition, *bounds, onoff, self._form_cell(paths=True))

    def _total_row(self):
        rng = self.rng
        kind = rng.choice(["Sum", "Sum", "Mean"])
        what = self._what()
        value = self._value(what, lists=True)
        if kind == "Sum" and self.case.stimuli and rng.random() < 0.4:
            what = "Item + Stimulus"
            value = rng.choice(["WORDS", "LEVEL", "WORDS, LEVEL >= 3"])
        lower = rng.choice([-1, 0.11, 0.61, 2, 3, 5.5])
        bounds = rng.choice([(lower, lower + 1), (lower, "Inf"), ("-Inf", lower), ("ref - 0.51", "ref + 1")])
        return blueprint_row(kind, what, value, *bounds, self._onoff(), self._form_cell(paths=True))

    def _share_row(self):
        rng = self.rng
        what = self._what()
        text = f"{rng.choice(['LEVEL', 'LEVEL - 2'])}, {self._condition(what)}"
        bounds = rng.choice([*_SHARES, ("0.2", "0.6"), ("ref - 0.1", "ref + 0.2"), ("ref", "1")])
        return blueprint_row("Share", what, text, *bounds, self._onoff(), self._form_cell(paths=True))

    def _group_row(self):
        kind = self.rng.choice(["Enemy", "Enemy", "AllOrNone"])
        what = self._what()
        text = self.rng.choice([self._by_value(what)] * 3 + ["listed_in(FOES)"] * (kind == "Enemy"))
        return blueprint_row(kind, what, text, form=self._form_cell(paths=kind == "Enemy"))

    def _set_row(self):
        if self.case.stimuli and self.rng.random() < 0.4:
            return blueprint_row("Number", "Item", "Per Stimulus", *self.rng.choice([(1, 1), (1, 2), (2, 3)]))
        what = self._what()
        kind = self.rng.choice(["Include", "Exclude"])
        return blueprint_row(kind, what, self._condition(what), onoff=self._onoff(), form=self._form_cell(paths=False))

    def _spread_row(self):
        what = self._what()
        bounds = self.rng.choice(["", 0]), self.rng.choice([0, 0.11, 0.5, 1, 2])
        return blueprint_row("Spread", what, self._value(what, lists=True), *bounds, form=self._form_cell(paths=False))

    def _sharing_row(self):
        what = self._what()
        lower = self.rng.choice([0, 0, 1])
        kind = self.rng.choice(["Use", "Overlap", "Common"])
        return blueprint_row(kind, what, self.rng.choice(["", self._condition(what)]), lower, lower + 1)

    def _objective_row(self):
        what = self._what()
        return blueprint_row(self.rng.choice(["Maximize", "Minimize"]), what, self._value(what, lists=False))

    def _what(self, stimuli=True):
        """A WHAT that has some units."""
        choices = ["Item", "Scored Item", "Scored Item", "Unscored Item", *["Stimulus"] * stimuli]
        programme = self._programme()
        return self.rng.choice([what for what in choices if programme.units(what)])

    def _condition(self, what):
        """One that some units match."""
        units = self._programme().units(what)
        of_bank = units if what == "Stimulus" else self._programme().units("Item")
        while True:
            choices = [random_condition(self.rng, of_bank)] * 3 + ["in_reference()", "!in_reference()"]
            if what != "Stimulus":
                choices += ['has(TAG, "x")', 'outline(CODE, 2) == "1.1"', "reference_position() <= 2"]
                choices += ["stimulus(LEVEL) >= 3"] * bool(self.case.stimuli)
            if matching(units, condition := self.rng.choice(choices)):
                return condition

    def _by_value(self, what):
        choices = ["LEVEL", "AREA"]
        if what != "Stimulus":
            choices += ["each(TAG)", "each(TAG)", "outline(CODE, 1)", "outline(CODE, 2)"]
            choices += ["stimulus(AREA)"] * bool(self.case.stimuli)
        return self.rng.choice(choices)

    def _value(self, what, lists):
        choices = ["WORDS", "LEVEL", f"WORDS, {self._condition(what)}"]
        if what != "Stimulus":
            choices += ["info(0)", "score(1)", *["score(-1:1)", "info(0:1)"] * lists]
        return self.rng.choice(choices)

    def _onoff(self):
        return self.rng.choice([""] * 6 + ["SOFT", "SOFT 2.5"])

    def _form_cell(self, paths):
        choices = ["", "", *self.kinds]
        if paths and self.kinds == {"Easy": 1, "Hard": 1}:
            choices += ["Easy + Hard"] * 2
        return self.rng.choice(choices)


def _bank(rng):
    items, stimuli = random_bank(rng)
    while not 5 <= len(items) <= 7:
        items, stimuli = random_bank(rng)
    for item in items:
        item["CODE"] = rng.choice(_CODES)
        item["IRT_A"] = rng.choice(["0.5", "1", "1.7"])
        item["IRT_B"] = rng.choice(["-1.2", "0.1", "0.8"])
    for stimulus in stimuli or ():
        stimulus.pop("LB", None)
        stimulus.pop("UB", None)
    return items, stimuli
