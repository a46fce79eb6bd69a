import numpy as np
import pytest

from throng_sim.core import remembering
from throng_sim.core.remembering import remembered


@pytest.fixture
def calls(monkeypatch):
    monkeypatch.setattr(remembering, "_shelf", remembering._Shelf())
    return []


@pytest.fixture
def doubled(calls):
    @remembered
    def doubled(values):
        calls.append(values)
        return {"values": 2 * values}

    return doubled


def test_no_caller_can_spoil_the_result_for_another(doubled, calls):
    for _ in range(3):
        result = doubled(np.arange(3))
        assert result["values"].tolist() == [0, 2, 4]
        result["values"][:] = -1
        result.clear()
    assert len(calls) == 1


def test_an_argument_that_was_changed_in_place_is_another(doubled):
    values = np.zeros(4)
    doubled(values)
    values[3] = 1
    assert doubled(values)["values"][3] == 2
    assert doubled(values.reshape(2, 2))["values"].shape == (2, 2)
    assert doubled(values.view(np.int64))["values"].dtype == np.int64


def test_memory_is_bounded_and_what_is_in_use_stays(doubled, calls):
    for number in range(1, 60):
        doubled(np.zeros(1))
        doubled(np.full(100_000, number))
    assert remembering._shelf.bytes <= remembering._MOST_BYTES
    assert len(calls) == 60


def test_what_is_large_is_not_kept(doubled):
    doubled(np.zeros(1_000_000))
    assert remembering._shelf.bytes == 0
