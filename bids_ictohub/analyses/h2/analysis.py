import numpy as np

from bids_ictohub.analyses.h2 import cohort, compute, figures, patient
from bids_ictohub.analyses.h2.settings import Settings
from bids_ictohub.analyses.protocol import Case
from bids_ictohub.analyses.seizure import SeizureAnalysis, per_seizure
from bids_ictohub.figures.blocks import Block
from bids_ictohub.measures import nonlinear_correlation
from bids_ictohub.wording import hertz, listed


class PreictalSynchrony(SeizureAnalysis[Settings]):
    name = "h2"
    title = "Pre-ictal synchrony"
    paper = "Courtens 2016"
    citations = (
        "Courtens S, Colombet B, Trébuchon A, et al. Graph measures of node strength for characterizing preictal "
        "synchrony in partial epilepsy. Brain Connectivity 6(7):530–539, 2016. doi:10.1089/brain.2015.0397",
    )
    headline, headline_is = "total", "pre-ictal total strength"
    depends_on = ("ei",)
    whole_seizure = False
    cost = 4.0

    compute = staticmethod(compute.compute)
    summarise = staticmethod(patient.summarise)
    unit_files = staticmethod(patient.roc_sheet)
    group = staticmethod(cohort.group)

    def span(self, duration: float, settings: Settings) -> tuple[float, float]:
        return -max(settings.margin, settings.preictal), settings.margin

    def warm_up(self) -> None:
        nonlinear_correlation(np.random.default_rng(0).random((3, 64)), max_lag=2)

    def describe(self, column: str) -> str:
        if column == "matrix":
            return (
                "The larger h2 of each pair before the onset, from the earlier channel to the later; both ways at "
                "zero lag"
            )
        if column == "total":
            return "Total strength in the headline band"
        return (
            "Strength (a sum of h2) of this kind, in the band with these limits in Hz"
            + ", over its maximum" * column.endswith("relative")
            + "; n/a where nothing flows in" * column.startswith("out_over")
        )

    def section(self, case: Case[Settings]) -> list[Block]:
        return per_seizure(case, figures.seizure_figures)

    def methods(self, settings: Settings) -> str:
        return (
            f"Bipolar signals were filtered to {listed(map(hertz, compute.preictal_bands(settings)))} and resampled "
            f"to {settings.rate:g} Hz. The nonlinear correlation h² ({settings.bins} bins, shifts up to "
            f"{settings.max_lag * 1000:g} ms) was computed over the {settings.preictal:g} s before onset, and in "
            f"windows of {settings.window:g} s every {settings.step:g} s within {settings.margin:g} s of it (Courtens "
            "et al. 2016). The predictor was the window less the largest shift at each end; empty bins were skipped, "
            "the end segments extended to the extremes, and h² floored at 0. Each link is the larger h² of a pair "
            "and points from the earlier signal to the later. Strengths were compared by ROC with an "
            f"Epileptogenicity Index above {settings.ei_threshold:g} and with the clinical onset zone. Pre-ictal "
            "spiking was read from the user's labels."
        )


ANALYSIS = PreictalSynchrony()
