"""A bank from a few lines of text, and its information by the textbook formulas."""

import math
import re
import shlex

import numpy as np
import pytest
from support import blueprint

import tdcompiler

THETA = 0.4


def probabilities(item, theta):
    """`item` is a model and its parameters, such as "GPC 2 -1 0.5". Every model has its slope here."""
    model, *rest = item.split()
    a, *others = map(float, rest)
    if model == "GPC":
        terms = [math.exp(sum(a * (theta - step) for step in others[:k])) for k in range(len(others) + 1)]
        return np.array(terms) / sum(terms)
    if model == "GR":
        return -np.diff([1, *(1 / (1 + math.exp(a * (b - theta))) for b in others), 0])
    b, c, u = [*others, *[0, 1][len(others) - 1 :]]
    right = c + (u - c) / (1 + math.exp(a * (b - theta)))
    return np.array([1 - right, right])


def information(item):
    slopes = (probabilities(item, THETA + 1e-6) - probabilities(item, THETA - 1e-6)) / 2e-6
    return (slopes**2 / probabilities(item, THETA)).sum()


class Bank:
    """One file, which is given as the only table or as the pool of the items q1, q2 and so on."""

    def __init__(self, folder):
        self.folder = folder

    def save(self, text, name="bank.csv"):
        """`text` is a header without its ID and then the rows, between slashes."""
        header, *rows = text.split(" / ")
        lines = [f"ID,{header}", *(f"q{n},{row}" for n, row in enumerate(rows, 1))]
        return self.save_file("\n".join([*lines, ""]), name)

    def save_file(self, text, name):
        self.path = self.folder / name
        self.path.write_bytes(text.encode())
        return self

    def compile(self, options="", pool_of=None, rows=()):
        """`options` are as on the command line. Raises BlueprintError."""
        words = shlex.split(options)
        pairs = list(zip(words[::2], words[1::2], strict=True))
        keywords = {
            flag[2:]: float(value) if flag == "--scale" else value for flag, value in pairs if flag != "--column"
        }
        columns = dict(value.split("=", 1) for flag, value in pairs if flag == "--column")
        tables = {"items": self.path}
        if pool_of:
            tables = {"items": [{"ID": f"q{n + 1}"} for n in range(pool_of)], "pool": self.path}
        constraints = blueprint(("Number", "Item", "", 1, 1), *rows)
        return tdcompiler.compile(constraints, **tables, columns=columns, max_info=[THETA], **keywords)

    def diagnostics(self, options="", **more):
        try:
            return self.compile(options, **more).diagnostics
        except tdcompiler.BlueprintError as failure:
            return failure.diagnostics

    def warnings(self, options="", **more):
        return [found for found in self.compile(options, **more).diagnostics if found.severity == "warning"]

    def errors(self, options="", **more):
        with pytest.raises(tdcompiler.BlueprintError) as failure:
            self.compile(options, **more)
        return [found for found in failure.value.diagnostics if found.severity == "error"]

    def assert_reads(self, items, options="", quietly=True, **more):
        """`items` are what the file must mean, between slashes. A dash is an item without parameters."""
        model = self.compile(options, **more)
        expected = [0 if item == "-" else information(item) for item in items.split(" / ")]
        assert model.information(THETA).tolist() == pytest.approx(expected, rel=1e-5)
        for item, chances in zip(items.split(" / "), model.probabilities(THETA), strict=True):
            own = [1] if item == "-" else probabilities(item, THETA).tolist()
            assert chances.tolist() == pytest.approx(own + [0] * (len(chances) - len(own)), abs=1e-6)
        if quietly:
            assert [found.message for found in model.diagnostics if found.severity == "warning"] == []

    @staticmethod
    def offers(diagnostic):
        """The options in a help line. Those that stand side by side belong together."""
        option = r"""--(?:column|scale|model) (?:"[^"]+"|[\w.=-]*[\w=])"""
        return re.findall(rf"{option}(?: {option})*", diagnostic.help)


@pytest.fixture
def bank(tmp_path):
    return Bank(tmp_path)
