"""The figures of the connectivity Epileptogenicity Index."""

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from bids_ictohub.analyses.cei.settings import Settings
from bids_ictohub.analyses.computing import Task
from bids_ictohub.analyses.drawing import Drawing, channel_axis, per_seizure
from bids_ictohub.analyses.evaluating import Case
from bids_ictohub.derivatives.result import SeizureResult
from bids_ictohub.figures import channels
from bids_ictohub.figures.blocks import Block
from bids_ictohub.figures.canvas import panels, picture


class LinkFigures(Drawing[Settings, SeizureResult, None]):
    def section(self, case: Case[Settings, SeizureResult]) -> list[Block]:
        return per_seizure(case, _seizure_figures)


def _seizure_figures(case: Case[Settings, SeizureResult], task: Task[Any, SeizureResult]) -> list[Block]:
    result = task.result
    axis, course, nodes = channel_axis(case, result), result.courses["outdegree"], result.nodes
    figure, (left, degree, ei, index) = panels(4, axis.height, left=1.0, gap=0.7, width_ratios=[4, 1, 1, 1])
    channels.time_map(left, axis, result.times, course, result.duration, "", vmin=0, vmax=max(np.nanmax(course), 1))
    left.set_title("outgoing links")
    left.images[0].colorbar.locator = MaxNLocator(4, integer=True)
    channels.bars(degree, axis, nodes["outdegree"], "their median")
    channels.bars(ei, axis, nodes["ei"], "ei" if np.nansum(nodes["ei"]) else "no ei")
    channels.bars(index, axis, nodes["cei"], "cei" if np.isfinite(nodes["cei"]).any() else "no index")
    caption = (
        "A bright row runs ahead of many other pairs. The index adds the median of that count, over its maximum, to "
        "the Epileptogenicity Index, so it needs no fast discharge. "
    )
    return [picture(figure, "Outgoing links at the onset", caption + channels.gaps_in(course) + channels.MARKS)]


DRAWING = LinkFigures()
