"""The figures of sources and sinks."""

from typing import Any

import numpy as np
from scipy import stats

from bids_ictohub.analyses.computing import Task
from bids_ictohub.analyses.drawing import Drawing, channel_axis, per_seizure
from bids_ictohub.analyses.evaluating import Case
from bids_ictohub.analyses.interictal import MINUTES
from bids_ictohub.analyses.sourcesink.compute import Sinks
from bids_ictohub.analyses.sourcesink.settings import Settings
from bids_ictohub.figures import channels
from bids_ictohub.figures.blocks import Block, Text
from bids_ictohub.figures.canvas import GREY, RED, panels, picture
from bids_ictohub.wording import hertz

_NAMED = 3


class SinkFigures(Drawing[Settings, Sinks, None]):
    def section(self, case: Case[Settings, Sinks]) -> list[Block]:
        caveat = (
            "The index is built on ranks, so some contact leads even in noise, and can do so in every stretch. "
            "A contact with a high gain can pass for a sink, and a silent one for a source."
        )
        return [Text(caveat), *per_seizure(case, _stretch_figures)]


def _stretch_figures(case: Case[Settings, Sinks], task: Task[Any, Sinks]) -> list[Block]:
    result = task.result
    axis = channel_axis(case, result)
    used = f"{result.nodes[MINUTES].max():.1f} min in {hertz(result.band)}, sampled at {result.sfreq:g} Hz."
    noise = f"Noise of the fit makes {result.noise_share:.0%} of the weights' power."
    indices, axes = panels(5, axis.height, gap=0.4)
    for one, name in zip(axes, ("sourcesink", "sink", "influence", "connectivity", "source"), strict=True):
        channels.bars(one, axis, result.nodes[name], name, names=one is axes[0])
    network, (left, right) = panels(2, 4.4, gap=1.5, bottom=0.7)
    channels.matrix(left, axis, result.matrices[""], "absolute weight")
    _plane(right, axis, result)
    return [
        picture(
            indices,
            "Source-sink index",
            f"{used} The score, on the left, is the product of the next three: it is high for a sink that hears both "
            f"sources and other sinks. {channels.MARKS}",
        ),
        picture(
            network,
            "Who sends and who receives",
            "A sink is a bright column of the matrix, and lies at the top left of the plane. Larger dots score higher; "
            "red ones are in the onset zone, and ringed ones resected. " + noise,
        ),
    ]


def _plane(axes: Any, axis: channels.ChannelAxis, result: Sinks) -> None:
    weights, score = result.matrices[""], np.nan_to_num(result.nodes["sourcesink"])
    sent, received = (stats.rankdata(weights.sum(axis=side)) / len(weights) for side in (1, 0))
    colours, edges = np.where(axis.soz == 1, RED, GREY), np.where(axis.resected == 1, "black", "none")
    axes.scatter(sent, received, s=12 + 90 * score, c=colours, edgecolors=edges, linewidths=1.2)
    # The leaders lie close together, so their names are stacked above the plane.
    leaders = sorted(np.argsort(-score, kind="stable")[: _NAMED if score.any() else 0], key=sent.__getitem__)
    line = {"arrowstyle": "-", "color": GREY, "lw": 0.5}
    for place, row in enumerate(leaders):
        axes.annotate(axis.names[row][:14], (sent[row], received[row]), (0.25 * place, 1.1), size=7, arrowprops=line)
    axes.set(xlim=(-0.03, 1.05), ylim=(-0.03, 1.16), xlabel="rank of what it sends", ylabel="rank of what it receives")


DRAWING = SinkFigures()
