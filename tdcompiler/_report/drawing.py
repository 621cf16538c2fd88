"""Draws a chart as SVG. No text of the user's enters the drawing, so the page can take it as it is."""

import io
import math
import threading
from collections.abc import Sequence

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tdcompiler._arrays import Floats
from tdcompiler._options.objective import Curve
from tdcompiler._report.curves import Chart, Mark, MarkKind
from tdcompiler._report.palette import Pen

# With more curves of one colour than this, their range is shaded and their median is drawn.
MOST_LINES = 12

_SIZE = (7, 2.6)  # in inches. Wider than a page's text, the labels would shrink in print
_DRAWING = threading.Lock()  # a style is global
_LOOK = {
    "svg.fonttype": "none",
    "font.sans-serif": ["DejaVu Sans", "Segoe UI", "Helvetica", "Arial"],
    "font.size": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#8a939e",
    "grid.color": "#e6e9ed",
}


def svg_of(chart: Chart) -> str:
    text = io.StringIO()
    same_ids_each_time = {"svg.hashsalt": f"tdcompiler{chart.title}"}
    with _DRAWING, matplotlib.style.context(["default", _LOOK, same_ids_each_time]):
        figure = Figure(figsize=_SIZE, layout="constrained")
        for place, curve in enumerate(Curve, 1):
            axes = figure.add_subplot(1, len(Curve), place, xlabel="Ability", ylabel=curve.capitalize())
            axes.grid()
            axes.set_xlim(chart.abilities[0], chart.abilities[-1])
            for bundle in chart.bundles:
                _draw_curves(axes, chart.abilities, bundle.totals[curve], bundle.pen)
            _draw_marks(axes, [mark for mark in chart.marks if mark.curve is curve])
        figure.savefig(text, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))
    svg = text.getvalue()
    return svg[svg.index("<svg") :]


def _draw_curves(axes: Axes, abilities: Floats, totals: Floats, pen: Pen) -> None:
    dashes = (0, pen.dashes)
    if len(totals) > MOST_LINES:
        axes.fill_between(abilities, totals.min(axis=0), totals.max(axis=0), color=pen.colour, alpha=0.22, linewidth=0)
        axes.plot(abilities, np.median(totals, axis=0), color=pen.colour, linestyle=dashes)
    else:
        width = pen.boldness * (1.3 if len(totals) == 1 else 0.9)
        axes.plot(abilities, totals.T, color=pen.colour, linestyle=dashes, linewidth=width)


def _draw_marks(axes: Axes, marks: Sequence[Mark]) -> None:
    """Draw the marks, and set the vertical axis. A band without an upper bound runs to its top."""
    _, highest = axes.get_ylim()
    # A bound far above the curves would flatten them.
    in_sight = [bound for mark in marks if mark.aim is not MarkKind.BEST for bound in (mark.lower, mark.upper)]
    top = max([highest, *(1.05 * bound for bound in in_sight if bound <= 3 * highest)])
    axes.set_ylim(0, top)
    for mark in marks:
        if mark.aim is MarkKind.BEST:
            axes.axvline(mark.ability, color=mark.colour, linestyle=":", linewidth=1.2)
        elif mark.aim is MarkKind.CUT:
            axes.axvline(mark.ability, color=mark.colour, linewidth=0.7)
        elif mark.aim is MarkKind.TARGET:
            axes.plot(mark.ability, mark.lower, "D", color=mark.colour, fillstyle="none")
        else:
            ends = np.clip([mark.lower, mark.upper], 0, top)
            axes.vlines(mark.ability, *ends, color=mark.colour, linewidth=9, alpha=0.25)
            for bound in filter(math.isfinite, (mark.lower, mark.upper)):
                axes.plot(mark.ability, bound, "_", color=mark.colour, markersize=11, markeredgewidth=1.5)
