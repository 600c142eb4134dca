"""Whether contacts lie close enough together to be neighbours. Distances are in millimetres."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise, product
from statistics import fmean, median, median_low

from bids_ictohub.dataset.records import Cell, Position

# Positions by contact number.
Placed = Mapping[int, Position]
# No electrode has neighbours this far apart, even after warping to a template.
FARTHEST = 30.0
# The pitch of clinical grids and strips; depth leads are mostly finer than `FINE_PITCH`.
SURFACE_PITCH, FINE_PITCH = 10.0, 7.0
# The limits of `Spacing.stretch`. The lower lets a diagonal pass, but not a skipped contact.
_STRETCH = (1.6, 2.6)
_NEARBY_STEPS = 5


def steps_of(placed: Placed) -> list[float]:
    """Between consecutive contacts, less those that cannot be a pitch."""
    steps = (math.dist(at, placed[number + 1]) for number, at in placed.items() if number + 1 in placed)
    return [step for step in steps if 0 < step <= FARTHEST]


def cosine(one: tuple[Position, Position], other: tuple[Position, Position]) -> float:
    """Of the angle between two arrows; 1 if either has no length."""
    lengths = math.dist(*one) * math.dist(*other)
    return sum((b - a) * (d - c) for a, b, c, d in zip(*one, *other, strict=True)) / lengths if lengths else 1.0


@dataclass(frozen=True)
class Spacing:
    """How evenly an implant's contacts lie: warped or projected positions need more room than those from a CT."""

    # A step this many times the pitch is no step between neighbours.
    stretch: float
    usual_pitch: float

    @classmethod
    def of(cls, leads: Iterable[Placed]) -> "Spacing":
        steps = [own for lead in leads if (own := steps_of(lead))]
        scatter = [abs(step / pitch - 1) for own in steps for pitch in [median_low(own)] for step in own]
        if not scatter:
            return cls(_STRETCH[1], SURFACE_PITCH)
        return cls(min(_STRETCH[0] + 8 * median(scatter), _STRETCH[1]), median(step for own in steps for step in own))

    def reach(self, pitch: float, steps: int = 1) -> float:
        """The farthest that contacts so many steps apart can lie."""
        return min(self.stretch * pitch, FARTHEST) + 1.2 * pitch * (steps - 1)

    def runs(self, placed: Placed) -> list[list[int]]:
        """The numbers, cut wherever one contact lies too far from the next."""
        spans = list(pairwise(sorted(placed)))
        steps = [math.dist(placed[a], placed[b]) for a, b in spans]
        is_far = [
            step > FARTHEST + 1.2 * SURFACE_PITCH * (b - a - 1) for step, (a, b) in zip(steps, spans, strict=True)
        ]

        def beside(indices: range) -> list[float]:
            found = []
            for index in indices[:_NEARBY_STEPS]:
                if is_far[index]:
                    break
                if steps[index] and (apart := spans[index][1] - spans[index][0]) <= 2:
                    found.append(steps[index] / apart)
            return found

        runs = [[min(placed)]] if placed else []
        for index, (a, b) in enumerate(spans):
            # One name can cover electrodes of several pitches, so the steps on either side set the scale.
            sides = [side for side in (beside(range(index - 1, -1, -1)), beside(range(index + 1, len(spans)))) if side]
            pitch = max(map(median_low, sides), default=max(SURFACE_PITCH, self.usual_pitch))
            if sum(map(len, sides)) < 4:
                pitch = max(pitch, self.usual_pitch)
            if is_far[index] or steps[index] > self.reach(pitch, b - a):
                runs.append([])
            runs[-1].append(b)
        return runs

    def row_distance(self, cells: Mapping[Cell, Position], is_depth: bool) -> float | None:
        """From row to row, in pitches. Infinite if the rows do not lie side by side; `None` if nothing shows it."""
        rows = defaultdict[int, dict[int, Position]](dict)
        for (row, column), at in sorted(cells.items()):
            rows[row][column] = at
        along = [math.dist(row[a], row[b]) / (b - a) for row in rows.values() for a, b in pairwise(row)]
        if not along or not (pitch := median(along)):
            return None
        links, slants = [], []
        for (upper_row, upper), (lower_row, lower) in pairwise(rows.items()):
            shared = [column for column in upper if column in lower]
            ends = [(one, one) for one in shared] or [min(product(upper, lower), key=lambda at: abs(at[0] - at[1]))]
            links.append([math.dist(upper[a], lower[b]) / math.hypot(a - b, lower_row - upper_row) for a, b in ends])
            longer = list(max(upper, lower, key=len).values())
            if len(longer) > 1:
                slants += [abs(cosine((longer[0], longer[-1]), (upper[one], lower[one]))) for one in shared]
        if not links:
            return None
        across = [link for own in links for link in own]
        scale = max(pitch, median(across))
        if (
            scale > max(1.5 * pitch, 0 if is_depth else 1.1 * SURFACE_PITCH)
            or max(map(median, links)) > self.reach(scale)
            or max(across) > min(self.reach(scale) + scale / 2, FARTHEST)
            # Rows that follow each other in a line are one lead.
            or (slants and median(slants) > 0.8)
        ):
            return math.inf
        return fmean(across) / pitch if slants else None
