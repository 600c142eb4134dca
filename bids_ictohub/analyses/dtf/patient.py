"""One patient's activated contacts against the onset zone."""

from bids_ictohub.analyses.dtf.compute import Outflow
from bids_ictohub.analyses.dtf.settings import BANDS, Settings
from bids_ictohub.analyses.evaluating import Case, Figure, Summary
from bids_ictohub.statistics.ranks import mean

# By band: each seizure's share of activated contacts that lie in the onset zone.
Shares = dict[str, list[float]]


def summarise(case: Case[Settings, Outflow]) -> Summary[Shares]:
    shares: Shares = {band: [] for band in BANDS}
    chances = []
    for result in case.results:
        in_zone = case.flags(result.members, "soz")
        chances.append(mean(in_zone))
        for band in BANDS:
            shares[band].append(mean(in_zone[result.nodes[f"activated_{band}"] == 1]))
    figures = {
        f"activated_in_soz_{band}": Figure(
            mean(values), f"Mean share of {band}-activated contacts inside the onset zone"
        )
        for band, values in shares.items()
    }
    figures["channels_in_soz"] = Figure(
        mean(chances), "Share of analysed channels inside the onset zone: the chance level"
    )
    return Summary(figures, shares)
