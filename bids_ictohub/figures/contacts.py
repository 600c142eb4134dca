"""The schematic of the grids and leads, and maps of values on it. The page's scripts draw them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bids_ictohub import __version__
from bids_ictohub.arrays import Array
from bids_ictohub.caches import kept_text
from bids_ictohub.dataset.implant.geometry import by_lead
from bids_ictohub.dataset.records import Cell, Contact
from bids_ictohub.figures.blocks import Widget
from bids_ictohub.figures.canvas import SCALE
from bids_ictohub.figures.channels import EXACT, numbers


def scale_colours() -> list[str]:
    """The figures' colour scale from low to high, for the page's scripts."""

    def from_matplotlib() -> str:
        import matplotlib.colors

        return " ".join(map(matplotlib.colors.to_hex, matplotlib.colormaps[SCALE](np.linspace(0, 1, 128))))

    return kept_text("colours", f"{__version__} {SCALE}", from_matplotlib).split()


@dataclass
class Schematic:
    """Leads packed into shelves, in units of one contact; y runs downwards."""

    points: Array
    labels: list[tuple[float, float, str]] = field(default_factory=list)
    width: float = 0
    height: float = 0


def _cells(on_lead: list[Contact]) -> dict[str, Cell]:
    """Contacts without neighbours stand apart, below the others; a lead too long to draw is folded."""
    cells = {one.name: one.cell for one in on_lead if one.cell}
    if any(max(cell) >= 64 for cell in cells.values()):
        return {one.name: divmod(at, 16) for at, one in enumerate(on_lead)}
    top = max((row + 2 for row, _ in cells.values()), default=0)
    loose = [one.name for one in on_lead if not one.cell]
    return cells | {name: (top + at // 16, at % 16) for at, name in enumerate(loose)}


def schematic(contacts: list[Contact], aspect: float = 3.0) -> Schematic:
    leads: list[tuple[int, float, str, dict[str, tuple[int, int]]]] = []
    for lead, on_lead in by_lead(contacts).items():
        cells = _cells(on_lead)
        rows, length = (max(cell[side] for cell in cells.values()) + 1 for side in (0, 1))
        leads.append((rows, max(length, 0.5 * len(lead[:14])), lead, cells))
    area = sum((rows + 1.2) * (columns + 1) for rows, columns, _, _ in leads)
    limit = max((1.15 * area * aspect) ** 0.5, *(columns for _, columns, _, _ in leads))
    layout, where = Schematic(np.empty((0, 2))), dict[str, tuple[float, float]]()
    x = top = 0.0
    for rows, columns, lead, cells in sorted(leads, key=lambda lead: -lead[0]):
        if x + columns > limit:
            x, top = 0.0, layout.height
        layout.labels.append((x - 0.4, top + 0.45, lead[:14]))
        where |= {name: (x + column, top + 1.2 + row) for name, (row, column) in cells.items()}
        layout.width, layout.height = max(layout.width, x + columns), max(layout.height, top + rows + 1.2)
        x += columns + 1
    layout.points = np.array([where[contact.name] for contact in contacts])
    return layout


def layout_data(contacts: list[Contact], aspect: float) -> dict[str, Any]:
    """`Layout` in scripts/brain/flat.js."""
    layout = schematic(contacts, aspect)
    return vars(layout) | {"points": layout.points.round(2).tolist(), "numbers": [one.number for one in contacts]}


def maps(
    contacts: list[Contact],
    title: str,
    caption: str,
    values: Mapping[str, Array] | None = None,
    scores: Sequence[str] = (),
) -> Widget:
    """A panel for each of `values`, or for the ranks of each of `scores`. `contacts` are all the implanted ones."""
    data = {
        "title": title,
        "caption": f"{caption.strip()} Each panel names its three highest. The schematic shows no anatomy and no side.",
        "colours": scale_colours(),
        "schematic": layout_data(contacts, 1.8),
        "values": [[name, numbers(by_contact, EXACT)] for name, by_contact in (values or {}).items()],
        "keys": scores,
    }
    return Widget("maps", data)
