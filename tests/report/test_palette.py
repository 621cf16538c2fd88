"""The report's colours can be told apart, by their distances in CIELAB."""

import itertools

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from tdcompiler._report.palette import COLOURS, Pen

# Linear RGB as a dichromat sees it, after Viénot, Brettel and Mollon (1999).
PROTANOPIA = [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]]
DEUTERANOPIA = [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]]
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def lab(colour, vision):
    rgb = np.array(to_rgb(colour))
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    xyz = TO_XYZ @ (vision @ linear) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize(
    ("vision", "number", "least"), [(np.eye(3), 12, 30), (PROTANOPIA, 6, 20), (DEUTERANOPIA, 6, 20)]
)
def test_the_colours_are_far_from_each_other_and_from_the_paper(vision, number, least):
    seen = {colour: lab(colour, vision) for colour in ("#ffffff", *COLOURS[:number])}
    pairs = itertools.combinations(seen, 2)
    assert [(one, other) for one, other in pairs if np.linalg.norm(seen[one] - seen[other]) < least] == []


def test_many_kinds_of_form_still_differ():
    assert len({Pen.numbered(number) for number in range(60)}) == 60
