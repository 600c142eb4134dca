"""What a score must beat: a contact's amplitude, and the density of contacts around it."""

import numpy as np

from bids_ictohub.analyses import AMPLITUDE
from bids_ictohub.arrays import Array
from bids_ictohub.dataset.records import Contact
from bids_ictohub.evaluation.names import AMPLITUDE_INTERICTAL, DENSITY

BASELINES = {
    AMPLITUDE: "Baseline: the contact's SD in microvolts, averaged over seizures, or else over interictal segments",
    DENSITY: "Baseline: the sum of exp(-distance / density_reach) over the scored contacts, itself included",
    AMPLITUDE_INTERICTAL: "Baseline of the interictal scores: the contact's SD in microvolts, averaged over segments",
}


def density(contacts: list[Contact], scored: Array, reach: float = 10.0) -> Array:
    """NaN for a contact that is not scored or has no position."""
    points = np.reshape([contact.position or (np.nan,) * 3 for contact in contacts], (-1, 3))
    counted = scored & np.isfinite(points[:, 0])
    values = np.full(len(contacts), np.nan)
    distances = np.linalg.norm(points[counted, None] - points[counted], axis=2)
    # Contacts that lie alike, as on a regular grid, must tie and not be ranked by rounding errors.
    values[counted] = np.exp(-distances / reach).sum(axis=1).round(9)
    return values
