"""One patient's activated contacts against the onset zone."""

from bids_ictohub.analyses.dtf.compute import Outflow
from bids_ictohub.analyses.dtf.settings import BANDS, Settings
from bids_ictohub.analyses.evaluating import Case, Figure, Summary
from bids_ictohub.statistics.ranks import column_means

# By band: each seizure's share of activated contacts that lie in the onset zone.
Shares = dict[str, list[float]]


def summarise(case: Case[Settings, Outflow]) -> Summary[Shares]:
    in_zone = [case.turned_flags(result.members, "soz") for result in case.results]
    shares: Shares = {}
    figures = {}
    for band in BANDS:
        by_seizure = [
            column_means(flags.T[result.nodes[f"activated_{band}"] == 1])
            for result, flags in zip(case.results, in_zone, strict=True)
        ]
        shares[band] = [float(turns[0]) for turns in by_seizure]
        turns = column_means(by_seizure)
        figures[f"activated_in_soz_{band}"] = Figure(
            float(turns[0]), f"Mean share of {band}-activated contacts inside the onset zone", turns
        )
    chances = column_means([column_means(flags.T) for flags in in_zone])
    figures["channels_in_soz"] = Figure(
        float(chances[0]), "Share of analysed channels inside the onset zone: the chance level", chances
    )
    return Summary(figures, shares)
