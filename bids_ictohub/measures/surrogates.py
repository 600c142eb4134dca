"""Iterated amplitude-adjusted Fourier transform surrogates (Schreiber and Schmitz 1996)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from bids_ictohub.arrays import Array
from bids_ictohub.measures.kernel import checked_window, inlined, kernel, require_at_least, z_scored
from bids_ictohub.measures.lane_fft import get, plan, put, transform
from bids_ictohub.measures.lane_sort import LONGEST, rank, sorting_network
from bids_ictohub.measures.lanes import LANES, lane_rows, root, splat


def iaaft_surrogates(
    x: ArrayLike, sets: int = 20, *, rounds: int = 30, rng: np.random.Generator | int | None = 0
) -> Array:
    """Surrogates `[set, channel, sample]`, drawn independently for each channel of one window.

    Each holds exactly its channel's values, in an order that comes close to its spectrum. Iteration starts from
    a random shuffle and stops when the order no longer changes, or after `rounds`.
    """
    require_at_least("sets", sets, 1)
    require_at_least("rounds", rounds, 1)
    window = checked_window(x, 2, "a surrogate")
    channels, samples = window.shape
    if samples > LONGEST:
        raise ValueError(f"x has {samples} samples but surrogates take at most {LONGEST}. Pass shorter windows.")
    scores = z_scored(window)
    times = np.random.default_rng(rng).permuted(np.broadcast_to(np.arange(samples), (sets * channels, samples)), axis=1)
    amplitudes = np.abs(fft.rfft(scores)).astype(np.float32)
    values = np.sort(scores).astype(np.float32)
    surrogates = np.empty((sets * channels, samples))
    times = np.ascontiguousarray(times)
    _iterate(times, values, amplitudes, rounds, *plan(samples), sorting_network(samples))
    _place(np.sort(window), times, surrogates)
    return surrogates.reshape(sets, channels, samples)


@kernel
def _place(values: Array, times: Array, surrogates: Array) -> None:
    for series in range(len(times)):
        for order in range(times.shape[1]):
            surrogates[series, times[series, order]] = values[series % len(values), order]


@kernel
def _iterate(
    times: Array, values: Array, amplitudes: Array, rounds: int, radices: Array, roots: Array, network: Array
) -> None:
    """Improve `times[series, order]`, where each sorted value goes. Two real series share one complex transform."""
    total, length = times.shape
    data, spare, keys = lane_rows(2 * length), lane_rows(2 * length), lane_rows(int(network.max()) + 1)
    wanted, levels, places = lane_rows(2 * amplitudes.shape[1]), lane_rows(2 * length), lane_rows(2 * length)
    for first in range(0, total, 2 * LANES):
        for slot in range(2 * LANES):
            series, part, lane = min(first + slot, total - 1), slot // LANES, slot % LANES
            for frequency in range(amplitudes.shape[1]):
                wanted[2 * frequency + part, lane] = amplitudes[series % len(values), frequency]
            for order in range(length):
                levels[2 * order + part, lane] = values[series % len(values), order]
                places[2 * order + part, lane] = times[series, order]
        for _ in range(rounds):
            _scatter(levels.ravel(), places.ravel(), data.ravel())
            data, spare = transform(data, spare, radices, roots)
            _impose_amplitudes(data, wanted, length)
            data, spare = transform(data, spare, radices, roots)
            if not rank(data, 0, keys, network, places) + rank(data, 1, keys, network, places):
                break
        for slot in range(min(2 * LANES, total - first)):
            for order in range(length):
                times[first + slot, order] = places[2 * order + slot // LANES, slot % LANES]


@kernel
def _scatter(levels: Array, places: Array, data: Array) -> None:
    for order in range(len(levels) // (2 * LANES)):
        for slot in range(2 * LANES):
            at = np.uint64(2 * LANES * order + slot)
            data[np.uint64(2 * LANES * np.int64(places[at]) + slot)] = levels[at]


@inlined
def _with_modulus(re: Any, im: Any, modulus: Any) -> tuple[Any, Any]:
    scale = modulus / root(re * re + im * im + splat(1e-30))
    return re * scale, im * scale


@kernel
def _impose_amplitudes(spectrum: Array, wanted: Array, length: int) -> None:
    """Keep both series' phases. Frequencies are written mirrored, so that a forward transform inverts."""
    for frequency in range(length // 2 + 1):
        mirror = (length - frequency) % length
        (pr, pi), (qr, qi) = get(spectrum, frequency), get(spectrum, mirror)
        first, second = get(wanted, frequency)
        ar, ai = _with_modulus(pr + qr, pi - qi, first)
        br, bi = _with_modulus(pi + qi, qr - pr, second)
        put(spectrum, mirror, ar - bi, ai + br)
        put(spectrum, frequency, ar + bi, br - ai)
