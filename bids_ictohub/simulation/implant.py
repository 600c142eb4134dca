"""Simulated grids and depth leads, placed in the MNI template's brain."""

from dataclasses import dataclass

import numpy as np

from bids_ictohub.arrays import Array


@dataclass(frozen=True)
class Lead:
    name: str
    kind: str
    shape: tuple[int, int]
    first: tuple[float, float, float]
    # From one contact to the next, and from one row to the next, in millimetres.
    along: tuple[float, float, float]
    across: tuple[float, float, float] = (0, 0, 0)


GRID_AND_DEPTH = (
    Lead("G", "grid", (4, 6), (56, -48, 26), (0, 10, 0), (1, 0, -10)),
    Lead("HD", "depth", (1, 8), (20, -22, -16), (5, 0, 0)),
)
DEPTHS = (
    Lead("AM", "depth", (1, 8), (18, -4, -20), (5, 0, 0)),
    Lead("HC", "depth", (1, 8), (22, -26, -12), (5, 0, 0)),
    Lead("OF", "depth", (1, 8), (8, 36, -8), (5, 0, 1)),
    Lead("CI", "depth", (1, 8), (8, 2, 36), (5, 0, 1)),
)


@dataclass(frozen=True)
class Implant:
    names: list[str]
    leads: list[Lead]
    positions: Array

    @classmethod
    def of(cls, leads: tuple[Lead, ...], side: str) -> "Implant":
        names, owners, positions = [], [], []
        for lead in leads:
            for number, (row, column) in enumerate(np.ndindex(lead.shape), 1):
                names.append(f"{side}{lead.name}{number}")
                owners.append(lead)
                positions.append(np.array(lead.first) + column * np.array(lead.along) + row * np.array(lead.across))
        return cls(names, owners, np.array(positions, dtype=float) * [-1 if side == "L" else 1, 1, 1])

    def distances_from(self, contact: int) -> Array:
        return np.linalg.norm(self.positions - self.positions[contact], axis=1)
