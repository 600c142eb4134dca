from bids_ictohub.options import Band, NonNegative, Options, Positive


class Settings(Options):
    """The Epileptogenicity Index."""

    before: NonNegative = 20.0
    """Seconds before the onset."""
    after: Positive = 60.0
    """Seconds after the onset."""
    low_band: Band = (3.5, 12.4)
    """The energy ratio's denominator, in Hz."""
    high_band: Band = (12.4, 97.0)
    """Its numerator."""
    window: Positive = 1.0
    """Seconds per periodogram."""
    step: Positive = 0.25
    """Seconds between periodograms; `bias` and `threshold` belong to this step."""
    bias: NonNegative = 2.0
    """ν of the Page-Hinkley test."""
    threshold: Positive = 50.0
    """λ of the Page-Hinkley test."""
    averaged: Positive = 5.0
    """Seconds from the detection over which the ratio is averaged."""
    quiet: Positive = 2.0
    """A discharge is not the onset if the ratio is back to its earlier level for this many seconds before the onset."""
