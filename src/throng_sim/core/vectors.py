"""Plane vectors as complex numbers, x + iy, which a kernel adds and turns without allocating.

`v * 1j` is `v` turned to the left.
"""

import math

import numpy as np

from throng_sim.core.arrays import Floats, Vectors
from throng_sim.core.compiled import inlined_leaf


def as_vectors(points: Floats) -> Vectors:
    """(n, 2) x, y to (n,)."""
    return np.array(points, np.float64, order="C").view(np.complex128).ravel()


def as_points(vectors: Vectors) -> Floats:
    """(n,) to (n, 2) x, y."""
    return np.column_stack((vectors.real, vectors.imag))


@inlined_leaf
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@inlined_leaf
def cross(a: complex, b: complex) -> float:
    """Positive when `b` points to the left of `a`."""
    return a.real * b.imag - a.imag * b.real


@inlined_leaf
def length(a: complex) -> float:
    """Several times quicker than `abs`, which guards against overflow."""
    return math.sqrt(dot(a, a))


@inlined_leaf
def within(a: complex, reach: float) -> bool:
    """`length(a) < reach`, without the root."""
    return dot(a, a) < reach * reach


@inlined_leaf
def scaled(a: complex, factor: float) -> complex:
    """`a * factor`, which numba would work out as a product of two complex numbers."""
    return complex(a.real * factor, a.imag * factor)


@inlined_leaf
def unit(a: complex) -> complex:
    """Zero stays zero."""
    return scaled(a, 1.0 / math.sqrt(dot(a, a) + 1e-30))


@inlined_leaf
def limited(a: complex, most: float) -> complex:
    return a if dot(a, a) <= most * most else scaled(a, most / length(a))


@inlined_leaf
def clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@inlined_leaf
def angle(a: complex) -> float:
    """atan2 to 1e-5 rad (Abramowitz and Stegun 4.4.47), in a fifth of the time."""
    x, y = abs(a.real), abs(a.imag)
    t = min(x, y) / max(x, y, 1e-30)
    s = t * t
    turn = t * (0.999866 + s * (-0.3302995 + s * (0.180141 + s * (-0.085133 + s * 0.0208351))))
    turn = math.pi / 2 - turn if y > x else turn
    return math.copysign(math.pi - turn if a.real < 0.0 else turn, a.imag)
