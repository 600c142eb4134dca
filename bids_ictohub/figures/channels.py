"""Figures with one row per channel: traces, maps over time, matrices and graphs."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection

from bids_ictohub.arrays import Array
from bids_ictohub.figures.canvas import BLUE, GREY, RED, colour_bar

MARKS = "Beside the names, red marks the onset zone and black the resection."
_MOST_NAMES = 48
_LEFT_OUT = "#bbbbbb"


@dataclass(frozen=True)
class ChannelAxis:
    """Channel names with their leads, and their flags as 1, 0 or NaN."""

    names: list[str]
    leads: list[str]
    soz: Array
    resected: Array

    @property
    def height(self) -> float:
        """Inches that a figure needs for these rows."""
        return float(np.clip(1 + 0.105 * len(self.names), 2.6, 6))

    def ticks(self, most: int = _MOST_NAMES) -> tuple[list[float], list[str]]:
        """Every name if they fit, else each lead's name at its middle."""
        if len(self.names) <= most:
            return list(range(len(self.names))), [name[:14] for name in self.names]
        places, labels = [-float(len(self.names))], [""]
        for lead, run in groupby(range(len(self.leads)), self.leads.__getitem__):
            middle = float(np.mean(list(run)))
            if middle - places[-1] >= len(self.names) / most:
                places.append(middle)
                labels.append(lead[:14])
        return places[1:], labels[1:]

    def label(self, axes: Any, *, names: bool = True, most: int = _MOST_NAMES) -> None:
        axes.set_ylim(len(self.names) - 0.5, -0.5)
        axes.set_yticks([])
        # Plain texts cost a fraction of what ticks do.
        inch = 1 / (axes.get_position().width * axes.figure.get_figwidth())
        style = {"transform": axes.get_yaxis_transform(), "clip_on": False}
        for place, text in zip(*self.ticks(most), strict=True) if names else ():
            axes.text(-0.13 * inch, place, text, size=6.5, ha="right", va="center", **style)
        for flags, colour, x in ((self.soz, RED, -0.085 * inch), (self.resected, "black", -0.035 * inch)):
            bars = [[(x, row - 0.5), (x, row + 0.5)] for row in np.flatnonzero(flags == 1)]
            axes.add_collection(LineCollection(bars, colors=colour, linewidths=3, **style), autolim=False)


def mark_seizure(axes: Any, duration: float, colour: str = "white") -> None:
    start, stop = axes.get_xlim()
    for time in (0, duration):
        if start < time < stop:
            axes.axvline(time, color=colour, lw=1, ls="--")
    axes.set_xlabel("seconds from onset")


def gaps_in(course: Array) -> str:
    """For the caption of a `time_map`."""
    return "Grey places are left out for marked artefacts. " if np.isnan(course).any() else ""


def time_map(
    axes: Any,
    axis: ChannelAxis,
    times: Array,
    values: Array,
    duration: float,
    label: str,
    *,
    names: bool = True,
    **style: Any,
) -> None:
    axes.set_facecolor(_LEFT_OUT)
    half = (times[1] - times[0]) / 2 if len(times) > 1 else 0.5
    extent = (times[0] - half, times[-1] + half, len(axis.names) - 0.5, -0.5)
    colour_bar(axes, axes.imshow(values.T, aspect="auto", extent=extent, interpolation_stage="data", **style), label)
    axis.label(axes, names=names)
    mark_seizure(axes, duration)


def traces(axes: Any, axis: ChannelAxis, start: float, stop: float, envelope: Array, duration: float) -> None:
    """`envelope` is `[lowest or highest, channel, step]`; all channels share one scale."""
    low, high = envelope.astype(float)
    scale = 2 * float(np.percentile(np.abs(envelope), 99)) or 1.0
    times, rows = np.linspace(start, stop, low.shape[1]), np.arange(len(low))[:, None]
    edges = rows - np.clip(np.hstack([high, low[:, ::-1]]) / scale, -1.5, 1.5)
    outlines = np.stack(np.broadcast_arrays(np.append(times, times[::-1]), edges), axis=-1)
    axes.add_collection(PolyCollection(list(outlines), color="#22303c", linewidths=0.2), autolim=False)
    axes.set_xlim(start, stop)
    axes.set_title(f"signals, {scale:.3g} µV between rows")
    axis.label(axes)
    mark_seizure(axes, duration, RED)


