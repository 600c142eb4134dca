"""The figures of fragility."""

from typing import Any

from bids_ictohub.analyses.computing import Task
from bids_ictohub.analyses.drawing import Drawing, channel_axis, per_seizure
from bids_ictohub.analyses.evaluating import Case
from bids_ictohub.analyses.fragility.settings import Settings
from bids_ictohub.derivatives.result import SeizureResult
from bids_ictohub.figures import channels
from bids_ictohub.figures.blocks import Block
from bids_ictohub.figures.canvas import panels, picture


class FragilityFigures(Drawing[Settings, SeizureResult, None]):
    def section(self, case: Case[Settings, SeizureResult]) -> list[Block]:
        return per_seizure(case, _seizure_figures)


def _seizure_figures(case: Case[Settings, SeizureResult], task: Task[Any, SeizureResult]) -> list[Block]:
    result = task.result
    axis = channel_axis(case, result)
    figure, (left, right) = panels(2, axis.height, gap=0.9, width_ratios=[4, 1])
    channels.time_map(
        left, axis, result.times, result.courses["fragility"], result.duration, "fragility", vmin=0, vmax=1
    )
    channels.bars(right, axis, result.nodes["fragility"], "mean")
    caption = "In a bright row, a small change to that contact's links would make the network unstable. "
    return [picture(figure, "Fragility around the onset", caption + channels.MARKS)]


DRAWING = FragilityFigures()
