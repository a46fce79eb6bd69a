"""`throng run`: a scenario without ROS, at full speed."""

import argparse
import traceback
from pathlib import Path

from throng_sim.cli import console, options
from throng_sim.cli.early_exit import no_early_success
from throng_sim.cli.progress import TimeBar
from throng_sim.cli.signals import StopRequests
from throng_sim.core.errors import Abort, AbortKind, InputError, RunError
from throng_sim.report.captures import Capturer
from throng_sim.report.page.run_page import repeat_command
from throng_sim.report.recording import Recording
from throng_sim.sim.loading import load_scenario
from throng_sim.sim.role import Outcome
from throng_sim.sim.simulation import Simulation

_STATUSES = {AbortKind.INTERRUPTION: console.INTERRUPTED, AbortKind.BAD_INPUT: console.BAD_INPUT}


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
    capturer = Capturer(scenario, bag=args.bag) if folder else None
    stop = StopRequests()
    with stop.noted():
        recording = Recording(
            scenario, folder, every=args.every, animate=args.animate, command=command, bag=args.bag
        )
        try:
            abort = _run_ticks(simulation, recording, capturer, stop)
            outcomes: dict[str, Outcome] = {}
            try:
                outcomes = simulation.outcomes(sketched=folder is not None)
            except Exception as error:
                abort = abort or _crash(error)  # after one, they may be in the middle of a step
            run = recording.save(outcomes, abort)
        finally:
            recording.discard()
    try:
        recording.draw(run, hurry=stop.asked)
    finally:
        print(run)
    if abort:
        console.tell(abort.message)
        return _STATUSES.get(abort.kind, console.ANSWER_IS_NO)
    return console.DONE if run.result.passed else console.ANSWER_IS_NO


def _run_ticks(
    simulation: Simulation, recording: Recording, capturer: Capturer | None, stop: StopRequests
) -> Abort | None:
    scenario, actors = simulation.scenario, simulation.actors
    ticks = simulation.snapshots()
    try:
        with TimeBar(scenario.name, scenario.settings.duration) as bar:
            while True:
                with stop.impatient():  # not around the writing, which must not be torn
                    now = next(ticks, None)
                if now is None:
                    return None
                last = capturer is not None and simulation.done
                captures = capturer.of(now, actors, last=last) if capturer else {}
                recording.add(now, captures, last=last)
                bar.show(now.time)
    except KeyboardInterrupt:
        return Abort("interrupted", AbortKind.INTERRUPTION)
    except RunError as error:
        return Abort.of(error)
    except (InputError, MemoryError) as error:
        if recording.discarded:
            raise
        message = str(error) or "out of memory: use a coarser map or fewer agents"
        return Abort(message, AbortKind.BAD_INPUT)
    except (Exception, SystemExit) as error:
        return _crash(error)


def _crash(error: BaseException) -> Abort:
    """A fault in an actor's code, a user's or ours."""
    traceback.print_exception(error)
    return Abort(f"the run crashed: {type(error).__name__}: {error}", AbortKind.CRASH)