def bars(
    axes: Any, axis: ChannelAxis, values: Array, title: str, *, names: bool = False, chosen: Array | None = None
) -> None:
    """One bar per channel; those not `chosen` are grey."""
    lines = [[(0, row), (value, row)] for row, value in enumerate(np.nan_to_num(values))]
    colours = [BLUE if chosen is None or chosen[row] else "#bbbbbb" for row in range(len(values))]
    thickness = min(0.75 * 72 * axes.get_position().height * axes.figure.get_figheight() / len(values), 9)
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=thickness))
    finite = np.nan_to_num(values)
    axes.set_xlim(min(finite.min(), 0) * 1.05, max(finite.max(), 0) * 1.05 or 1)
    axes.locator_params(axis="x", nbins=3)
    axes.set_title(title)
    axis.label(axes, names=names)


def matrix(axes: Any, axis: ChannelAxis, values: Array, label: str) -> None:
    axes.set_facecolor(_LEFT_OUT)
    colour_bar(axes, axes.imshow(values, aspect="auto"), label)
    axis.label(axes, most=36)
    places, names = axis.ticks(36)
    axes.set_xticks(places, names, rotation=90, size=6.5)
    axes.set_title("rows are sources, columns targets")


def graph(axes: Any, axis: ChannelAxis, weights: Array, highlighted: int | None = None, most: int = 40) -> None:
    """Channels on a circle, with arrows for the strongest links."""
    count = len(axis.names)
    angles = np.pi / 2 - 2 * np.pi * np.arange(count) / count
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    links = np.nan_to_num(weights)
    strongest = np.argsort(-links, axis=None, kind="stable")[: min(most, np.count_nonzero(links))]
    if len(strongest):
        sources, targets = np.unravel_index(strongest, links.shape)
        colours = np.tile([0.0, 0.45, 0.7, 1.0], (len(strongest), 1))
        colours[:, 3] = (0.15 + 0.7 * links[sources, targets] / links.max()) * min(1, (60 / len(strongest)) ** 0.5)
        steps = 0.96 * (points[targets] - points[sources])
        axes.quiver(
            *points[sources].T,
            *steps.T,
            color=colours,
            angles="xy",
            scale_units="xy",
            scale=1,
            width=0.004,
            headwidth=5,
        )
    strength = links.sum(axis=0) + links.sum(axis=1)
    sizes = (8 + 50 * strength / (strength.max() or 1)) * min(1, 60 / count)
    edges = np.where(axis.resected == 1, "black", "none")
    axes.scatter(*points.T, s=sizes, c=np.where(axis.soz == 1, RED, GREY), edgecolors=edges, linewidths=1.2, zorder=3)
    if highlighted is not None:
        axes.scatter(*points[highlighted], s=220, marker="*", c="gold", edgecolors="black", linewidths=0.6, zorder=4)
    for place, text in zip(*axis.ticks(), strict=True):
        angle = np.pi / 2 - 2 * np.pi * place / count
        right = np.cos(angle) >= 0
        turn = {"rotation": np.degrees(angle) + 180 * (not right), "rotation_mode": "anchor"}
        axes.text(
            1.08 * np.cos(angle),
            1.08 * np.sin(angle),
            text,
            size=6.5,
            ha="left" if right else "right",
            va="center",
            **turn,
        )
    axes.set(xlim=(-1.4, 1.4), ylim=(-1.4, 1.4), aspect="equal")
    axes.set_axis_off()
