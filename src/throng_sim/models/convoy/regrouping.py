"""Other orders for the members of a convoy whose track is tangled."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise, permutations

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.models.convoy.chain import Chain, doubles_back
from throng_sim.models.convoy.environment import Environment
from throng_sim.models.convoy.smoothing import is_clear
from throng_sim.planning.polyline import Polyline

_SHUFFLED = 4  # members at the rear; they have 24 orders, and trying one can cost several plans


def closes_up(chain: Chain, world: Environment) -> bool:
    """Whether the followers can come up to a head that stands, with none in another's way."""
    return chain.can_drive(Polyline(chain.track[:1]), world.walls, world.rules)


def regrouped(chain: Chain, world: Environment, usable: Callable[[Chain], bool]) -> Chain | None:
    """In an order that is `usable`; failing that, in one in which they at least close up."""
    orders = [order for order in _reorderings(chain, world) if closes_up(order, world)]
    return next(filter(usable, orders), orders[0] if orders else None)


def unfolded(chain: Chain, world: Environment) -> Chain | None:
    orders = _reorderings(chain, world)
    return next((order for order in orders if not doubles_back(order.track, world.rules)), None)


def _reorderings(chain: Chain, world: Environment) -> Iterator[Chain]:
    """The members linked anew behind the head. In the first, the nearest follows each."""
    places = chain.places()

    @cache
    def way(front: int, back: int) -> Floats | None:
        straight = np.array([places[front], places[back]])
        clear = is_clear(straight, world.walls, world.config.radius)
        return straight if clear else world.route(*straight)

    rows, left = [0], list(range(1, len(places)))
    while left:
        rows.append(min(left, key=lambda row: math.dist(places[row], places[rows[-1]])))
        left.remove(rows[-1])
    fixed = max(len(rows) - _SHUFFLED, 1)
    for rear in permutations(rows[fixed:]):
        order = [*rows[:fixed], *rear]
        links = [link for pair in pairwise(order) if (link := way(*pair)) is not None]
        if len(links) == len(order) - 1:
            yield Chain.of_links(places[0], links, chain.order[order].tolist())
