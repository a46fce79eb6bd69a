"""The arithmetic under the crowd, against plain numpy and scipy."""

import numpy as np
import pytest
from numba import njit
from scipy.optimize import minimize

from throng_sim.core import simd
from throng_sim.core.vectors import angle
from throng_sim.models.crowd.contacts import nearest_allowed


def test_simd_gives_a_mask_as_bits():
    @njit
    def above(table):
        return simd.bits(simd.load(table, 0, 3) > 0.5)

    table = np.random.default_rng(1).random((1, 3 + simd.WIDTH), np.float32)
    assert above(table) == sum(2 ** np.flatnonzero(table[0, 3:] > 0.5))


def test_simd_agrees_with_numpy():
    @njit
    def compute(table):
        a, b = simd.load(table, 0, 3), simd.load(table, 1, 3)
        chosen = (simd.indices() < 5) & (a > b)
        mixed = simd.sqrt(simd.maximum(a, 0.5)) / (2.0 - b) + simd.minimum(a, b) * 3
        return simd.reduce_sum(simd.where(chosen, mixed, 0.0)), simd.reduce_min(mixed)

    table = np.random.default_rng(1).random((2, 3 + simd.WIDTH), np.float32)
    a, b = table[:, 3:]
    mixed = np.sqrt(np.maximum(a, 0.5)) / (2 - b) + np.minimum(a, b) * 3
    assert compute(table) == pytest.approx((mixed[:5][(a > b)[:5]].sum(), mixed.min()), rel=1e-6)


def test_angle_is_atan2():
    turns = np.linspace(-3.14, 3.14, 999)
    assert [angle(way) for way in 2 * np.exp(1j * turns)] == pytest.approx(turns, abs=2e-5)


@pytest.mark.parametrize("seed", range(20))
def test_the_allowed_move_is_the_nearest_within_all_limits(seed):
    rng = np.random.default_rng(seed)
    turns, wanted = rng.uniform(0, 2 * np.pi, 6), rng.normal(size=2)
    limits = np.column_stack((np.cos(turns), np.sin(turns), rng.uniform(-0.1, 0.5, 6).clip(0)))
    move = nearest_allowed(complex(*wanted), limits, 6)
    within = {"type": "ineq", "fun": lambda m: limits[:, 2] - limits[:, :2] @ m}
    best = minimize(lambda m: np.sum((m - wanted) ** 2), (0, 0), constraints=within, tol=1e-12)
    assert (move.real, move.imag) == pytest.approx(best.x, abs=1e-4)
