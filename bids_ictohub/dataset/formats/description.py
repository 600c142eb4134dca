"""What a signal file says of itself."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Header:
    """What the signal file itself says. `markers` are onset, duration and label of its seizure annotations."""

    names: tuple[str, ...]
    sfreq: float
    duration: float
    signature: str
    markers: tuple[tuple[float, float, str], ...] = ()
