"""A program that follows the manual of the latest release keeps working."""

from contextlib import closing

import pytest

from support import interface, manuals
from support.processes import Domain


def test_every_flag_is_there(offered):
    today = interface.flags()
    lost = {
        command: set(flags) - set(today[command]) for command, flags in offered["flags"].items()
    }
    assert not any(lost.values()), lost


@pytest.mark.parametrize("what", interface.LISTS)
def test_every_name_is_there(offered, what):
    assert set(offered[what]) - set(interface.LISTS[what]()) == set()


def test_every_call_still_binds(offered):
    today = interface.python_names()
    assert offered["python"].keys() - today.keys() == set()
    for name, before in offered["python"].items():
        if before is not None:
            kept, added = today[name][: len(before)], today[name][len(before) :]
            assert all(new in (old, f"{old}=") for old, new in zip(before, kept, strict=True)), name
            assert all(parameter.endswith("=") for parameter in added), name


def test_every_topic_service_and_parameter_is_there(offered, tmp_path):
    from support.probe import Probe

    with closing(Domain(tmp_path)) as domain, closing(Probe(domain.id)) as probe:
        assert (
            set(offered["graph"]) - set(interface.graph(domain, probe, offered["graph"])) == set()
        )


def test_the_commands_of_its_manual_run(latest, manual):
    for blocks in manual["sh"].values():
        manuals.run_commands(blocks, latest)


def test_the_python_of_its_manual_runs(manual):
    for blocks in manual["python"].values():
        manuals.run_python(blocks)


def test_the_scenarios_of_its_manual_load(latest, manual):
    for blocks in manual["yaml"].values():
        manuals.start_scenarios(blocks, latest / "examples")
