"""Iterated amplitude-adjusted Fourier transform surrogates (Schreiber and Schmitz 1996)."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from bids_ictohub.arrays import Array
from bids_ictohub.measures.kernel import checked_window, inlined, kernel, require_at_least, z_scored
from bids_ictohub.measures.lane_fft import get, plan, put, transform
from bids_ictohub.measures.lanes import LANES, lane_rows, load, root, splat, store, where_less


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
    scores = z_scored(window)
    times = np.random.default_rng(rng).permuted(np.broadcast_to(np.arange(samples), (sets * channels, samples)), axis=1)
    amplitudes = np.abs(fft.rfft(scores)).astype(np.float32)
    values = np.sort(scores).astype(np.float32)
    surrogates = np.empty((sets * channels, samples))
    times = np.ascontiguousarray(times)
    _iterate(times, values, amplitudes, rounds, *plan(samples), _sorting_network(samples))
    _place(np.sort(window), times, surrogates)
    return surrogates.reshape(sets, channels, samples)


@lru_cache(maxsize=4)
def _sorting_network(length: int) -> Array:
    """The comparisons of Batcher's odd-even merge sort, depth first so that they stay in cache."""
    comparisons: list[tuple[int, int]] = []

    def merge(first: int, size: int, gap: int) -> None:
        if 2 * gap >= size:
            comparisons.append((first, first + gap))
            return
        merge(first, size, 2 * gap)
        merge(first + gap, size, 2 * gap)
        comparisons.extend((at, at + gap) for at in range(first + gap, first + size - gap, 2 * gap))

    def sort(first: int, size: int) -> None:
        if size > 1 and first < length:
            sort(first, size // 2)
            sort(first + size // 2, size // 2)
            merge(first, size, 1)

    sort(0, 1 << (length - 1).bit_length())
    return np.array([pair for pair in comparisons if pair[1] < length], dtype=np.uint32)


@kernel
def _place(values: Array, times: Array, surrogates: Array) -> None:
    for series in range(len(times)):
        for rank in range(times.shape[1]):
            surrogates[series, times[series, rank]] = values[series % len(values), rank]


@kernel
def _iterate(
    times: Array, values: Array, amplitudes: Array, rounds: int, radices: Array, roots: Array, network: Array
) -> None:
    """Improve `times[series, rank]`, where each sorted value goes. Two real series share one complex transform."""
    total, length = times.shape
    data, spare, ranked = lane_rows(2 * length), lane_rows(2 * length), lane_rows(2 * length)
    wanted, levels, places = lane_rows(2 * amplitudes.shape[1]), lane_rows(2 * length), lane_rows(2 * length)
    for first in range(0, total, 2 * LANES):
        for slot in range(2 * LANES):
            series, part, lane = min(first + slot, total - 1), slot // LANES, slot % LANES
            for frequency in range(amplitudes.shape[1]):
                wanted[2 * frequency + part, lane] = amplitudes[series % len(values), frequency]
            for rank in range(length):
                levels[2 * rank + part, lane] = values[series % len(values), rank]
                places[2 * rank + part, lane] = times[series, rank]
        for _ in range(rounds):
            for row in range(2 * length):
                for lane in range(LANES):
                    data[np.uint32(2 * np.int32(places[row, lane]) + row % 2), lane] = levels[row, lane]
            data, spare = transform(data, spare, radices, roots)
            _impose_amplitudes(data, wanted, length)
            data, spare = transform(data, spare, radices, roots)
            if not _rank(data, 0, ranked, network, places) + _rank(data, 1, ranked, network, places):
                break
        for slot in range(min(2 * LANES, total - first)):
            for rank in range(length):
                times[first + slot, rank] = places[2 * rank + slot // LANES, slot % LANES]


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


@kernel
def _rank(data: Array, part: int, ranked: Array, network: Array, places: Array) -> int:
    """Write the times of one part's values, in rising order, to `places`; returns how many changed."""
    length = len(data) // 2
    for time in range(length):
        put(ranked, time, load(data, 2 * time + part), splat(time))
    for step in range(len(network)):
        low, high = network[step, 0], network[step, 1]
        (a, a_time), (b, b_time) = get(ranked, low), get(ranked, high)
        put(ranked, low, where_less(b, a, b, a), where_less(b, a, b_time, a_time))
        put(ranked, high, where_less(b, a, a, b), where_less(b, a, a_time, b_time))
    moved = splat(0)
    for rank in range(length):
        now = load(ranked, 2 * rank + 1)
        shift = now - load(places, 2 * rank + part)
        moved = moved + shift * shift
        store(places, 2 * rank + part, now)
    store(ranked, 0, moved)
    return int(np.count_nonzero(ranked[0]))
