"""One patient's nodes, inside against outside the onset zone and the resection."""

from dataclasses import dataclass

from bids_ictohub.analyses.evaluating import Case, Figure, Summary
from bids_ictohub.analyses.spes.compute import Responses
from bids_ictohub.analyses.spes.network import DIRECTIONS, MEASURES
from bids_ictohub.analyses.spes.settings import Settings
from bids_ictohub.arrays import Array
from bids_ictohub.dataset.clinical.flags import FLAG_TITLES
from bids_ictohub.derivatives.table import Table
from bids_ictohub.statistics.inference import Statistic, holm, rank_sum
from bids_ictohub.statistics.ranks import split

# Values inside and outside, by measure and zone.
Samples = dict[tuple[str, str], tuple[Array, Array]]


@dataclass(frozen=True)
class Nodes:
    samples: Samples
    protocol: str


def samples(case: Case[Settings, Responses], result: Responses) -> Samples:
    nodes = result.nodes["in_network"]
    return {
        (measure, flag): split(result.nodes[column][nodes], case.flags(result.members, flag)[nodes])
        for flag in FLAG_TITLES
        for measure, column in {
            **{name: name for name in (*MEASURES, *DIRECTIONS)},
            "links_to": f"links_to_{flag}",
        }.items()
    }


def tests(found: Samples, suffix: str = "") -> list[Statistic]:
    return holm(
        rank_sum(f"{measure}_{flag}{suffix}", "contact", *groups, "inside above outside")
        for (measure, flag), groups in found.items()
    )


def comparison_table(case: Case[Settings, Responses], result: Responses) -> Table:
    columns = {
        "measure": "Node measure and zone",
        "n": "Nodes",
        "effect": "AUC: 1 when nodes inside the zone are the highest, 0.5 by chance",
        "p": "Two-sided Mann-Whitney; contacts are not independent",
        "p_corrected": "Holm's correction over this table",
        "note": "Why there is no result",
    }
    return Table.of_rows(columns, [[getattr(row, name) for name in columns] for row in tests(samples(case, result))])


def summarise(case: Case[Settings, Responses]) -> Summary[Nodes]:
    result = case.results[0]
    found = samples(case, result)
    figures = {
        f"{row.measure}_auc": Figure(row.effect, "AUC of this node measure, inside against outside this zone")
        for row in tests(found)
    }
    figures["stimulated"] = Figure(
        float(result.nodes["in_network"].mean()),
        "Share of good contacts that were stimulated",
    )
    return Summary(figures, Nodes(found, result.protocol))
