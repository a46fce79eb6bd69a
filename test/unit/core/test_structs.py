import copy
import gc
import pickle
from typing import NamedTuple

import numpy as np
import pytest

from throng_sim.core.compiled import kernel
from throng_sim.core.structs import Struct, array_of


class Pose(NamedTuple):
    x: float
    y: float


class Outline(NamedTuple):
    corners: np.ndarray
    centre: complex


class Wheel(Struct):
    turns: int


class Cart(Struct):
    wheel: Wheel
    loads: np.ndarray = array_of(np.float32, 2)
    outline: Outline = Outline(array_of(np.complex128), 0j)
    moving: bool
    speed: float = 1.5
    heading: complex
    pose: Pose


@kernel
def push(cart):
    cart.wheel.turns += 2
    cart.loads[1, 0] += cart.loads[0, 2]
    cart.moving, cart.heading = not cart.moving, cart.outline.corners[1] + cart.outline.centre
    cart.pose = Pose(cart.pose.x + cart.speed, cart.pose.y)


def loaded_cart():
    loads = np.arange(6, dtype=np.float32).reshape(2, 3)
    return Cart(Wheel(), loads, Outline(np.array([0, 1j]), 2 + 0j), pose=Pose(1.0, 7.0))


def test_python_and_a_kernel_see_what_the_other_has_written():
    cart = loaded_cart()
    gc.collect()
    push(cart)
    assert (cart.wheel.turns, cart.loads[1, 0], cart.moving) == (2, 5, True)
    assert (cart.heading, cart.pose) == (2 + 1j, Pose(2.5, 7.0))
    cart.speed, cart.loads, cart.wheel = 10, np.ones((2, 5), np.float32), Wheel(40)
    push(cart)
    assert (cart.wheel.turns, cart.loads[1, 0], cart.moving, cart.pose.x) == (42, 2, False, 12.5)


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda cart: pickle.loads(pickle.dumps(cart))])
def test_a_copy_points_to_its_own_arrays(copied):
    cart = loaded_cart()
    other = copied(cart)
    push(other)
    assert (other.wheel.turns, other.loads[1, 0]) == (2, 5)
    assert (cart.wheel.turns, cart.loads[1, 0]) == (0, 3)


@pytest.mark.parametrize(
    "wrong",
    [
        np.zeros((2, 3)),
        np.zeros(3, np.float32),
        np.zeros((2, 6), np.float32)[:, ::2],
        np.broadcast_to(np.zeros((2, 3), np.float32), (2, 3)),
        Wheel(),
        None,
    ],
)
def test_what_a_kernel_would_misread_is_refused(wrong):
    cart = loaded_cart()
    with pytest.raises(TypeError, match="is no array"):
        cart.loads = wrong
    push(cart)
    assert cart.loads[1, 0] == 5


@pytest.mark.parametrize("fields", [{}, {"wheel": Wheel(), "sped": 1.0}])
def test_a_missing_part_or_an_unknown_field_is_refused(fields):
    with pytest.raises(TypeError, match="Cart has the fields wheel, loads"):
        Cart(**fields)
