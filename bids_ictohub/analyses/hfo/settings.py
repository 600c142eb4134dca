from typing import Annotated

from pydantic import Field

from bids_ictohub.options import Band, Count, NonNegative, Options, Positive

# Amplifiers that are set to 1000 Hz record at 999.4 and the like.
_RATE_TOLERANCE = 0.99


class Settings(Options):
    """High-frequency oscillations."""

    ripple_band: Band = (80.0, 250.0)
    """Pass band of ripples, in Hz."""
    fast_ripple_band: Band = (250.0, 500.0)
    """Pass band of fast ripples."""
    samples_per_cycle: Annotated[float, Field(ge=2.1)] = 4.0
    """A band needs a sampling rate of this many times its upper limit, to within 1 %."""
    window: Positive = 0.003
    """Seconds per RMS."""
    threshold: Positive = 5.0
    """The RMS must exceed the stretch's mean by this many SDs."""
    shortest: NonNegative = 0.006
    """It must do so for more than these seconds."""
    gap: NonNegative = 0.01
    """Events less than these seconds apart are one."""
    peaks: Count = 6
    """Peaks of the rectified signal that an event needs."""
    peak_threshold: Positive = 3.0
    """Those peaks must exceed the rectified signal's mean by this many SDs."""
    coincidence: NonNegative = 0.1
    """An event coincides with a spike on its pair that peaks in it, or within these seconds of it."""
    spike_threshold: Positive = 3.65
    """`threshold` of the detector that finds those spikes; its other settings are the defaults of `spikes`."""
    edge: NonNegative = 2.0
    """Seconds dropped at each end of a stretch."""
    artefact_margin: NonNegative = 1.0
    """Seconds left out on each side of a marked artefact, where the filters ring."""

    @property
    def bands(self) -> dict[str, tuple[float, float]]:
        return {"ripple": self.ripple_band, "fast_ripple": self.fast_ripple_band}

    def needed_rate(self, kind: str) -> float:
        return self.samples_per_cycle * self.bands[kind][1]

    def suits(self, sfreq: float, kind: str = "ripple") -> bool:
        return sfreq >= _RATE_TOLERANCE * self.needed_rate(kind)
