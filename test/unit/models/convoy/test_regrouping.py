"""Convoys whose track has become tangled."""

import numpy as np
import pytest

from mixed.survey import numbered_scene
from support.convoys import Watch, convoy
from support.scenes import floor
from throng_sim.models.convoy.chain import Chain, doubles_back


def arrived_and_linked(order, **keys):
    """Four in a row on their goal, whose links then run straight from each to the next of these."""
    watch = Watch({"carts": convoy((1, 4), (9, 4), count=4, **keys)}, floor(12, 8))
    watch.run(60)
    places = watch.places[order].astype(float)
    links = [places[n : n + 2] for n in range(len(order) - 1)]
    watch.leader.signal["relinked"] = Chain.of_links(places[0], links, order).as_signal()
    return watch


def test_followers_who_block_each_other_behind_a_leader_that_has_arrived_change_places():
    watch = arrived_and_linked([0, 3, 2, 1])
    summary = watch.run(20, to_the_end=False)
    assert summary["carts/followers"]["arrived"]
    assert np.diff(np.sort(watch.places[:, 0])).max() < 1.01


def test_a_folded_track_is_unfolded_for_making_room():
    watch = arrived_and_linked([0, 1, 3, 2], gap=2.0)
    leader = watch.leader
    watch.run(0.05, to_the_end=False)
    assert doubles_back(leader._column.chain.track, leader._world.rules)
    leader._navigator.unfold()
    assert leader._navigator.relinked.order.tolist() == [0, 1, 2, 3]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*the convoy waits")
def test_a_rear_that_comes_round_a_load_from_the_front_is_sorted_out():
    _, grid, scene = numbered_scene({}, 388)
    load = scene["events"][0]["block"]
    events = [{"at": 12.15, "block": load}, {"at": 22.95, "unblock": load}]
    watch = Watch({"carts": scene["actors"]["carts"]}, grid, events=events)
    assert all(part["arrived"] for part in watch.run(90).values())
