from support.scenes import floor, simulate
from throng_sim.sim.timeline import Timeline

CARTS = {"carts": {"type": "convoy", "count": 1, "start": [1, 1], "goal": [3, 1]}}


def test_events_fall_on_their_tick_and_unblock_gives_back_the_walls():
    grid, door = floor(10, 5, (5, 0, 5.2, 2)), {"rect": [4.9, 1, 5.3, 5]}
    events = [{"at": 0.35, "unblock": door}, {"at": 0.15, "block": door}]
    timeline = Timeline(simulate(CARTS, grid, events=events).scenario, grid)
    closed = [timeline.at(tick).data[30, 51] == 100 for tick in (0, 2, 3, 6, 7, 4, 0)]
    assert closed == [False, False, True, True, False, True, False]
    assert timeline.at(7).digest == grid.digest
