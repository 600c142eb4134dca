"""One implantation's headline scores side by side: consensus, agreement, stability and AUCs."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from bids_ictohub import analyses
from bids_ictohub.analyses.evaluating import Case, per_contact
from bids_ictohub.arrays import Array
from bids_ictohub.dataset.records import Contact, Implantation
from bids_ictohub.statistics.ranks import auc, column_means, mean, percentile_ranks, rank_correlation, varies

CONSENSUS = "consensus"
CONSENSUS_CAVEAT = (
    "The consensus is the mean percentile rank of the headline scores. It is descriptive and has not been validated."
)
_TOP_SHARE = 0.1

EVALUATION = {
    "units": "Seizures or stimulation sets behind the score",
    "stability": "Mean rank correlation of the score between two seizures",
    "auc_soz": "1 when onset-zone contacts score highest; 0.5 by chance",
    "top_in_soz": "Share of the highest tenth of contacts that lies in the onset zone",
    "chance_in_soz": "Share of all scored contacts that does",
    "auc_resected": "1 when resected contacts score highest; 0.5 by chance",
    "top_resected": "Share of the highest tenth of contacts that was resected",
    "chance_resected": "Share of all scored contacts that was",
}


@dataclass(frozen=True)
class Scores:
    session: str
    contacts: list[Contact]
    # `[seizure or stimulation set, contact]`, by analysis.
    by_unit: dict[str, Array]

    @classmethod
    def of(cls, implantation: Implantation, cases: dict[str, Case[Any, Any]]) -> "Scores":
        contacts = implantation.implanted
        names, by_unit = [contact.name for contact in contacts], {}
        for name, case in cases.items():
            evaluation = analyses.evaluation_of(name)
            rows = [
                per_contact(result.members, result.nodes[evaluation.headline], names)
                for result in evaluation.scored(case)
            ]
            by_unit[name] = np.array([row for row in rows if varies(row)]).reshape(-1, len(names))
        return cls(implantation.session, contacts, by_unit)

    @cached_property
    def values(self) -> dict[str, Array]:
        """Each analysis's mean over its units, then the consensus."""
        means = {name: column_means(rows) for name, rows in self.by_unit.items()}
        ranks = np.reshape([percentile_ranks(values) for values in means.values()], (len(means), len(self.contacts)))
        return {**means, CONSENSUS: column_means(ranks)}

    @property
    def methods(self) -> list[str]:
        """The analyses that rank the contacts."""
        return [name for name, rows in self.by_unit.items() if len(rows)]

    @property
    def method_counts(self) -> Array:
        return sum(
            (np.isfinite(self.values[name]).astype(int) for name in self.methods), np.zeros(len(self.contacts), int)
        )

    def flags(self, flag: str) -> Array:
        values = np.array([getattr(contact, flag) for contact in self.contacts], dtype=float)
        return values if (values == 1).any() else np.full(len(values), np.nan)

    def top(self, name: str) -> Array:
        """The highest tenth of contacts, or at least three, with all that tie for the last place above the lowest."""
        values = self.values[name]
        if not varies(values):
            return np.empty(0, int)
        order = np.argsort(-values, kind="stable")[: np.isfinite(values).sum()]
        last = values[order[min(max(3, math.ceil(_TOP_SHARE * len(order))), len(order)) - 1]]
        return order[(values[order] >= last) & (values[order] > values[order[-1]])]

    @cached_property
    def agreement(self) -> dict[tuple[str, str], float]:
        return {(a, b): rank_correlation(self.values[a], self.values[b]) for a, b in combinations(self.methods, 2)}

    @cached_property
    def evaluation(self) -> dict[str, dict[str, float]]:
        """The figures in `EVALUATION`, by score."""
        table = {}
        for name, values in self.values.items():
            rows = self.by_unit.get(name, np.empty(0))
            figures = [
                len(rows) if name != CONSENSUS else math.nan,
                mean(rank_correlation(a, b) for a, b in combinations(rows, 2)),
            ]
            for flags in (self.flags("soz"), self.flags("resected")):
                flags = flags if (flags[np.isfinite(values)] == 1).any() else flags * np.nan
                figures += [auc(values, flags), mean(flags[self.top(name)]), mean(flags[np.isfinite(values)])]
            table[name] = dict(zip(EVALUATION, figures, strict=True))
        return table
