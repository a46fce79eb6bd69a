import math
import os
import pickle
from itertools import pairwise

import numpy as np
import pytest

from support.mazes import KINDS, drawn, fitting, reference_costs
from throng_sim import Grid, InputError, Planner, PlanningError, load_map
from throng_sim.planning.route import MODES, Failure
from throng_sim.world.walls import disc_fits, segment_clear

RADII = (0.0, 0.3, 0.5, 0.7, 1.0, 1.5, 2.2)  # cells; some touch the walls exactly


def random_case(kind, seed):
    rng = np.random.default_rng(seed)
    blocked = kind(rng)
    origin = (*rng.uniform(-50, 50, 2), rng.choice([0.0, 1.0, math.pi / 2, 3.14]))
    grid = Grid(100 * blocked, rng.choice([0.05, 0.1, 1.0]), origin)
    return rng, blocked, grid, RADII[seed % len(RADII)]


def assert_valid(route, start, goal, planner):
    assert route.points[[0, -1]].tolist() == [list(start), list(goal)]
    for one, other in pairwise(route.points):
        assert segment_clear(planner.grid.walls, *one, *other, planner.radius)
    assert route.min_clearance >= planner.radius - 1e-9


@pytest.mark.parametrize("kind", KINDS)
def test_every_mode_agrees_with_an_independent_search(kind):
    solved = 0
    for seed in range(35):
        rng, blocked, grid, cells = random_case(kind, seed)
        free = fitting(blocked, cells)
        planner = Planner(grid, cells * grid.resolution)
        corrected = Planner(grid, planner.radius, histogram_correction=True)
        assert np.array_equal(planner.standing_room, free)
        if not free.any():
            continue
        source, *targets = rng.choice(np.argwhere(free), 7)
        octile = reference_costs(free, [source], 1, math.sqrt(2)) * grid.resolution
        manhattan = reference_costs(free, [source]) * grid.resolution
        for row, col in targets:
            start, goal = grid.centres(*source), grid.centres(row, col)
            if octile[row, col] == np.inf:
                assert_no_false_route(planner, start, goal)
                continue
            taut, shortest, wavefront = (planner.plan(start, goal, mode) for mode in MODES)
            raw = planner.plan(start, goal, straighten=False)
            for route in (taut, shortest, wavefront, raw, corrected.plan(start, goal)):
                assert_valid(route, start, goal, planner)
            assert shortest.length == pytest.approx(octile[row, col])
            assert wavefront.length == pytest.approx(manhattan[row, col])
            assert taut.length <= raw.length + 1e-9
            assert not raw.last_resort
            for before, after in zip(taut.points, taut.points[2:], strict=False):
                assert not segment_clear(grid.walls, *before, *after, planner.radius)
            solved += 1
    assert solved > 100


def assert_no_false_route(planner, start, goal):
    """Only a wide disc may find more than the grid holds: a way between the centres."""
    for mode in MODES:
        try:
            route = planner.plan(start, goal, mode)
        except PlanningError as error:
            route = error.reason
        if route is not Failure.NO_PATH:
            assert planner.radius > planner.grid.resolution / 2
            assert_valid(route, start, goal, planner)


@pytest.mark.parametrize("kind", KINDS)
def test_a_robot_can_replan_from_anywhere_on_its_route(kind):
    replanned = 0
    for seed in range(100, 135):
        rng, _, grid, cells = random_case(kind, seed)
        planner = Planner(grid, cells * grid.resolution)
        points = grid.from_local(rng.random((60, 2)) * (grid.width, grid.height) * grid.resolution)
        points = [point for point in points if disc_fits(grid.walls, *point, planner.radius)]
        for start, goal in pairwise(points[:4]):
            try:
                route = planner.plan(start, goal)
            except PlanningError:
                continue
            assert_valid(route, start, goal, planner)
            for one, other in pairwise(route.points):
                here = one + rng.random() * (other - one)
                assert_valid(planner.plan(here, goal, rng.choice(MODES)), here, goal, planner)
                replanned += 1
    assert replanned > 100


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("goal", [(1.5, 1.5), (104.5, 1.5)])
def test_a_start_in_a_slot_with_no_free_centre_leaves_by_either_end(mode, goal):
    data = np.zeros((12, 106))
    data[:5, 5:100] = data[7:, 5:100] = 100
    planner = Planner(Grid(data), 0.95)
    assert_valid(planner.plan((20.0, 6.0), goal, mode), (20.0, 6.0), goal, planner)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("door", [5, 6])  # the middle of an even door is not a cell's centre
def test_a_door_passes_exactly_the_discs_that_fit_it(mode, door):
    data = np.zeros((40, 40))
    data[18:22, :17] = data[18:22, 17 + door :] = 100
    grid, start, goal = Grid(data, 0.1), (0.5, 0.5), (0.5, 3.5)
    planner = Planner(grid, door * 0.05)
    route = planner.plan(start, goal, mode)
    assert_valid(route, start, goal, planner)
    assert route.last_resort == (door == 6)
    assert np.nanmax(planner.wave(start, goal, mode)) >= 30
    with pytest.raises(PlanningError, match="no path"):
        Planner(grid, door * 0.05 + 0.001).plan(start, goal, mode)


@pytest.mark.parametrize("mode", MODES)
def test_ends_that_coincide_or_see_each_other_need_no_free_centre(mode):
    planner = Planner(Grid(np.zeros((2, 9))), 1.0)
    assert not planner.corridors.any()
    assert planner.plan((2, 1), (7, 1), mode).length == 5
    assert planner.plan((2, 1), (2, 1), mode).points.tolist() == [[2, 1], [2, 1]]


