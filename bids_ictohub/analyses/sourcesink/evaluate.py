"""The source-sink index is evaluated as a score only."""

from bids_ictohub.analyses.evaluating import Evaluation
from bids_ictohub.analyses.sourcesink.compute import Sinks
from bids_ictohub.analyses.sourcesink.settings import Settings

EVALUATION = Evaluation[Settings, Sinks, None](headline="sourcesink")
