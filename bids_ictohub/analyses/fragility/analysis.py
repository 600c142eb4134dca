import numpy as np

from bids_ictohub.analyses.fragility.settings import Settings
from bids_ictohub.analyses.protocol import Case, Context
from bids_ictohub.analyses.seizure import SeizureAnalysis, SeizureInputs, per_seizure
from bids_ictohub.derivatives.result import Result
from bids_ictohub.figures import channels
from bids_ictohub.figures.blocks import Block
from bids_ictohub.figures.canvas import panels, picture
from bids_ictohub.measures import neural_fragility
from bids_ictohub.statistics.ranks import column_means


class NeuralFragility(SeizureAnalysis[Settings]):
    name = "fragility"
    title = "Neural fragility"
    paper = "Li 2021"
    citations = (
        "Li A, Huynh C, Fitzgerald Z, et al. Neural fragility as an EEG marker of the seizure onset zone. "
        "Nature Neuroscience 24:1465–1474, 2021.",
    )
    headline, headline_is = "fragility", "mean fragility"
    whole_seizure = False
    cost = 6.0

    def span(self, duration: float, settings: Settings) -> tuple[float, float]:
        return -settings.before, settings.after

    def warm_up(self) -> None:
        neural_fragility(np.random.default_rng(0).random((3, 64)))

    def compute(self, inputs: SeizureInputs, settings: Settings, context: Context) -> Result:
        segment = inputs.stretch.read((settings.high_pass, None)).average_referenced()
        windows = segment.windows(settings.window, settings.step)
        course = np.array(
            [
                neural_fragility(windows[index], ridge=settings.ridge, points=settings.points)
                for index in range(len(windows))
            ]
        )
        result = Result(segment.members, {"fragility": column_means(course)}, windows.times, {"fragility": course})
        result.facts, result.notes = {"duration": inputs.duration}, list(segment.notes)
        if windows.length <= len(segment.members):
            result.notes.append(
                f"A window has {windows.length} samples for {len(segment.members)} channels, so the penalty shapes "
                "the model."
            )
        return result

    def describe(self, column: str) -> str:
        return "1 - the norm of the smallest destabilising change / the window's largest; in the node table, its mean"

    def section(self, case: Case[Settings]) -> list[Block]:
        return per_seizure(case, _seizure_figure)

    def methods(self, settings: Settings) -> str:
        return (
            f"Signals from {settings.before:g} s before to {settings.after:g} s after onset were high-passed at "
            f"{settings.high_pass:g} Hz and referenced to their average. In windows of {settings.window * 1000:g} ms "
            f"every {settings.step * 1000:g} ms a first-order linear model was fitted by ridge regression, with a "
            f"penalty of {settings.ridge:g} times the mean channel's sum of squares, raised tenfold until the model "
            "was stable. Fragility is one less the norm of the smallest real change to a channel's column that puts "
            f"an eigenvalue on one of {settings.points} points of the unit circle's first quadrant, over the window's "
            "largest such norm (Li et al. 2021)."
        )


def _seizure_figure(case: Case[Settings], result: Result) -> list[Block]:
    axis = case.axis(result)
    figure, (left, right) = panels(2, axis.height, gap=0.9, width_ratios=[4, 1])
    channels.time_map(
        left, axis, result.times, result.courses["fragility"], result.facts["duration"], "fragility", vmin=0, vmax=1
    )
    channels.bars(right, axis, result.nodes["fragility"], "mean")
    caption = "In a bright row, a small change to that contact's links would make the network unstable. "
    return [picture(figure, "Fragility around the onset", caption + channels.MARKS)]


ANALYSIS = NeuralFragility()
