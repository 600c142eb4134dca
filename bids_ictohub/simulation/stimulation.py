"""Single-pulse stimulation: an artefact everywhere, and a response where a link is planted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bids_ictohub.arrays import Array


@dataclass(frozen=True)
class Responses:
    """`[pair, contact]`: microvolts at the early peak, 0 for none, and its latency in seconds."""

    amplitude: Array
    latency: Array


def plant_responses(chance: Array, rng: np.random.Generator, microvolts: tuple[float, float] = (200, 700)) -> Responses:
    signs = np.where(rng.random(chance.shape) < 0.8, -1, 1)
    amplitude = (rng.random(chance.shape) < chance) * signs * rng.uniform(*microvolts, chance.shape)
    return Responses(amplitude, rng.uniform(0.015, 0.085, chance.shape))


def add_decay(data: Array, sfreq: float, time: float, microvolts: Array, seconds: Array) -> None:
    """The amplifier's slow recovery from a pulse, with a size and a time constant for each contact."""
    epoch = data[:, round(time * sfreq) :][:, : round(8 * seconds.max() * sfreq)]
    epoch += microvolts[:, None] * np.exp(-np.arange(epoch.shape[1]) / sfreq / seconds[:, None])


def add_mains(
    data: Array, sfreq: float, frequency: float, microvolts: Sequence[float], rng: np.random.Generator
) -> None:
    """`microvolts` are those of each harmonic. It survives averaging if pulses lie whole cycles apart."""
    phases = 2 * np.pi * frequency * np.arange(data.shape[1]) / sfreq
    for row in data:
        for harmonic, size in enumerate(microvolts, 1):
            row += size * np.sin(harmonic * phases + rng.uniform(0, 2 * np.pi))


def add_pulse(
    data: Array,
    sfreq: float,
    time: float,
    pair: tuple[int, int],
    responses: tuple[Array, Array],
    rng: np.random.Generator,
) -> None:
    """`pair` is anode and cathode: the artefact follows the polarity, and the responses do not."""
    amplitude, latency = (values[:, None] for values in responses)
    first = round(time * sfreq)
    epoch = data[:, first : first + round(0.6 * sfreq)]
    after = np.arange(epoch.shape[1]) / sfreq
    early = np.exp(-(((after - latency) / (0.003 + 0.15 * latency)) ** 2))
    late = 0.35 * np.exp(-(((after - latency - 0.17) / 0.05) ** 2))
    epoch += amplitude * rng.uniform(0.8, 1.2, amplitude.shape) * (early + late)
    polarity = np.sign(pair[1] - pair[0])
    epoch += polarity * rng.uniform(300, 1500, amplitude.shape) * np.exp(-after / 0.001)
    epoch[list(pair)] += np.array([[3500], [-3500]]) * np.exp(-after / 0.15)
