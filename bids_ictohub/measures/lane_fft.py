"""A single-precision FFT of many short series at once, one series per SIMD lane.

Library FFTs vectorise poorly at a few hundred points. Here rows 2t and 2t + 1 of an array hold the real and
imaginary part of time t for all lanes, and the butterflies follow Stockham's autosort form.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from bids_ictohub.arrays import Array
from bids_ictohub.measures.kernel import inlined, kernel
from bids_ictohub.measures.lanes import load, splat, store


class Plan(NamedTuple):
    radices: Array
    roots: Array


@lru_cache(maxsize=8)
def plan(length: int) -> Plan:
    """Factors of the length, and the roots of unity as `[part, power]`."""
    radices, rest = [], length
    for radix in (5, 4, *range(2, length + 1)):
        while rest % radix == 0:
            radices.append(radix)
            rest //= radix
    angles = -2 * np.pi * np.arange(length) / length
    return Plan(np.array(radices), np.array([np.cos(angles), np.sin(angles)], dtype=np.float32))


@lru_cache(maxsize=8)
def fast_length(least: int) -> int:
    """The first length from `least` on with no factors but 2 and 5, which have dedicated butterflies."""
    return min(2**twos * 5**fives for twos in range(32) for fives in range(14) if 2**twos * 5**fives >= least)


@kernel
def transform(data: Array, spare: Array, radices: Array, roots: Array) -> tuple[Array, Array]:
    """The forward DFT of `data`. Both arrays are overwritten; returns the one with the result, then the other."""
    done = 1
    for radix in radices:
        if radix == 5:
            _radix_five(data, spare, roots, done)
        elif radix == 4:
            _radix_four(data, spare, roots, done)
        elif radix == 2:
            _radix_two(data, spare, roots, done)
        else:
            _any_radix(data, spare, roots, done, radix)
        data, spare = spare, data
        done *= radix
    return data, spare


@inlined
def get(data: Array, time: int) -> tuple[Any, Any]:
    return load(data, 2 * time), load(data, 2 * time + 1)


@inlined
def put(data: Array, time: int, re: Any, im: Any) -> None:
    store(data, 2 * time, re)
    store(data, 2 * time + 1, im)


@inlined
def _put_turned(data: Array, time: int, re: Any, im: Any, roots: Array, power: int) -> None:
    cosine, sine = splat(roots[0, np.uint64(power)]), splat(roots[1, np.uint64(power)])
    store(data, 2 * time, re * cosine - im * sine)
    store(data, 2 * time + 1, re * sine + im * cosine)


@kernel
def _radix_two(x: Array, y: Array, roots: Array, done: int) -> None:
    stride = roots.shape[1] // 2
    for power in range(0, stride, done):
        for at in range(power, power + done):
            (ar, ai), (br, bi) = get(x, at), get(x, at + stride)
            put(y, at + power, ar + br, ai + bi)
            _put_turned(y, at + power + done, ar - br, ai - bi, roots, power)


@kernel
def _radix_four(x: Array, y: Array, roots: Array, done: int) -> None:
    stride = roots.shape[1] // 4
    for power in range(0, stride, done):
        for at in range(power, power + done):
            (r0, i0), (r1, i1) = get(x, at), get(x, at + stride)
            (r2, i2), (r3, i3) = get(x, at + 2 * stride), get(x, at + 3 * stride)
            ar, ai, br, bi = r0 + r2, i0 + i2, r0 - r2, i0 - i2
            cr, ci, dr, di = r1 + r3, i1 + i3, r1 - r3, i1 - i3
            out = at + 3 * power
            put(y, out, ar + cr, ai + ci)
            _put_turned(y, out + done, br + di, bi - dr, roots, power)
            _put_turned(y, out + 2 * done, ar - cr, ai - ci, roots, 2 * power)
            _put_turned(y, out + 3 * done, br - di, bi + dr, roots, 3 * power)


@kernel
def _radix_five(x: Array, y: Array, roots: Array, done: int) -> None:
    stride = roots.shape[1] // 5
    c1, c2 = splat(np.cos(0.4 * np.pi)), splat(np.cos(0.8 * np.pi))
    s1, s2 = splat(np.sin(0.4 * np.pi)), splat(np.sin(0.8 * np.pi))
    for power in range(0, stride, done):
        for at in range(power, power + done):
            (r0, i0), (r1, i1), (r2, i2) = get(x, at), get(x, at + stride), get(x, at + 2 * stride)
            (r3, i3), (r4, i4) = get(x, at + 3 * stride), get(x, at + 4 * stride)
            ar, ai, br, bi = r1 + r4, i1 + i4, r2 + r3, i2 + i3
            cr, ci, dr, di = r1 - r4, i1 - i4, r2 - r3, i2 - i3
            er, ei, fr, fi = r0 + c1 * ar + c2 * br, i0 + c1 * ai + c2 * bi, s1 * cr + s2 * dr, s1 * ci + s2 * di
            gr, gi, hr, hi = r0 + c2 * ar + c1 * br, i0 + c2 * ai + c1 * bi, s2 * cr - s1 * dr, s2 * ci - s1 * di
            out = at + 4 * power
            put(y, out, r0 + ar + br, i0 + ai + bi)
            _put_turned(y, out + done, er + fi, ei - fr, roots, power)
            _put_turned(y, out + 2 * done, gr + hi, gi - hr, roots, 2 * power)
            _put_turned(y, out + 3 * done, gr - hi, gi + hr, roots, 3 * power)
            _put_turned(y, out + 4 * done, er - fi, ei + fr, roots, 4 * power)


@kernel
def _any_radix(x: Array, y: Array, roots: Array, done: int, radix: int) -> None:
    stride = roots.shape[1] // radix
    for power in range(0, stride, done):
        for at in range(power, power + done):
            for output in range(radix):
                re, im = splat(0), splat(0)
                for term in range(radix):
                    xr, xi = get(x, at + term * stride)
                    turn = term * output % radix * stride
                    cosine, sine = splat(roots[0, turn]), splat(roots[1, turn])
                    re, im = re + xr * cosine - xi * sine, im + xr * sine + xi * cosine
                _put_turned(y, at + (radix - 1) * power + output * done, re, im, roots, output * power)
