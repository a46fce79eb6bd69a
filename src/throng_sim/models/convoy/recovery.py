"""Recovery from a change of map that puts a wall on a member, or between two."""

import math

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.models.convoy.chain import Chain, doubles_back
from throng_sim.models.convoy.environment import Environment
from throng_sim.models.convoy.manoeuvres import routes_from
from throng_sim.models.convoy.others import free_distance
from throng_sim.models.convoy.regrouping import closes_up
from throng_sim.models.convoy.smoothing import is_clear
from throng_sim.planning.free_space import nearest_free
from throng_sim.planning.polyline import Polyline
from throng_sim.world.walls import Walls, disc_fits

_LONGEST_ESCAPE = 1.5  # metres; so that none drives far through a wall, a deeper member waits
_ESCAPE_SPEED = 0.5  # times the convoy's speed, as the members move out of formation


class Recovery:
    """First the members inside a wall drive out, then the links that it cuts are led round it."""

    def __init__(self, chain: Chain, world: Environment, before: Walls) -> None:
        """`before` is a map on which the chain was whole: nobody drives out through its walls."""
        self.before = before
        self.failed = False
        """Only another change of the map can help."""
        self._world = world
        self._exits: dict[int, Floats] = {}
        radius = world.config.radius
        for member, place in enumerate(chain.places()):
            if not disc_fits(world.walls, place[0], place[1], radius):
                free = nearest_free(world.grid, place, radius)
                way = Polyline([place, free or place])
                if 0.0 < way.length < _LONGEST_ESCAPE and is_clear(way.points, before, radius):
                    self._exits[member] = way.points[-1]
                else:
                    self.failed = True

    def step(self, chain: Chain, discs: Floats) -> tuple[Chain, bool]:
        """The chain one tick on, and whether it is whole again."""
        chain = chain._replace(speeds=np.zeros(len(chain.vertices)))
        if self.failed:
            return chain, False
        if self._exits:
            return self._drive_out(chain, discs), False
        whole = relinked(chain, self._world)
        self.failed = whole is None
        return whole or chain, whole is not None

    def _drive_out(self, chain: Chain, discs: Floats) -> Chain:
        """The links of a member that leaves its track become straight lines."""
        links = [
            link[[0, -1]] if n in self._exits or n + 1 in self._exits else link
            for n, link in enumerate(chain.links())
        ]
        chain = Chain.of_links(chain.track[0], links, chain.order.tolist())
        rules, track = self._world.rules, chain.track
        for member, free in list(self._exits.items()):
            way = Polyline([track[chain.vertices[member]], free])
            bodies = chain.bodies(rules)
            move = min(
                rules.speed * rules.dt * _ESCAPE_SPEED,
                free_distance(way.points, np.vstack((bodies, discs))),
            )
            track[chain.vertices[member]] = way.at(move)
            chain.speeds[member] = min(move, way.length) / rules.dt
            if move >= way.length:
                del self._exits[member]
        return chain


def is_cut_by_wall(chain: Chain, world: Environment) -> bool:
    track = np.vstack((chain.track[:1], chain.track))  # so that a lone member is a leg too
    return not is_clear(track, world.walls, world.config.radius)


def cuts(chain: Chain, world: Environment) -> list[int]:
    """For each link that a wall stands on, how many members are in front of it."""
    links = enumerate(chain.links(), 1)
    return [n for n, link in links if not is_clear(link, world.walls, world.config.radius)]


def relinked(chain: Chain, world: Environment) -> Chain | None:
    """The chain with its cut links led round the walls, if its members can drive them."""
    for cut in reversed(cuts(chain, world)):
        if (whole := rejoined(*chain.split(cut), world)) is None:
            return None
        chain = whole
    return chain


def rejoined(front: Chain, rear: Chain, world: Environment, *, folds: bool = False) -> Chain | None:
    """`rear` on a way to the tail of `front`; it may have to set off last member first.

    With `folds`, accept a track that doubles back, on which the convoy could not go on.
    """
    x, y = front.track[-1]
    for chain in (rear, rear.flipped()):
        heading = chain.heading()
        if heading is None:
            heading = math.atan2(y - chain.track[0, 1], x - chain.track[0, 0])
        for way in routes_from(chain.track[0], heading, (x, y), world):
            whole = front.joined(chain, way.points[::-1])
            if doubles_back(whole.track, world.rules) and not folds:
                continue
            if closes_up(whole, world):
                return whole
    return None
