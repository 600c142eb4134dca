"""Fragility is evaluated as a score only."""

from bids_ictohub.analyses.evaluating import Evaluation
from bids_ictohub.analyses.fragility.settings import Settings
from bids_ictohub.derivatives.result import SeizureResult

EVALUATION = Evaluation[Settings, SeizureResult, None](headline="fragility")
