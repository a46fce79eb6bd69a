import pytest

from throng_sim.models.robot.stack import Cadence


def complaint(gaps, control_period=0.05):
    """Each gap is its seconds, and whether the command before it was to move."""
    cadence, time = Cadence(control_period), 0.0
    for seconds, moving in [*gaps, (0.0, False)]:
        cadence.note(time, moving)
        time += seconds
    return cadence.complaint


def test_commands_a_second_apart_are_too_seldom():
    assert "1 s apart, so the result is not to be trusted" in complaint([(1.0, True)] * 5)


@pytest.mark.parametrize(
    "gaps",
    [
        [(0.25, True)] * 50,
        [(0.05, True), (5.0, False)] * 5,
        [(0.05, True)] * 10 + [(9.0, True)],
        ([(0.05, True)] * 200 + [(0.6, True)]) * 5,
    ],
    ids=["slow but steady", "waits after stopping", "one pause", "a stall now and then"],
)
def test_these_keep_up(gaps):
    assert complaint(gaps) == ""


def test_a_slow_control_period_is_allowed_for():
    assert complaint([(1.0, True)] * 5, control_period=1.0) == ""
