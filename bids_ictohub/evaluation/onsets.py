"""Where a patient's seizures start, and which of them start alike. No clinical label enters it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bids_ictohub.analyses.computing import Task
from bids_ictohub.analyses.evaluating import Onset
from bids_ictohub.arrays import Array
from bids_ictohub.dataset.records import Seizure
from bids_ictohub.statistics.settings import EvaluationSettings


@dataclass(frozen=True, eq=False)
class DatedSeizure:
    task: Task[Any, Any]
    onset: Onset

    @property
    def seizure(self) -> Seizure:
        assert self.task.seizure is not None
        return self.task.seizure

    @property
    def first_time(self) -> float | None:
        """Seconds from the marked onset to the first recruitment."""
        return min(self.onset.recruited.values(), default=None)

    def recruited_within(self, seconds: float) -> int:
        """How many contacts are, that long after the first."""
        return sum(time <= (self.first_time or 0) + seconds for time in self.onset.recruited.values())


@dataclass(frozen=True, eq=False)
class SeizureType:
    """Seizures with similar onset contacts and order. All diffuse onsets are one type."""

    # From 1, the most frequent first.
    number: int
    seizures: list[DatedSeizure]
    # The onset contacts of at least half of its seizures, the earliest first; none for a diffuse type.
    contacts: list[str]
    # By contact, its mean earliness: 1 if always first, and 0 if never recruited.
    earliness: Array


@dataclass(frozen=True)
class Onsets:
    # In the patient's order.
    seizures: list[DatedSeizure]
    # Of the spontaneous seizures, or of the induced ones where there is no other.
    types: list[SeizureType]
    # `[seizure, seizure]`, from 0 to 1; NaN for a seizure without any recruitment.
    similarity: Array

    @property
    def focal(self) -> list[SeizureType]:
        return [kind for kind in self.types if kind.contacts]

    @property
    def contacts(self) -> list[str]:
        return list(dict.fromkeys(name for kind in self.focal for name in kind.contacts))

    @property
    def counted(self) -> list[DatedSeizure]:
        """The seizures that the types are drawn from."""
        return [one for one in self.seizures if not one.seizure.induced] or self.seizures

    def type_of(self, seizure: DatedSeizure) -> SeizureType | None:
        return next((kind for kind in self.types if seizure in kind.seizures), None)


def group_onsets(seizures: Sequence[DatedSeizure], names: Sequence[str], thresholds: EvaluationSettings) -> Onsets:
    """Average-linkage clustering of the cosine similarity between the seizures' earliness on the contacts `names`."""
    ordered = sorted(seizures, key=lambda one: one.seizure.number)
    earliness = np.reshape(
        [_earliness(one, names, thresholds.onset_width) for one in ordered], (len(ordered), len(names))
    )
    lengths = np.linalg.norm(earliness, axis=1, keepdims=True)
    unit = earliness / np.where(lengths > 0, lengths, np.nan)
    similarity = np.clip(unit @ unit.T, 0, 1)
    typed = [ordered.index(one) for one in Onsets(ordered, [], similarity).counted if one.onset.contacts]
    focal = [at for at in typed if not ordered[at].onset.is_diffuse]
    groups = average_linkage(similarity, focal, thresholds.same_type)
    groups += filter(None, [[at for at in typed if at not in focal]])
    types = []
    for number, group in enumerate(sorted(groups, key=lambda group: (-len(group), group[0])), 1):
        own, mean = [ordered[at] for at in group], earliness[group].mean(axis=0)
        contacts = _usual_contacts(own, dict(zip(names, mean, strict=True))) if group[0] in focal else []
        types.append(SeizureType(number, own, contacts, mean))
    return Onsets(ordered, types, similarity)


def average_linkage(similarity: Array, members: Sequence[int], least: float) -> list[list[int]]:
    """Join the two groups with the highest mean similarity, for as long as that is at least `least`."""
    groups = [[member] for member in members]
    means = similarity[np.ix_(members, members)] - np.diag([np.inf] * len(members))
    while len(groups) > 1 and means.max() >= least:
        first, second = sorted(divmod(int(means.argmax()), len(groups)))
        sizes = len(groups[first]), len(groups[second])
        means[first] = means[:, first] = np.average(means[[first, second]], axis=0, weights=sizes)
        means = np.delete(np.delete(means, second, 0), second, 1)
        groups[first] = sorted(groups[first] + groups.pop(second))
    return groups


def _earliness(seizure: DatedSeizure, names: Sequence[str], width: float) -> Array:
    """A bell over the delay, so that neither jitter at the start nor the later spread decides a seizure's type."""
    delays = np.array([seizure.onset.recruited.get(name, np.inf) for name in names]) - (seizure.first_time or 0)
    return np.asarray(np.exp(-((delays / width) ** 2) / 2))


def _usual_contacts(seizures: list[DatedSeizure], earliness: dict[str, float]) -> list[str]:
    counts = Counter(name for one in seizures for name in one.onset.contacts if name in earliness)
    needed = min(len(seizures) / 2, max(counts.values(), default=0))
    return sorted(
        (name for name, count in counts.items() if count >= needed), key=lambda name: -round(earliness[name], 9)
    )
