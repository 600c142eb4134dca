from bids_ictohub.options import NonNegative, Options, Positive, Share


class Settings(Options):
    """The quality step. A level is the RMS of the signal, or of its slope, in blocks of a quarter of a second."""

    margin: NonNegative = 60.0
    """Seconds before the onset and after the offset that are looked at."""
    sustained: Positive = 3.0
    """A transient is suspect if it holds this many times the channel's usual level for a second."""
    brief: Positive = 8.0
    """Or if it reaches this many times that level at all."""
    silent: Share = 0.2
    """A contact is silent if, less the common signal, its SD is below this share of the median contact's."""
    loud: Positive = 3.0
    """A contact is named if it is this many times as loud as the median one already before the onset."""
    early_change: Positive = 1.6
    """The onset is doubtful if levels change by this factor, and stay changed, 2 s or more before it."""
    early_share: Share = 0.2
    """On at least this share of the channels, and at least three."""
