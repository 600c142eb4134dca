import numpy as np

from bids_ictohub.analyses.ei.settings import Settings
from bids_ictohub.analyses.protocol import Case, Context, GroupResult, Member, Summary
from bids_ictohub.analyses.seizure import SeizureAnalysis, SeizureInputs, per_seizure
from bids_ictohub.derivatives.result import Result
from bids_ictohub.errors import Unsuitable
from bids_ictohub.figures import channels
from bids_ictohub.figures.blocks import Block, Text
from bids_ictohub.figures.canvas import panels, picture
from bids_ictohub.measures.epileptogenicity import detect_changes, energy_ratio, index_from_detections
from bids_ictohub.statistics.inference import describe
from bids_ictohub.statistics.ranks import mean
from bids_ictohub.wording import hertz

# A first detection this many seconds from the marked onset deserves a look.
_FAR_FROM_ONSET = 10.0
# Hertz over which a strong line leaks in a periodogram.
_MAINS_LEAK = 10.0


class EpileptogenicityIndex(SeizureAnalysis[Settings]):
    name = "ei"
    title = "Epileptogenicity Index"
    paper = "Bartolomei 2008"
    citations = (
        "Bartolomei F, Chauvel P, Wendling F. Epileptogenicity of brain structures in human temporal lobe epilepsy: "
        "a quantified study from intracerebral EEG. Brain 131(7):1818–1830, 2008.",
    )
    headline, headline_is = "ei", "Epileptogenicity Index"
    whole_seizure = False

    def span(self, duration: float, settings: Settings) -> tuple[float, float]:
        return -settings.before, settings.after

    def compute(self, inputs: SeizureInputs, settings: Settings, context: Context) -> Result:
        segment = inputs.stretch.read((None, None), highest=settings.high_band[1] + _MAINS_LEAK).bipolar()
        if segment.start > -settings.window:
            raise Unsuitable("the index measures a change, and no signal is free before the onset")
        ratio = energy_ratio(
            segment.data,
            segment.sfreq,
            low=settings.low_band,
            high=settings.high_band,
            window=settings.window,
            step=settings.step,
        )
        detections, times = (
            detect_changes(ratio, settings.bias, settings.threshold),
            np.round(ratio.times + segment.start, 3),
        )
        detected = detections >= 0
        index = (
            index_from_detections(ratio, detections, settings.averaged)
            if detected.any()
            else np.full(len(detected), np.nan)
        )
        nodes = {"ei": index, "detection_time": np.where(detected, times[detections], np.nan)}
        result = Result(segment.members, nodes, times, {"energy_ratio": ratio.values.T}, notes=list(segment.notes))
        result.facts = {"duration": inputs.duration, "detected": bool(detected.any())}
        if not detected.any():
            result.notes.append("No fast discharge was detected, as in a slow onset, so this seizure has no index.")
        elif abs(first := np.nanmin(nodes["detection_time"])) > _FAR_FROM_ONSET:
            result.notes.append(
                f"The first detection lies {first:.1f} s from the marked onset; check it, and `bias` and `threshold`."
            )
        if segment.sfreq / 2 < settings.high_band[1]:
            result.notes.append(f"A recording at {segment.sfreq:g} Hz holds only part of {hertz(settings.high_band)}.")
        return result

    def describe(self, column: str) -> str:
        return {
            "ei": "Epileptogenicity Index: 0 if undetected, 1 for the highest; n/a if no pair was detected",
            "detection_time": "Seconds from onset",
            "energy_ratio": "Energy in the high band over that in the low band",
        }[column]

    def section(self, case: Case[Settings]) -> list[Block]:
        return per_seizure(case, _seizure_figure)

    def summarise(self, case: Case[Settings]) -> Summary:
        detected = [result.facts["detected"] for result in case.results]
        return Summary({"detected": (mean(detected), "Share of seizures with a fast discharge")}, detected)

    def group(self, members: list[Member], settings: Settings) -> GroupResult:
        detected = [one for member in members for one in member.summary.details]
        text = Text(
            f"A fast discharge was detected in {sum(detected)} of {len(detected)} seizures; the others have no index."
        )
        return GroupResult([describe("fast_discharge", "seizure", detected, "share")], [text])

    def methods(self, settings: Settings) -> str:
        return (
            f"On bipolar signals from {settings.before:g} s before to {settings.after:g} s after onset, the energy in "
            f"{hertz(settings.high_band)} over that in {hertz(settings.low_band)} was taken from Hann periodograms of "
            f"{settings.window:g} s every {settings.step:g} s. Its rise was detected by the Page-Hinkley test, with ν "
            f"= {settings.bias:g} and λ = {settings.threshold:g} for all seizures, where the original sets them by "
            f"eye. The Epileptogenicity Index is the mean ratio over {settings.averaged:g} s from detection, divided "
            "by one plus the delay in seconds after the earliest pair, relative to its maximum (Bartolomei et al. "
            "2008). Undetected pairs got 0, and seizures without any detection no index."
        )


def _seizure_figure(case: Case[Settings], result: Result) -> list[Block]:
    axis = case.axis(result)
    figure, (left, right) = panels(2, axis.height, left=1.0, gap=0.9, width_ratios=[4, 1])
    ratios = np.log10(np.maximum(result.courses["energy_ratio"], 1e-3))
    channels.time_map(left, axis, result.times, ratios, result.facts["duration"], "log10 energy ratio")
    left.plot(result.nodes["detection_time"], range(len(axis.names)), "o", ms=4, mfc="white", mec="black", mew=0.6)
    channels.bars(right, axis, result.nodes["ei"], "index" if result.facts["detected"] else "no detection")
    caption = "Bright means fast activity, and a dot its detection; early and bright gives a high index. "
    return [picture(figure, "Fast discharge", caption + channels.MARKS)]


ANALYSIS = EpileptogenicityIndex()
