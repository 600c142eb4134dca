"""The figures of the source-sink analysis."""

from typing import Any

import numpy as np

from bids_ictohub.analyses.computing import Task
from bids_ictohub.analyses.drawing import Drawing, channel_axis, per_seizure
from bids_ictohub.analyses.evaluating import Case
from bids_ictohub.analyses.interictal import MINUTES
from bids_ictohub.analyses.sourcesink.compute import Sinks
from bids_ictohub.analyses.sourcesink.settings import Settings
from bids_ictohub.figures import channels, curves
from bids_ictohub.figures.blocks import Block, Text
from bids_ictohub.statistics.ranks import mean_ranks
from bids_ictohub.wording import hertz

_NAMED = 3


class SinkFigures(Drawing[Settings, Sinks, None]):
    def section(self, case: Case[Settings, Sinks]) -> list[Block]:
        caveat = (
            "The index is built on ranks, so even in noise some contact ranks first, and can do so in every segment. "
            "A contact with a high gain can look like a sink, and a near-flat one like a source."
        )
        return [Text(caveat), *per_seizure(case, _segment_figures)]


def _segment_figures(case: Case[Settings, Sinks], task: Task[Any, Sinks]) -> list[Block]:
    result = task.result
    axis = channel_axis(case, result)
    used = f"{result.nodes[MINUTES].max():.1f} min in {hertz(result.band)}, sampled at {result.sfreq:g} Hz."
    noise = f"Estimation noise accounts for {result.noise_share:.0%} of the weights' power."
    titles = {"sourcesink": "index"} | {name: name for name in ("sink", "influence", "connectivity", "source")}
    return [
        channels.figure(
            axis,
            [channels.bars(result.nodes[name], title) for name, title in titles.items()],
            "Source-sink index",
            f"{used} The score, on the left, is the product of the next three: it is high for a sink that receives "
            f"from both sources and other sinks. {channels.MARKS}",
        ),
        _plane(axis, result),
        channels.figure(
            axis,
            [channels.matrix(axis, result.matrices[""], "absolute weight")],
            "Weights of the linear model",
            f"Rows send and columns receive, so a sink is a bright column. {noise} {channels.MARKS}",
        ),
    ]


def _plane(axis: channels.ChannelAxis, result: Sinks) -> Block:
    weights, score = result.matrices[""], np.nan_to_num(result.nodes["sourcesink"])
    sent, received = (mean_ranks(weights.sum(axis=side)) / len(weights) for side in (1, 0))
    leaders = np.argsort(-score, kind="stable")[: _NAMED if score.any() else 0].tolist()
    dots = curves.dots(sent, received, score, leaders)
    plane = curves.panel([dots], "", "rank of what it sends", "rank of what it receives")
    caption = (
        "A sink lies at the top left. Larger dots score higher; red ones are in the SOZ, and ringed ones resected."
    )
    return curves.figure(axis, [plane], "Sources and sinks", caption, 440)


DRAWING = SinkFigures()
