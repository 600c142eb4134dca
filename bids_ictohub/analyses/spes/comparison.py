"""Nodes inside against outside the onset zone and the resection: per patient, pooled, and by outcome."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from bids_ictohub.analyses.protocol import Case, Finding, GroupResult, Member, Summary
from bids_ictohub.analyses.spes.network import DIRECTIONS, MEASURES
from bids_ictohub.analyses.spes.settings import Settings
from bids_ictohub.arrays import Array
from bids_ictohub.dataset.clinical.flags import FLAG_TITLES
from bids_ictohub.derivatives.result import Result
from bids_ictohub.derivatives.sheet import Sheet
from bids_ictohub.figures.blocks import Block, Picture, Text, shown
from bids_ictohub.figures.canvas import panels, picture
from bids_ictohub.figures.groups import strips
from bids_ictohub.statistics.inference import Statistic, against_chance, holm, rank_sum
from bids_ictohub.statistics.ranks import split
from bids_ictohub.wording import listed

# Values inside and outside, by measure and zone.
Samples = dict[tuple[str, str], tuple[Array, Array]]


def samples(case: Case[Settings], result: Result) -> Samples:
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


def test_sheet(case: Case[Settings], result: Result) -> Iterator[tuple[str, Sheet | bytes]]:
    columns = {
        "measure": "Node measure and zone",
        "n": "Nodes",
        "effect": "AUC: 1 when nodes inside the zone are the highest, 0.5 by chance",
        "p": "Two-sided Mann-Whitney; contacts are not independent",
        "p_corrected": "Holm's correction over this table",
        "note": "Why there is no result",
    }
    yield (
        "tests.tsv",
        Sheet(columns, [[getattr(row, name) for name in columns] for row in tests(samples(case, result))]),
    )


def summarise(case: Case[Settings]) -> Summary:
    result = case.results[0]
    found = samples(case, result)
    figures = {
        f"{row.measure}_auc": (row.effect, "AUC of this node measure, inside against outside this zone")
        for row in tests(found)
    }
    figures["stimulated"] = (
        float(result.nodes["in_network"].mean()),
        "Share of good contacts that were stimulated",
    )
    return Summary(figures, (found, result.facts["protocol"]))


def _pooled(members: list[Member], keys: list[tuple[str, str]]) -> Samples:
    def side(key: tuple[str, str], which: int) -> Array:
        # A patient with nodes on one side only would add a difference between patients, not zones.
        own = [groups for member in members if all(map(len, groups := member.summary.details[0][key]))]
        return np.concatenate([np.empty(0), *(groups[which] for groups in own)])

    return {key: (side(key, 0), side(key, 1)) for key in keys}


def group(members: list[Member], settings: Settings) -> GroupResult:
    keys = list(members[0].summary.details[0])
    rows, blocks = [], list[Block]()
    for suffix, title, wanted in (
        ("", "all patients", (True, False, None)),
        ("_seizure_free", "seizure-free patients", (True,)),
        ("_not_seizure_free", "patients with seizures", (False,)),
    ):
        pooled = _pooled([member for member in members if member.seizure_free in wanted], keys)
        rows += tests(pooled, suffix)
        if any(len(inside) for inside, _ in pooled.values()):
            blocks.append(comparison_figure(pooled, f"Inside against outside: {title}"))
    rows += holm(
        against_chance(
            f"{measure}_{flag}",
            (member.figure(f"{measure}_{flag}_auc") for member in members),
            "mean AUC, inside above outside",
            0.5,
        )
        for measure, flag in keys
    )
    if sparse := [member.id for member in members if member.figure("stimulated") < settings.least_stimulated]:
        blocks.append(
            Text(
                f"Under {settings.least_stimulated:.0%} of contacts were stimulated in {listed(sparse)}; the paper "
                "left such patients out.",
                caution=True,
            )
        )
    if len(protocols := sorted({member.summary.details[1] for member in members})) > 1:
        blocks.append(Text(f"The patients' protocols have different names: {listed(protocols)}.", caution=True))
    found, findings = {(row.measure, row.unit): row for row in rows}, []
    for flag, zone in FLAG_TITLES.items():
        patients = found[f"outdegree_{flag}", "patient"].n
        here = "; ".join(
            f"{measure} AUC {shown(pooled_row.effect)} (pooled p = {shown(pooled_row.p)}, by patient "
            f"{shown(found[f'{measure}_{flag}', 'patient'].p)})"
            for measure in MEASURES
            for pooled_row in [found[f"{measure}_{flag}", "contact"]]
        )
        published = (
            f"In- and outdegree were higher inside the {zone} (pooled p ≤ 0.01); betweenness was not (21 patients)."
        )
        findings.append(
            Finding(published, here if patients else f"Not testable: needs responses and a known {zone}", patients)
        )
    return GroupResult(rows, blocks, findings)


def comparison_figure(found: Samples, title: str) -> Picture:
    figure, axes = panels(4, 4.2, 2, bottom=0.3)
    for own, (flag, measure) in zip(axes, product(FLAG_TITLES, (*MEASURES, "links_to")), strict=True):
        inside, outside = found[measure, flag]
        strips(own, {"inside": inside, "outside": outside}, measure if measure in MEASURES else "links ending inside")
        own.set_title(FLAG_TITLES[flag])
    return picture(
        figure,
        title,
        "One dot per stimulated contact, with the median and quartiles; the paper found higher degrees inside.",
    )
