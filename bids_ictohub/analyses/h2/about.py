"""The method in words."""

from bids_ictohub.analyses.describing import About
from bids_ictohub.analyses.h2.settings import Settings, preictal_bands
from bids_ictohub.wording import hertz, listed


def describe(column: str) -> str:
    if column == "matrix":
        return (
            "The larger h2 of each pair before the onset, from the earlier channel to the later; both ways at zero lag"
        )
    if column == "total":
        return "Total strength in the headline band"
    meaning = "Strength (a sum of h2) of this kind, in the band with these limits in Hz"
    if column.endswith("relative"):
        meaning += ", over its maximum"
    if column.startswith("out_over"):
        meaning += "; n/a where nothing flows in"
    return meaning


def methods(settings: Settings) -> str:
    return (
        f"Bipolar signals were filtered to {listed(map(hertz, preictal_bands(settings)))} and resampled "
        f"to {settings.rate:g} Hz. The nonlinear correlation h² ({settings.bins} bins, shifts up to "
        f"{settings.max_lag * 1000:g} ms) was computed over the {settings.preictal:g} s before onset, and in "
        f"windows of {settings.window:g} s every {settings.step:g} s within {settings.margin:g} s of it (Courtens "
        "et al. 2016). The predictor was the window less the largest shift at each end; empty bins were skipped, "
        "the end segments extended to the extremes, and h² floored at 0. Each link is the larger h² of a pair "
        "and points from the earlier signal to the later. Around marked artefacts, the pre-ictal window shrank to "
        f"its longest clean part; pairs that would have left less than {settings.shortest_preictal:g} s were left out "
        "of it instead. Other windows were analysed on their clean pairs. Strengths were compared by ROC with an "
        f"Epileptogenicity Index above {settings.ei_threshold:g} and with the clinical onset zone, over "
        "all pairs; patients' AUCs were tested by turning each reference along the leads. Pre-ictal spiking was read "
        "from the user's labels."
    )


ABOUT = About(
    title="Pre-ictal synchrony",
    plain_title="Synchrony before onset",
    paper="Courtens 2016",
    citations=(
        "Courtens S, Colombet B, Trébuchon A, et al. Graph measures of node strength for characterizing preictal "
        "synchrony in partial epilepsy. Brain Connectivity 6(7):530–539, 2016. doi:10.1089/brain.2015.0397",
    ),
    score_is="pre-ictal total strength",
    is_bipolar=True,
    suits=lambda seizure, settings: seizure.before >= min(settings.shortest_preictal, settings.preictal),
    describe=describe,
    methods=methods,
)
