from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np

from bids_ictohub.analyses.protocol import Case
from bids_ictohub.analyses.seizure import SeizureAnalysis, per_seizure
from bids_ictohub.analyses.ste import cohort, compute, figures, patient
from bids_ictohub.analyses.ste.compute import KINDS
from bids_ictohub.analyses.ste.settings import Settings
from bids_ictohub.derivatives.result import Result
from bids_ictohub.derivatives.sheet import Sheet
from bids_ictohub.figures.blocks import Block, Grid, beside_chance
from bids_ictohub.measures import path_centralities, transfer_entropy
from bids_ictohub.wording import hertz, listed


class TransferEntropyHubs(SeizureAnalysis[Settings]):
    name = "ste"
    title = "Transfer-entropy hubs"
    paper = "Zubler 2014"
    citations = (
        "Zubler F, Gast H, Abela E, et al. Detecting functional hubs of ictogenic networks. Brain Topography, 2014. "
        "doi:10.1007/s10548-014-0370-x",
    )
    headline, headline_is, played = "out", "peak out-strength", "total"
    cost = 2.0

    compute = staticmethod(compute.compute)
    summarise = staticmethod(patient.summarise)
    group = staticmethod(cohort.group)

    def span(self, duration: float, settings: Settings) -> tuple[float, float]:
        return -settings.margin, duration + settings.margin

    def warm_up(self) -> None:
        path_centralities(transfer_entropy(np.random.default_rng(0).random((3, 64))))

    def describe(self, column: str) -> str:
        if column == "matrix":
            return "Relative explanation added, in the window of the total hub"
        if column.startswith("betweenness"):
            return "Betweenness, with length 1/weight, in the total hub's window, or in the first or last one"
        if column.endswith("_mean"):
            return f"Mean {column.removesuffix('_mean')} strength between onset and offset"
        return f"The {column} strength, a sum of relative explanation added; in the node table, its peak over time"

    def unit_files(self, case: Case[Settings], result: Result) -> Iterator[tuple[str, Sheet | bytes]]:
        columns = {
            "time": "The window's centre, in seconds from onset",
            "bin": "1-2 pre-ictal, 3-12 ictal, 13-14 post-ictal",
            "links": "Links above 0",
            "heterogeneity": "Mean absolute difference of two nodes' total strengths, over the mean strength",
        }
        values = (result.arrays[name] for name in ("bins", "links", "heterogeneity"))
        yield "windows.tsv", Sheet(columns, zip(result.times, *values, strict=True))

    def participant_sheets(self, cases: list[Case[Settings]]) -> Mapping[str, Sheet]:
        return {"hubs.tsv": patient.hub_sheet(cases)}

    def hubs(self, case: Case[Settings]) -> dict[str, list[str]]:
        return {
            f"{kind}-hub": [name for members in patient.principal_hubs(case, kind) for name in members]
            for kind in KINDS
        }

    def section(self, case: Case[Settings]) -> list[Block]:
        figure = {name: value for name, (value, _) in patient.summarise(case).figures.items()}
        zones = ("in_soz", "resected", "resected_or_adjacent")
        rows = [
            [
                kind,
                listed("-".join(members) for members in patient.principal_hubs(case, kind)) or None,
                listed("-".join(members) for members in patient.hub_members(case, kind)) or None,
                *(beside_chance(figure[f"{kind}_hub_{zone}"], figure[f"channels_{zone}"]) for zone in zones),
            ]
            for kind in KINDS
        ]
        columns = [
            "hub",
            "principal",
            "by seizure",
            "in onset zone (chance)",
            "resected (chance)",
            "or adjacent (chance)",
        ]
        blocks: list[Block] = [
            Grid("Hubs", columns, rows, "The principal hub is the most frequent one; several names mean a tie.")
        ]
        distances = {f"{a} to {b}": figure[f"{a}_{b}_distance"] for a, b in combinations(KINDS, 2)}
        if case.implantation.spaces:
            blocks.append(
                Grid(
                    "Distances between principal hubs, mm",
                    list(distances),
                    [list(distances.values())],
                    "Where hubs tie for most frequent, the mean over them.",
                )
            )
        return blocks + per_seizure(case, figures.seizure_figures)

    def methods(self, settings: Settings) -> str:
        bias = (
            f"its mean over {settings.shuffles} shuffles of the source"
            if settings.shuffles
            else "its exact mean over all shuffles of the source (the paper averages 30)"
        )
        return (
            f"Signals from {settings.margin:g} s before onset to {settings.margin:g} s after offset of seizures "
            f"longer than {settings.shortest:g} s were filtered to {hertz(settings.band)}, resampled to "
            f"{settings.rate:g} Hz and referenced to their median. In windows of {settings.window:g} s every "
            f"{settings.step:g} s, transfer entropy between three-bit symbols (lag {settings.lag} samples) was "
            f"reduced by {bias} and divided by the target's entropy (Zubler et al. 2014). The in-, out- and total "
            "hubs are the channel and time of the highest strength. Resected shares were compared between outcomes "
            "by a two-sided permutation test, exact where feasible."
        )


ANALYSIS = TransferEntropyHubs()
