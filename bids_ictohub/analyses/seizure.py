"""What the analyses of seizures share: one unit per seizure, with margins that keep clear of other events."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace

from bids_ictohub.analyses.protocol import Analysis, Case, S, Unit
from bids_ictohub.dataset.layout import entities
from bids_ictohub.dataset.records import Implantation, Recording, Seizure
from bids_ictohub.derivatives.result import Result
from bids_ictohub.errors import DataError
from bids_ictohub.figures.blocks import Block, Fold
from bids_ictohub.signals.limits import LONGEST_SEIZURE
from bids_ictohub.signals.reading import Stretch
from bids_ictohub.signals.settings import SignalSettings
from bids_ictohub.signals.source import Source, source_of

# Seconds that a response to stimulation lasts.
_AFTER_STIMULATION = 1.0


@dataclass(frozen=True)
class SeizureInputs:
    stretch: Stretch
    duration: float


class SeizureAnalysis(Analysis[S, SeizureInputs]):
    needs = "seizure with known limits"
    # Whether the stretch runs to the seizure's end.
    whole_seizure = True

    @abstractmethod
    def span(self, duration: float, settings: S) -> tuple[float, float]:
        """The stretch to analyse, in seconds from onset."""

    def units(self, implantation: Implantation, settings: S, signals: SignalSettings) -> list[Unit[SeizureInputs]]:
        units = []
        for recording in implantation.recordings:
            for number, seizure in enumerate(recording.seizures, 1):
                stem, identity = f"{recording.name}_event-{number:02}", f"{recording.name} {seizure.onset:.3f}"
                unit = Unit[SeizureInputs](
                    seizure_title(recording, number),
                    stem,
                    (recording.name,),
                    identity,
                    number=number,
                    seizure=seizure,
                )
                try:
                    source, _ = source_of(recording, implantation, signals)
                except DataError as error:
                    units.append(replace(unit, failure=str(error)))
                else:
                    units.append(self._with_inputs(unit, source, recording, seizure, settings))
        return units

    def _with_inputs(
        self, unit: Unit[SeizureInputs], source: Source, recording: Recording, seizure: Seizure, settings: S
    ) -> Unit[SeizureInputs]:
        onset = round(seizure.onset, 3)
        if not 0 <= onset < source.duration or seizure.offset is None:
            return replace(
                unit, skipped="the seizure's limits lie outside the recording; correct them with --seizure-table"
            )
        duration = round(seizure.offset - onset, 3)
        if self.whole_seizure and duration >= LONGEST_SEIZURE:
            return replace(
                unit,
                skipped=(
                    f"the seizure lasts {duration / 60:.0f} min and the limit is {LONGEST_SEIZURE / 60:g}; give its "
                    "end with --seizure-table"
                ),
            )
        (earliest, before), (latest, after) = free_interval(recording, seizure, source.duration)
        earliest, latest = round(earliest - onset, 3), round(latest - onset, 3)
        start, stop = self.span(duration, settings)
        notes = [f"Only {abs(earliest):.1f} of {-start:.1f} s before the onset are used, up to {before}."] * (
            earliest > start + 0.05
        )
        notes += [f"The stretch ends at {latest:.1f} s, not {stop:.1f} s after the onset, at {after}."] * (
            latest < stop - 0.05
        )
        if any(begin <= seizure.offset and end >= onset for begin, end in recording.stimulation):
            notes.append("Stimulation goes on during this seizure; its artefacts are in the result.")
        padding = source.settings.padding
        limits = (
            max(start, earliest),
            min(stop, latest),
            max(start - padding, earliest),
            min(stop + padding, latest),
        )
        return replace(unit, inputs=SeizureInputs(Stretch(source, onset, *limits), duration), notes=tuple(notes))

    def memory(self, inputs: SeizureInputs, settings: S, keep_networks: bool) -> float:
        stretch, channels = inputs.stretch, len(inputs.stretch.source.rows)
        rate = getattr(settings, "rate", stretch.source.sfreq)
        return 3e8 + (stretch.latest - stretch.earliest) * channels * (24 * rate + 200 * channels * keep_networks)


def free_interval(
    recording: Recording, seizure: Seizure, duration: float
) -> tuple[tuple[float, str], tuple[float, str]]:
    """How far the margins may reach on each side, and what stops them there."""
    onset, offset = seizure.onset, seizure.offset or seizure.onset
    before, after = [(0.0, "the start of the file")], [(duration, "the end of the file")]
    events = [
        (one.onset, one.offset or one.onset, "another seizure") for one in recording.seizures if one is not seizure
    ]
    events += [(start, end + _AFTER_STIMULATION, "stimulation") for start, end in recording.stimulation]
    for start, end, kind in events:
        before += [(min(end, onset), kind)] * (start < onset)
        after += [(max(start, offset), kind)] * (end > offset and (start > onset or kind == "stimulation"))
    return max(before), min(after)


def seizure_title(recording: Recording, number: int) -> str:
    shown = " ".join(f"{key}-{value}" for key, value in entities(recording.name).items() if key not in ("sub", "ses"))
    return f"{shown or recording.name}, seizure {number}"


def per_seizure(case: Case[S], draw: Callable[[Case[S], Result], list[Block]]) -> list[Block]:
    """One fold per seizure; the first is open, and many others share one fold."""
    folds: list[Block] = [
        Fold(unit.title, draw(case, result), open=not index) for index, (unit, result) in enumerate(case.done)
    ]
    return folds if len(folds) <= 6 else [folds[0], Fold(f"{len(folds) - 1} more seizures", folds[1:])]
