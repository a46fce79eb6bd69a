"""A crowd's step beside pyrvo's and JuPedSim's, and its growth to 100,000 people.

The scene is a square hall with a pillar every 10 m, filled at 1 person/m². Four groups, one of
them in parties of three, cross it toward its four sides with every behaviour on. Our time is that
of a whole `Simulation.step`, with finding the way and writing the records. pyrvo is given each
person's preferred velocity once, outside the timing.
"""

import math
import resource
import time
from collections.abc import Callable, Iterator

import numpy as np
from harness import Figure, interleaved

from throng_sim.sim.simulation import Simulation
from throng_sim.studies.scenes import floor, simulate
from throng_sim.world.agents import Agents

DT, STEPS, WARM_UP = 0.05, 10, 40
MARGIN = 10  # metres between the crowd and the hall's walls, so that nobody leaves while timed
WAYS = ((1, 0), (-1, 0), (0, 1), (0, -1))

Rect = tuple[float, float, float, float]


def measure() -> Iterator[Figure]:
    yield from growth()  # first, as the peak of memory must not include the peers
    yield from peers()


def hall(count: int) -> tuple[int, list[Rect], list[Rect]]:
    """Its side, its pillars, and the goal of each group."""
    side = round(math.sqrt(count)) + 2 * MARGIN
    posts = range(5, side - 2, 10)
    pillars = [(x, y, x + 0.6, y + 0.6) for x in posts for y in posts]
    goals = [(side - 1, 0, side, side), (0, 0, 1, side), (0, side - 1, side, side), (0, 0, side, 1)]
    return side, pillars, goals


def ours(count: int, threads: int = 1) -> Simulation:
    side, pillars, goals = hall(count)
    start = {"rect": [MARGIN, MARGIN, side - MARGIN, side - MARGIN]}
    groups = [
        {"count": count // 4, "start": start, "goals": [{"rect": goal}], "party": party}
        for goal, party in zip(goals, (3, 1, 1, 1), strict=True)
    ]
    actors = {"people": {"type": "crowd", "groups": groups, "threads": threads}}
    simulation = simulate(actors, floor(side, side, *pillars), dt=DT)
    repeated(simulation.step, WARM_UP)()
    return simulation


def repeated(step: Callable[[], object], times: int = STEPS) -> Callable[[], None]:
    def work() -> None:
        for _ in range(times):
            step()

    return work


def corners(rect: Rect) -> list[tuple[float, float]]:
    x0, y0, x1, y1 = rect
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


def orca(agents: Agents) -> Callable[[], object]:
    import pyrvo

    side, pillars, _ = hall(len(agents))
    peer = pyrvo.RVOSimulator()
    peer.set_time_step(DT)
    peer.set_agent_defaults(2.0, 10, 2.5, 1.0, 0.2, 1.4)  # about as far as our people look
    for outline in (corners((0, 0, side, side))[::-1], *map(corners, pillars)):
        peer.add_obstacle(outline)
    peer.process_obstacles()
    for x, y, group in agents[["x", "y", "group"]].tolist():
        peer.set_agent_pref_velocity(peer.add_agent((x, y)), tuple(1.4 * np.array(WAYS[group])))
    return peer.do_step


def collision_free_speed(agents: Agents) -> Callable[[], object]:
    """In the hall without its pillars, round which JuPedSim would route everyone in every step."""
    import jupedsim
    import shapely

    side, _, goals = hall(len(agents))
    ground = shapely.Polygon(corners((0, 0, side, side)))
    peer = jupedsim.Simulation(model=jupedsim.CollisionFreeSpeedModel(), geometry=ground, dt=DT)
    stages = [peer.add_exit_stage(corners(goal)) for goal in goals]
    journeys = [peer.add_journey(jupedsim.JourneyDescription([stage])) for stage in stages]
    for x, y, group in agents[["x", "y", "group"]].tolist():
        person = jupedsim.CollisionFreeSpeedModelAgentParameters(
            journey_id=journeys[group],
            stage_id=stages[group],
            position=(x, y),
            radius=0.18,  # it refuses to start from the slight squeeze that our people allow
            desired_speed=1.4,
        )
        peer.add_agent(person)
    return peer.iterate


def peers() -> Iterator[Figure]:
    simulation = ours(10_000)
    steps = simulation.step, orca(simulation.agents), collision_free_speed(simulation.agents)
    taken, *theirs = (1e3 * t / STEPS for t in interleaved(*map(repeated, steps)))
    for name, peer, aim in zip(("pyrvo", "JuPedSim"), theirs, (5, 10), strict=True):
        detail = f"{taken:.2f} ms against {peer:.1f} ms"
        yield Figure("crowd step, 10,000", peer / taken, f"× {name}", detail, at_least=aim)


def growth() -> Iterator[Figure]:
    few, many = ours(10_000), ours(100_000)
    small, large = (1e3 * t / STEPS for t in interleaved(repeated(few.step), repeated(many.step)))
    detail = f"{large:.1f} ms against {small:.2f} ms"
    yield Figure("crowd step, 100,000", large / small, "× that of 10,000", detail, at_most=12)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    yield Figure("crowd of 100,000, peak memory", peak, "MB", "the whole process", at_most=1000)

    alone = many.agents.tobytes()
    del many
    shared = ours(100_000, threads=2)
    (taken,) = interleaved(repeated(shared.step), clock=time.perf_counter)
    assert shared.agents.tobytes() == alone, "two threads gave another result than one"
    detail = f"{1e3 * taken / STEPS:.1f} ms a step; the same bytes as on one thread"
    work = "crowd of 100,000 at 20 Hz, two threads"
    yield Figure(work, DT * STEPS / taken, "× real time", detail, at_least=1)
