import numpy as np

from bids_ictohub.analyses.dtf import comparison, compute
from bids_ictohub.analyses.dtf.compute import BANDS
from bids_ictohub.analyses.dtf.settings import Settings
from bids_ictohub.analyses.protocol import Case, per_contact
from bids_ictohub.analyses.seizure import SeizureAnalysis, per_seizure
from bids_ictohub.derivatives.result import Result
from bids_ictohub.figures import channels, contacts
from bids_ictohub.figures.blocks import Block, Grid, percent
from bids_ictohub.figures.canvas import panels, picture
from bids_ictohub.measures import directed_transfer_function
from bids_ictohub.statistics.ranks import column_means
from bids_ictohub.wording import hertz, listed


class TransferFunctionOutdegree(SeizureAnalysis[Settings]):
    name = "dtf"
    title = "Directed transfer function"
    paper = "Wilke 2009"
    citations = (
        "Wilke C, Worrell GA, He B. Analysis of epileptogenic network properties during ictal activity. "
        "Annual International Conference of the IEEE Engineering in Medicine and Biology Society, 2009.",
    )
    headline, headline_is = "outdegree_gamma", "gamma outdegree"
    cost = 10.0

    compute = staticmethod(compute.compute)
    summarise = staticmethod(comparison.summarise)
    group = staticmethod(comparison.group)

    def span(self, duration: float, settings: Settings) -> tuple[float, float]:
        return 0.0, duration

    def warm_up(self) -> None:
        directed_transfer_function(np.random.default_rng(0).random((3, 64)), 100, [1, 2])

    def describe(self, column: str) -> str:
        if column == "matrix":
            return "Squared, normalised DTF in this band, averaged over the seizure, before any threshold"
        if column.startswith("activated"):
            return "In the upper of two clusters of this band's mean outdegree"
        return "Outflow over the kept links in this band, over n - 1; in the node table, its mean over the seizure"

    def section(self, case: Case[Settings]) -> list[Block]:
        summary = comparison.summarise(case)
        shares = [percent(value) for value, _ in summary.figures.values()]
        table = Grid("Activated contacts inside the onset zone", [*BANDS, "chance"], [shares], "Mean over seizures.")
        return [table, _band_maps(case), *per_seizure(case, _seizure_figure)]

    def methods(self, settings: Settings) -> str:
        passed = (
            f"filtered to {hertz(settings.band)}" if settings.low_pass else f"high-passed at {settings.band[0]:g} Hz"
        )
        order = (
            f"the order chosen by BIC (up to {settings.highest_order})"
            if settings.order == "bic"
            else f"fixed order {settings.order}"
        )
        bands = listed(f"{band} ({hertz(getattr(settings, band))})" for band in BANDS)
        return (
            f"Ictal signals, as referenced, were {passed} and resampled to at most {settings.rate:g} Hz. In z-scored "
            f"windows of {settings.window:g} s every {settings.step:g} s, a least-squares autoregressive model of "
            f"{order} gave the squared, normalised directed transfer function, averaged over {bands} (Wilke et al. "
            f"2009). The strongest {settings.links} links, but at most {settings.largest_share:.0%} of all, gave each "
            "node's outdegree. Activated contacts are the upper of two exact k-means clusters of the seizure's mean "
            "outdegree; the paper does not give k."
        )


def _band_maps(case: Case[Settings]) -> Block:
    shown = case.implantation.implanted
    layout, names = contacts.schematic(shown, 2.0), [contact.name for contact in shown]
    figure, axes = panels(2, 2 * contacts.schematic_height(layout, 2), 2, left=0.2, bottom=0.1, gap=0.9)
    for own, band in zip(axes, BANDS, strict=True):
        values = column_means(
            [per_contact(result.members, result.nodes[f"outdegree_{band}"], names) for result in case.results]
        )
        contacts.draw_schematic(own, contacts.Dots(shown, values), layout, "")
        own.set_title(band)
    return picture(
        figure, "Outdegree by band, over all seizures", f"Bright contacts are the sources. {contacts.LEGEND}"
    )


def _seizure_figure(case: Case[Settings], result: Result) -> list[Block]:
    axis = case.axis(result)
    figure, axes = panels(6, axis.height, gap=0.3, width_ratios=[4, 0.2, 1, 1, 1, 1])
    channels.time_map(axes[0], axis, result.times, result.courses["outdegree_gamma"], result.facts["duration"], "")
    axes[0].set_title("gamma outdegree")
    axes[1].set_axis_off()
    for own, band in zip(axes[2:], BANDS, strict=True):
        channels.bars(own, axis, result.nodes[f"outdegree_{band}"], band, chosen=result.nodes[f"activated_{band}"] == 1)
        own.locator_params(axis="x", nbins=2)
    caption = "Bars are each band's mean outdegree, blue for the activated contacts, which drive the others. "
    return [picture(figure, "Sources of the seizure", caption + channels.MARKS)]


ANALYSIS = TransferFunctionOutdegree()
