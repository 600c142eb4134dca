from typing import Annotated

from pydantic import Field

from bids_ictohub.options import Band, NonNegative, Options, Positive


class Settings(Options):
    """The connectivity Epileptogenicity Index. Its other half follows the settings of `ei`."""

    before: NonNegative = 3.0
    """Seconds before the onset."""
    after: Positive = 22.0
    """Seconds after the onset."""
    band: Band = (12.0, 45.0)
    """Pass band in Hz."""
    rate: Positive = 200.0
    """Sampling rate in Hz."""
    window: Positive = 3.0
    """Seconds per window."""
    step: Positive = 0.5
    """Seconds between windows."""
    max_lag: Positive = 0.1
    """The largest shift in seconds, either way."""
    bins: Annotated[int, Field(ge=2)] = 10
    """Bins over the predictor's range."""
    threshold: Annotated[float, Field(gt=0, le=1)] = 0.2
    """Two pairs are linked from this h² on."""
