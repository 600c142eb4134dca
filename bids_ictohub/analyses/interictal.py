"""What the analyses between seizures share: one task per interictal stretch."""

from dataclasses import dataclass

from bids_ictohub.analyses.computing import Computation, R, S, Task
from bids_ictohub.dataset.records import Implantation
from bids_ictohub.signals.reading import Stretch
from bids_ictohub.signals.settings import SignalSettings

# The node measure that weighs each stretch in a patient's score.
MINUTES = "minutes"


@dataclass(frozen=True)
class InterictalInputs:
    """The stretch starts at its origin, and may be read a little beyond both ends where the recording goes on."""

    stretch: Stretch


class InterictalComputation(Computation[S, InterictalInputs, R]):
    def tasks(
        self, implantation: Implantation, settings: S, signals: SignalSettings
    ) -> list[Task[InterictalInputs, R]]:
        return []
