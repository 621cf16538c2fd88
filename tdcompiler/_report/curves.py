"""The information and expected-score curves of the forms: a drawing, and their values at chosen abilities."""

import io
import threading
from collections.abc import Sequence
from typing import NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure

from tdcompiler._blueprint.objective import Goal
from tdcompiler._irt.models import Pool
from tdcompiler._read.column import Floats

# Okabe and Ito's colours, which colour-blind readers can tell apart. With more forms, all share the first.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_USUAL_ABILITIES = (-2.0, -1.0, 0.0, 1.0, 2.0)
_DRAWING = threading.Lock()  # a style is global
_LOOK = {
    "svg.fonttype": "none",
    "svg.hashsalt": "tdcompiler",
    "font.sans-serif": ["DejaVu Sans", "Segoe UI", "Helvetica", "Arial"],
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#8a939e",
    "grid.color": "#e6e9ed",
}


class Reading(NamedTuple):
    """One curve at one ability."""

    ability: float
    target: float | None
    values: list[float]  # for each form


class Curves(NamedTuple):
    svg: str
    readings: dict[str, list[Reading]]  # by the title of the curve


def curves(pool: Pool, forms: Sequence[list[int]], goal: Goal | None) -> Curves:
    """No text of the user's enters the drawing, so the page can take it as it is."""
    points, kind = (dict(sorted(goal.points)), goal.kind) if goal else ({}, "")
    marked = np.array(list(points) or _USUAL_ABILITIES)
    thetas = np.union1d(np.linspace(min(-3, marked[0] - 0.5), max(3, marked[-1] + 0.5), 121), marked)
    pools = [pool.of(form) for form in forms]
    panels = [
        ("Information", "target_info", np.array([p.information(thetas).sum(axis=1) for p in pools])),
        ("Expected score", "target_score", np.array([p.expected_score(thetas).sum(axis=1) for p in pools])),
    ]
    readings, text = {}, io.StringIO()
    with _DRAWING, matplotlib.style.context(["default", _LOOK]):
        figure = Figure(figsize=(10, 3.1), layout="constrained")
        for n, (title, target_kind, totals) in enumerate(panels, 1):
            targets = points if kind == target_kind else {}
            maximized = list(points) if kind == "max_info" and target_kind == "target_info" else []
            _draw(figure, n, title, thetas, totals, targets, maximized)
            at = totals[:, np.searchsorted(thetas, marked)].T.tolist()
            readings[title] = [Reading(t, targets.get(t), row) for t, row in zip(marked.tolist(), at, strict=True)]
        figure.savefig(text, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))
    svg = text.getvalue()
    return Curves(svg[svg.index("<svg") :], readings)


def _draw(
    figure: Figure,
    place: int,
    title: str,
    thetas: Floats,
    totals: Floats,
    targets: dict[float, float],
    maximized: list[float],
) -> None:
    axes = figure.add_subplot(1, 2, place, xlabel="Ability", ylabel=title, xlim=(thetas[0], thetas[-1]))
    axes.grid()
    for n, total in enumerate(totals):
        if len(totals) > len(COLOURS):
            axes.plot(thetas, total, color=COLOURS[0], linewidth=1, alpha=0.5, label=None if n else "Each form")
        else:
            axes.plot(thetas, total, color=COLOURS[n], label=f"Form {n + 1}" if len(totals) > 1 else None)
    for n, theta in enumerate(maximized):
        axes.axvline(theta, color="#5b6570", linestyle=":", linewidth=1, label=None if n else "Maximized here")
    if targets:
        axes.plot(list(targets), list(targets.values()), "D", color="#1c2430", fillstyle="none", label="Target")
    axes.set_ylim(bottom=0)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", edgecolor="none")
