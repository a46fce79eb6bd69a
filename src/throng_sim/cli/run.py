"""`throng run`: a scenario without ROS, at full speed."""

import argparse
import traceback
from pathlib import Path

from throng_sim.cli import console, options
from throng_sim.cli.early_exit import no_early_success
from throng_sim.cli.progress import TimeBar
from throng_sim.cli.signals import StopRequests
from throng_sim.core.errors import InputError, RunError
from throng_sim.report.glimpses import Glimpses
from throng_sim.report.page.run_page import repeat_command
from throng_sim.report.recording import Recording
from throng_sim.sim.loading import load_scenario
from throng_sim.sim.role import Outcome
from throng_sim.sim.simulation import Simulation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario(parser)
    options.add_recording(parser)


@no_early_success()
def execute(args: argparse.Namespace) -> int:
    from throng_sim.core.compiled import compile_meanwhile

    options.check_recording(args)
    console.announce_compiling()
    scenario = load_scenario(args.scenario, options.overrides(args))
    kinds = dict.fromkeys(type(config) for config in scenario.actors.values())
    compile_meanwhile(name for kind in kinds for name in kind.compiled_meanwhile)
    simulation = Simulation(scenario)
    folder = Path(args.out) if args.out else None
    command = repeat_command(scenario, args.scenario, options.assignments(args))
    glimpses = Glimpses(scenario, bag=args.bag) if folder else None
    stop = StopRequests()
    with stop.noted():
        recording = Recording(
            scenario, folder, every=args.every, animate=args.animate, command=command, bag=args.bag
        )
        try:
            cut_short, status = _run_ticks(simulation, recording, glimpses, stop)
            outcomes: dict[str, Outcome] = {}
            try:
                outcomes = simulation.outcomes(sketched=folder is not None)
            except Exception as error:
                if not cut_short:  # or else the actors may be in the middle of a step
                    cut_short, status = _crash(error)
            result = recording.save(outcomes, cut_short)
        finally:
            recording.discard()
    try:
        recording.draw(result, outcomes, hurry=stop.asked)
    finally:
        print(result)
    if cut_short:
        console.tell(cut_short)
    return status or (console.DONE if result.passed else console.ANSWER_IS_NO)


def _run_ticks(
    simulation: Simulation, recording: Recording, glimpses: Glimpses | None, stop: StopRequests
) -> tuple[str | None, int]:
    """Why the run was cut short, if it was, and the exit status for that."""
    scenario, actors = simulation.scenario, simulation.actors
    ticks = simulation.snapshots()
    try:
        with TimeBar(scenario.name, scenario.settings.duration) as bar:
            while True:
                with stop.impatient():  # not around the writing, which must not be torn
                    now = next(ticks, None)
                if now is None:
                    return None, console.DONE
                last = glimpses is not None and simulation.done
                recording.add(
                    now, glimpses.of(now, actors, last=last) if glimpses else {}, last=last
                )
                bar.show(now.time)
    except KeyboardInterrupt:
        return "interrupted", console.INTERRUPTED
    except RunError as error:
        return str(error), console.ANSWER_IS_NO
    except (InputError, MemoryError) as error:
        if recording.discarded:
            raise
        return str(error) or "out of memory: use a coarser map or fewer agents", console.BAD_INPUT
    except (Exception, SystemExit) as error:
        return _crash(error)


def _crash(error: BaseException) -> tuple[str, int]:
    """A fault in an actor's code, a user's or ours."""
    traceback.print_exception(error)
    return f"the run crashed: {type(error).__name__}: {error}", console.ANSWER_IS_NO
