"""What a changed map does to the convoy itself: a wall on a member, or between two."""

import numpy as np

from throng_sim.models.convoy.chain import Chain
from throng_sim.models.convoy.rope import free_run
from throng_sim.models.convoy.shaping import is_clear, rounded
from throng_sim.models.convoy.surroundings import Surroundings
from throng_sim.planning.placement import nearest_free
from throng_sim.planning.polyline import Polyline
from throng_sim.world.arrays import Floats
from throng_sim.world.walls import Walls, disc_fits


class Mending:
    """First buried members drive out of the wall, then cut links are planned round it."""

    def __init__(self, chain: Chain, world: Surroundings, before: Walls) -> None:
        """`before` is a map on which the chain was whole: nobody drives out through its walls."""
        self.before = before
        self.hopeless = False
        """Only another change of the map can help."""
        self._world = world
        self._exits: dict[int, Floats] = {}
        radius = world.config.radius
        for member, place in enumerate(chain.places()):
            if not disc_fits(world.walls, place[0], place[1], radius):
                free = nearest_free(world.grid, place, radius)
                if free is None or not is_clear(np.array([place, free]), before, radius / 2):
                    self.hopeless = True
                else:
                    self._exits[member] = np.array(free)

    @classmethod
    def if_needed(cls, chain: Chain, world: Surroundings, before: Walls) -> "Mending | None":
        rope = np.vstack((chain.rope[:1], chain.rope))  # so that a lone member is a leg too
        whole = is_clear(rope, world.walls, world.config.radius)
        return None if whole else cls(chain, world, before)

    def step(self, chain: Chain, discs: Floats) -> tuple[Chain, bool]:
        """The chain one tick on, and whether it is whole again."""
        chain = chain._replace(speeds=np.zeros(len(chain.knots)))
        if self.hopeless:
            return chain, False
        if self._exits:
            return self._drive_out(chain, discs), False
        whole = self._relinked(chain, turn_round=False) or self._relinked(chain, turn_round=True)
        self.hopeless = whole is None
        return whole or chain, whole is not None

    def _drive_out(self, chain: Chain, discs: Floats) -> Chain:
        rules, rope = self._world.rules, chain.rope.copy()
        for member, free in list(self._exits.items()):
            way = Polyline([rope[chain.knots[member]], free])
            bodies = np.zeros((len(chain.knots), 5))
            bodies[:, :2], bodies[:, 2] = rope[chain.knots], rules.spacing
            move = min(
                rules.speed * rules.dt / 2, free_run(way.points, np.vstack((bodies, discs)), 0.0)
            )
            rope[chain.knots[member]] = way.at(move)
            chain.speeds[member] = min(move, way.length) / rules.dt
            if move >= way.length:
                del self._exits[member]
        return chain._replace(rope=rope)

    def _relinked(self, chain: Chain, *, turn_round: bool) -> Chain | None:
        """With `turn_round`, those behind the first cut set off last member first."""
        world, links, order = self._world, chain.links(), chain.order.tolist()
        for k in range(len(links)):
            if is_clear(links[k], world.walls, world.config.radius):
                continue
            front, back = links[k][0], links[k][-1]
            if turn_round:
                back, turn_round = links[-1][-1], False
                links[k + 1 :] = [link[::-1] for link in links[:k:-1]]
                order[k + 1 :] = order[:k:-1]
            if (route := world.route(front, back)) is None:
                return None
            links[k] = rounded(route, world.walls, world.config).points
        whole = Chain.of_links(chain.rope[0], links, order)
        closes_up = whole.can_take(Polyline(whole.rope[:1]), world.walls, world.rules)
        return whole if closes_up else None
