"""`throng check`: every mistake in a scenario, without running it."""

import argparse

from throng_sim.cli import console, options
from throng_sim.sim.loading import load_scenario
from throng_sim.sim.simulation import Simulation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario(parser)


def execute(args: argparse.Namespace) -> int:
    console.announce_compiling()
    scenario = load_scenario(args.scenario, options.overrides(args))
    simulation = Simulation(scenario, defer_imports=True)  # placing finds what the schema cannot
    actors = ", ".join(f"{n} ({len(state.agents)})" for n, state in simulation.now.states.items())
    print(f"{scenario.file}: no mistakes; actors (agents at the start): {actors}")
    return console.DONE