@pytest.mark.parametrize("mode", MODES)
def test_a_diagonal_pinch_is_closed(mode):
    with pytest.raises(PlanningError, match=r"no path from \(0.5, 1.5\) to \(1.5, 0.5\)"):
        Planner(drawn(".#", "#.")).plan((0.5, 1.5), (1.5, 0.5), mode)


def test_a_ring_with_no_junction_is_a_corridor():
    route = Planner(drawn("...", ".#.", "...")).plan((0.5, 0.5), (2.5, 2.5), straighten=False)
    assert (route.length, route.last_resort) == (4, False)


def test_a_route_is_taut_round_the_end_of_a_thin_wall():
    data = np.zeros((200, 200))
    data[:120, 100] = 100
    route = Planner(Grid(data)).plan((90, 10), (111, 10))
    assert route.length == pytest.approx(2 * math.hypot(10, 110) + 1, rel=0.01)


def test_the_last_resort_is_used_and_told_when_the_correction_breaks_the_lines():
    data = np.zeros((90, 150))
    data[:, 90:] = 100
    data[::6, 90:] = data[1::6, 90:] = data[2::6, 90:] = 0  # narrow aisles set a low threshold
    data[43:47, 43:47] = 100
    route = Planner(Grid(data), histogram_correction=True).plan((41.5, 45.5), (140.5, 1.5))
    assert route.last_resort


@pytest.mark.parametrize("end", ["start", "goal"])
@pytest.mark.parametrize(
    ("point", "kind", "words"),
    [
        ((-1, 1), "outside_map", "is outside the map"),
        ((1e308, -1e308), "outside_map", "is outside the map"),
        ((4.5, 1.5), "in_wall", "is inside a wall"),
        ((5.5, 0.5), "in_wall", "is in unknown space"),
        ((3.8, 1.5), "too_near_wall", r"is too near a wall for a radius of 0.4 m \(0.2 m away\)"),
    ],
)
def test_a_failure_says_which_end_and_why(end, point, kind, words):
    planner = Planner(drawn("....#.", "....#.", "....#?"), 0.4)
    with pytest.raises(PlanningError, match=f"^{end} .* {words}") as caught:
        planner.plan(**{"start": (1, 1), "goal": (2, 2), end: point})
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.reason, str(copy)) == (Failure(f"{end}_{kind}"), str(caught.value))


@pytest.mark.parametrize("radius", [-0.1, math.nan, math.inf])
def test_a_bad_radius_is_named(radius):
    with pytest.raises(InputError, match=f"radius: .* not {radius}"):
        Planner(drawn("."), radius)


@pytest.mark.parametrize(
    ("query", "words"),
    [
        (((0.5, math.nan), (0.5, 0.5)), "start: should be two finite numbers"),
        (((0.5, 0.5), (1, 2, 3)), r"goal: .* not \(1, 2, 3\)"),
        (((0.5, 0.5), (0.5, 0.5), "shortst"), "mode: 'shortst' .* did you mean 'shortest'"),
    ],
)
def test_a_bad_query_is_named(query, words):
    with pytest.raises(InputError, match=words):
        Planner(drawn(".")).plan(*query)


def test_the_labyrinth_gives_the_published_figures():
    grid = load_map("labyrinth")
    start, goal = grid.centres(0, 62), grid.centres(499, 337)
    plain, corrected = Planner(grid), Planner(grid, histogram_correction=True)
    assert grid.walkable.sum() == 48_125
    # The map's edge is a wall here, so the line stops 12 cells short of each of the two openings.
    assert (plain.corridors.sum(), corrected.corridors.sum()) == (1824 - 24, 1973 - 24)
    for route, steps, clearance in (
        (plain.plan(start, goal, "wavefront"), 950, 1),
        (plain.plan(start, goal, straighten=False), 974, 13),
        (corrected.plan(start, goal, straighten=False), 974, 13),
    ):
        assert route.length / grid.resolution == pytest.approx(steps)
        inner = [grid.cell_at(*point) for point in route.points[1:-1]]
        assert min(plain.distance[cell] for cell in inner) == clearance
    assert plain.wave(start, goal, "wavefront")[499, 337] == 950
    assert plain.wave(start, goal)[499, 337] == 974


@pytest.mark.parametrize(
    "name", ["16room_000", "Berlin_0_512", "maze512-32-0", "warehouse-10-20-10-2-1"]
)
def test_a_sample_of_the_moving_ai_queries(data, name):
    grid = load_map(data / "movingai" / f"{name}.map")
    lines = (data / "movingai" / f"{name}.map.scen").read_text().splitlines()
    lines = [line for line in lines if not line.startswith("version")]
    planner, ratios = Planner(grid), []
    for line in lines[:: 1 if os.getenv("ALL_QUERIES") else len(lines) // 150]:
        col, row, goal_col, goal_row, optimum = map(float, line.split()[4:])
        start = (col + 0.5, grid.height - row - 0.5)
        goal = (goal_col + 0.5, grid.height - goal_row - 0.5)
        assert planner.plan(start, goal, "shortest").length == pytest.approx(optimum, rel=1e-5)
        route = planner.plan(start, goal)
        assert_valid(route, start, goal, planner)
        assert not route.last_resort
        ratios.append(route.length / optimum)
    assert np.median(ratios) <= 1.15
