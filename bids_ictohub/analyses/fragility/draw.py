"""The figures of fragility."""

from typing import Any

from bids_ictohub.analyses.computing import Task
from bids_ictohub.analyses.drawing import Drawing, channel_axis, per_seizure
from bids_ictohub.analyses.evaluating import Case
from bids_ictohub.analyses.fragility.settings import Settings
from bids_ictohub.derivatives.result import SeizureResult
from bids_ictohub.figures import channels
from bids_ictohub.figures.blocks import Block


class FragilityFigures(Drawing[Settings, SeizureResult, None]):
    def section(self, case: Case[Settings, SeizureResult]) -> list[Block]:
        return per_seizure(case, _seizure_figures)


def _seizure_figures(case: Case[Settings, SeizureResult], task: Task[Any, SeizureResult]) -> list[Block]:
    result = task.result
    axis = channel_axis(case, result)
    panels = [
        channels.time_map(result.times, result.courses["fragility"], result.duration, "fragility", vmin=0, vmax=1),
        channels.bars(result.nodes["fragility"], "mean"),
    ]
    caption = "In a bright row, a small change to that contact's links would make the network unstable. "
    return [channels.figure(axis, panels, "Fragility around the onset", caption + channels.MARKS)]


DRAWING = FragilityFigures()
