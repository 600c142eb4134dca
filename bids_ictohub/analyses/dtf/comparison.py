"""Activated contacts against the onset zone, per patient and between bands."""

from itertools import combinations

import numpy as np

from bids_ictohub.analyses.dtf.compute import BANDS
from bids_ictohub.analyses.dtf.settings import Settings
from bids_ictohub.analyses.protocol import Case, Finding, GroupResult, Member, Summary
from bids_ictohub.figures.blocks import percent, shown
from bids_ictohub.figures.canvas import panels, picture
from bids_ictohub.figures.groups import strips
from bids_ictohub.statistics.inference import against_chance, bonferroni, describe, rank_sum
from bids_ictohub.statistics.ranks import known, mean


def summarise(case: Case[Settings]) -> Summary:
    flags = [case.flags(result.members, "soz") for result in case.results]
    shares = {
        band: [
            mean(own[result.nodes[f"activated_{band}"] == 1]) for result, own in zip(case.results, flags, strict=True)
        ]
        for band in BANDS
    }
    figures = {
        f"activated_in_soz_{band}": (mean(values), f"Mean share of {band}-activated contacts inside the onset zone")
        for band, values in shares.items()
    }
    figures["channels_in_soz"] = (
        mean(map(mean, flags)),
        "Share of analysed channels inside the onset zone: the chance level",
    )
    return Summary(figures, shares)


def group(members: list[Member], settings: Settings) -> GroupResult:
    pooled = {band: [share for member in members for share in member.summary.details[band]] for band in BANDS}
    patients = {band: np.array([member.figure(f"activated_in_soz_{band}") for member in members]) for band in BANDS}
    chances = np.array([member.figure("channels_in_soz") for member in members])
    pairs = [(f"activated_in_soz_{b}_vs_{a}", b, a) for a, b in combinations(BANDS, 2)]
    rows = [
        describe(f"activated_in_soz_{band}", "seizure", pooled[band], "mean share", mean(chances)) for band in BANDS
    ]
    rows += bonferroni(rank_sum(name, "seizure", pooled[a], pooled[b], f"{a} above {b}") for name, a, b in pairs)
    rows += bonferroni(against_chance(name, patients[a] - patients[b], f"{a} less {b} share") for name, a, b in pairs)
    rows += bonferroni(
        against_chance(f"activated_in_soz_{band}_above_chance", patients[band] - chances, "share less chance")
        for band in BANDS
    )

    figure, axes = panels(2, 2.8, sharey=True)
    for own, unit in zip(axes, ("seizure", "patient"), strict=True):
        strips(
            own,
            pooled if unit == "seizure" else patients,
            "share in the onset zone",
            chance=mean(chances),
            cycle=1,
        )
        own.set(title=f"one dot per {unit}", ylim=(-0.05, 1.05))
    caption = "The share of each band's activated contacts that lie in the onset zone; the dashed line is chance."
    test = next(row for row in rows if (row.measure, row.unit) == ("activated_in_soz_gamma_vs_theta", "patient"))
    here = ", ".join(f"{band} {percent(mean(patients[band]))}" for band in BANDS)
    finding = Finding(
        "Beta and gamma sources overlapped the onset zone more than theta sources (p < 0.05; 2 patients).",
        f"{here} (chance {percent(mean(chances))}); gamma against theta, p = {shown(test.p)}"
        if len(known(chances))
        else "Not testable: needs an onset zone",
        len(known(chances)),
    )
    return GroupResult(rows, [picture(figure, "Sources by band", caption)], [finding])
