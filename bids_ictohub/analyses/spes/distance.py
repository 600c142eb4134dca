"""What the implant's geometry alone predicts: responses that fall with distance, and places on a grid."""

import numpy as np
import scipy

from bids_ictohub.analyses.spes.compute import Responses
from bids_ictohub.arrays import Array
from bids_ictohub.dataset.implant.geometry import by_lead
from bids_ictohub.dataset.records import Contact, Implantation
from bids_ictohub.notes import Note, warning
from bids_ictohub.wording import listed

PLACES = ("corner", "edge", "middle", "strip")


def holding(result: Responses) -> Array:
    """`[pair, contact]`: whether the pair holds the contact."""
    names = result.channels
    return np.array([[name in pair for name in names] for pair in result.pairs])


def response_chances(implantation: Implantation, result: Responses) -> Array:
    """`[pair, contact]`: the probability of a response at that mean distance from the pair; NaN if not measured.

    The curve is the patient's own, and only has to fall. Where a position is missing, a second curve is fitted to
    steps on the lead, with all other leads equally far.
    """
    contacts, holds = [implantation.contacts[name] for name in result.channels], holding(result)
    ends = np.nonzero(holds)[1].reshape(-1, 2)
    millimetres = _apart(np.array([one.position or (np.nan,) * 3 for one in contacts]))[ends].mean(axis=1)
    steps = _steps(contacts)[ends].mean(axis=1)
    measured, placed = np.isfinite(result.detected) & ~holds, np.isfinite(millimetres)
    chances = np.full(holds.shape, np.nan)
    for distances, chosen in ((millimetres, measured & placed), (steps, measured & ~placed)):
        if chosen.any():
            chances[chosen] = _falling_fit(distances[chosen], result.detected[chosen])
    return chances


def _apart(points: Array) -> Array:
    return np.linalg.norm(points[:, None] - points, axis=-1)


def _steps(contacts: list[Contact]) -> Array:
    leads = np.array([one.lead for one in contacts])
    steps = _apart(np.array([one.cell or (np.nan, np.nan) for one in contacts]))
    return np.where((leads[:, None] == leads) & np.isfinite(steps), steps, np.inf)


def _falling_fit(distances: Array, responded: Array) -> Array:
    _, level, counts = np.unique(distances.round(6), return_inverse=True, return_counts=True)
    shares = np.bincount(level, responded) / counts
    return scipy.optimize.isotonic_regression(shares, weights=counts, increasing=False).x[level]


def link_chances(holds: Array, chances: Array) -> Array:
    """`[source, target]`: the probability that at least one of the source's pairs evokes a response at the target."""
    silent = 1 - np.nan_to_num(chances)
    return np.array([1 - silent[own].prod(axis=0) for own in holds.T])


def position_notes(implantation: Implantation, result: Responses) -> list[Note]:
    missing = [name for name in result.channels if implantation.contacts[name].position is None]
    if not missing:
        return []
    which = "any contact" if len(missing) == len(result.channels) else listed(missing)
    text = (
        f"There is no position for {which}, so distance is counted in steps on the lead, with all other leads "
        "equally far. Leads that lie close together can then seem connected beyond distance."
    )
    return [warning("distance-in-steps", text)]


def places(implantation: Implantation, names: list[str]) -> Array:
    """Each contact's index in `PLACES`, or NaN without a cell. A depth lead counts as a strip."""
    found = {}
    for contacts in by_lead(implantation.contacts.values()).values():
        cells = {one.name: one.cell for one in contacts if one.cell}
        rows, columns = ([cell[axis] for cell in cells.values()] for axis in (0, 1))
        for name, (row, column) in cells.items():
            if not max(rows) or not max(columns):
                found[name] = PLACES.index("strip")
            else:
                borders = (row in (0, max(rows))) + (column in (0, max(columns)))
                found[name] = PLACES.index(("middle", "edge", "corner")[borders])
    return np.array([found.get(name, np.nan) for name in names], float)
