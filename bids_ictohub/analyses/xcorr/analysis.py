import numpy as np

from bids_ictohub.analyses.protocol import Case
from bids_ictohub.analyses.seizure import SeizureAnalysis, per_seizure
from bids_ictohub.analyses.xcorr import categories, cohort, compute
from bids_ictohub.analyses.xcorr.compute import INDICES
from bids_ictohub.analyses.xcorr.settings import Settings
from bids_ictohub.derivatives.result import Result
from bids_ictohub.figures import channels
from bids_ictohub.figures.blocks import Block, Grid, percent
from bids_ictohub.figures.canvas import panels, picture
from bids_ictohub.measures import corrected_centralities
from bids_ictohub.wording import hertz, listed


class CorrectedCentralities(SeizureAnalysis[Settings]):
    name = "xcorr"
    title = "Surrogate-corrected centralities"
    paper = "Geier 2015"
    citations = (
        "Geier C, Bialonski S, Elger CE, Lehnertz K. How important is the seizure onset zone for seizure dynamics? "
        "Seizure 25:160–166, 2015.",
        "Schreiber T, Schmitz A. Improved surrogate data for nonlinearity tests. Physical Review Letters 77:635–638, "
        "1996.",
    )
    headline, headline_is = "strength", "corrected ictal strength"
    cost = 15.0

    compute = staticmethod(compute.compute)
    summarise = staticmethod(categories.summarise)
    unit_files = staticmethod(categories.bin_sheet)
    group = staticmethod(cohort.group)

    def span(self, duration: float, settings: Settings) -> tuple[float, float]:
        return -duration / compute.ICTAL_BINS, duration + duration / compute.ICTAL_BINS

    def warm_up(self) -> None:
        corrected_centralities(np.random.default_rng(0).random((3, 40)), surrogates=1)

    def describe(self, column: str) -> str:
        if column == "matrix":
            return "Largest absolute cross-correlation over the window's mean link, averaged over the seizure"
        correction = "before correction" if column.startswith("raw_") else "less its mean over surrogates"
        return f"The {column.removeprefix('raw_')} centrality, {correction}; in the node table, its ictal mean"

    def section(self, case: Case[Settings]) -> list[Block]:
        shares = [percent(value) for value, _ in categories.summarise(case).figures.values()]
        table = Grid(
            "Ictal bins in which the onset zone is the most important category", [*INDICES, "chance"], [shares]
        )
        return [table, *per_seizure(case, _seizure_figure)]

    def methods(self, settings: Settings) -> str:
        reference = (
            f"the mean of {listed(settings.reference)}"
            if settings.reference
            else "their median (the paper used chosen contacts)"
        )
        return (
            f"Signals were filtered to {hertz(settings.band)}, resampled to {settings.rate:g} Hz and referenced to "
            f"{reference}. In z-scored windows of {settings.window:g} s, links were the largest absolute "
            "cross-correlation over all lags, divided by the mean link. Strength, closeness, betweenness and "
            f"eigenvector centrality (length 1/weight) were reduced by their mean over {settings.surrogates} sets of "
            f"IAAFT surrogates (Schreiber and Schmitz 1996), made per window with at most {settings.rounds} "
            f"iterations (Geier et al. 2015). Contacts were focal, nearby (within {settings.nearby} contacts) or "
            "other; in each of five ictal bins and one bin on each side, the category with the highest third "
            "quartile was the most important."
        )


def _seizure_figure(case: Case[Settings], result: Result) -> list[Block]:
    category, axis = categories.categories(case, result), case.axis(result)
    figure, axes = panels(2, max(axis.height, 4), 4, gap=1.4, between=0.15)
    grid = axes[0].get_gridspec()
    for own in axes[::2]:
        own.remove()
    channels.time_map(
        figure.add_subplot(grid[:, 0]),
        axis,
        result.times,
        result.courses["strength"],
        result.facts["duration"],
        "corrected strength",
    )
    groups = [
        (name, category == place, colour)
        for place, (name, colour) in enumerate(zip(categories.CATEGORIES, cohort.CATEGORY_COLOURS, strict=True))
    ]
    groups = [group for group in groups if group[1].any()] or [("all contacts", np.ones(len(category), bool), "black")]
    for own, index in zip(axes[1::2], INDICES, strict=True):
        for name, chosen, colour in groups:
            top = np.flatnonzero(chosen)[np.nan_to_num(result.nodes[index][chosen]).argmax()]
            own.plot(result.times, result.courses[index][:, top], color=colour, lw=1.2, label=name)
        own.set(ylabel=index, xticks=[] if own is not axes[-1] else own.get_xticks()[1:-1])
        own.locator_params(axis="y", nbins=2)
    channels.mark_seizure(axes[-1], result.facts["duration"], "black")
    axes[1].legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, borderaxespad=0)
    caption = (
        "Above 0, a contact is more central than its spectrum alone explains. The lines follow each category's most "
        "central contact. "
    )
    return [picture(figure, "Centrality through the seizure", caption + channels.MARKS)]


ANALYSIS = CorrectedCentralities()
