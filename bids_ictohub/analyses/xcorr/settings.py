from bids_ictohub.options import Band, Count, Options, Positive


class Settings(Options):
    """Surrogate-corrected centralities."""

    evaluation_only = ("nearby",)

    band: Band = (0.1, 70.0)
    """Pass band in Hz."""
    rate: Positive = 200.0
    """Sampling rate in Hz."""
    window: Positive = 2.5
    """Seconds per window; windows do not overlap."""
    surrogates: Count = 20
    """Sets of surrogates per window."""
    rounds: Count = 30
    """The most iterations per surrogate."""
    reference: tuple[str, ...] = ()
    """Contacts whose mean is the reference; without any, the median of all is."""
    nearby: Count = 2
    """Contacts at most this many steps from a focal one are nearby."""
