"""Figures that compare groups of values."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from bids_ictohub.arrays import Array
from bids_ictohub.figures.blocks import Widget
from bids_ictohub.figures.canvas import COLOURS, GREY, nothing
from bids_ictohub.statistics.inference import Statistic
from bids_ictohub.statistics.ranks import known
from bids_ictohub.wording import shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DASHED = {"color": GREY, "lw": 0.8, "ls": "--"}


def strips(
    axes: Any,
    groups: Mapping[str, Iterable[float] | Array],
    label: str,
    *,
    chance: float | None = None,
    cycle: int = 2,
    below: Sequence[str] = (),
) -> None:
    """Every value as a dot, over its group's quartiles and median. Under each stand its n, and a line of `below`."""
    columns = [known(values) for values in groups.values()]
    if not any(map(len, columns)):
        nothing(axes, f"{label}:\nno values")
        return
    for place, values in enumerate(columns):
        if len(values):
            low, middle, high = np.percentile(values, [25, 50, 75])
            colour = COLOURS[place % cycle]
            axes.fill_between([place - 0.3, place + 0.3], low, high, color=colour, alpha=0.18, lw=0)
            jitter = (np.arange(len(values)) * 0.618 + 0.5) % 1 * 0.4 - 0.2
            axes.plot(place + jitter, values, "o", ms=4 if len(values) < 60 else 2, mew=0, color=colour, alpha=0.75)
            axes.plot([place - 0.3, place + 0.3], [middle, middle], color="black", lw=1.5, zorder=1.5)
    if chance is not None:
        axes.axhline(chance, **DASHED)
    labels = [f"{name}\nn = {len(values)}" for name, values in zip(groups, columns, strict=True)]
    axes.set_xticks(
        range(len(groups)), ["\n".join(lines) for lines in zip(labels, *[below] * bool(below), strict=True)]
    )
    axes.set(xlim=(-0.6, len(groups) - 0.4), ylabel=label)


def key(figure: "Figure", entries: Mapping[str, Mapping[str, Any]]) -> None:
    """One row under the panels, where it hides no data. Each entry has the options of a line."""
    from matplotlib.lines import Line2D

    figure.legend(
        [Line2D([], [], **look) for look in entries.values()], entries, loc="lower center", ncols=len(entries)
    )


def strip_key(figure: "Figure", unit: str, chance: str = "chance") -> None:
    entries = {
        f"one {unit}": {"marker": "o", "ms": 4, "ls": "", "color": GREY},
        "median": {"color": "black", "lw": 1.5},
        "quartiles": {"color": GREY, "alpha": 0.25, "lw": 7},
    }
    key(figure, entries | ({chance: DASHED} if chance else {}))


def correlation_matrix(
    title: str, caption: str, names: Sequence[str], by_pair: Mapping[tuple[str, str], float]
) -> Widget:
    """Each pair is given once. See scripts/widgets/correlations.js."""
    values = [[by_pair.get((a, b), by_pair.get((b, a), 1.0)) for b in names] for a in names]
    cells = [[f"{value:z.2f}" if np.isfinite(value) else "n/a" for value in row] for row in values]
    return Widget("correlations", {"title": title, "caption": caption, "names": list(names), "cells": cells})


def p_text(p: float) -> str:
    return "no test" if not np.isfinite(p) else "p < 0.001" if p < 0.001 else f"p = {shown(p)}"


def p_words(row: Statistic) -> str:
    """A test's p and, if it has one, its corrected p."""
    corrected = p_text(row.p_corrected).removeprefix("p ").removeprefix("= ")
    return p_text(row.p) + f", corrected {corrected}" * bool(np.isfinite(row.p_corrected))
