"""What a recording needs of an actor besides its records: routes, scans and the bag's messages.

They can only be captured in the actor's process, so under ROS they are sent to the recorder.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from throng_sim.models.actor import Actor, Sketch
from throng_sim.models.stage import Snapshot
from throng_sim.report.bag import BagMessage
from throng_sim.sim.scenario import Scenario
from throng_sim.world.agents import Agents, Kind

if TYPE_CHECKING:
    from throng_sim.report.bag.actor_topics import ActorTopics

SKETCH_PERIOD = 0.5
"""Simulated seconds between two sketches of a robot. Casting a scan is the page's largest cost;
at twice this rate a minute in a dense crowd takes over 0.1 s."""


@dataclass(frozen=True)
class Capture:
    sketch: Sketch | None = None
    messages: Sequence[BagMessage] = ()


class Capturer:
    """It serves one run. It sketches a robot regularly, and another actor when its plan changes."""

    def __init__(self, scenario: Scenario, *, bag: bool = False) -> None:
        self._scenario, self._stride = scenario, max(1, scenario.tick_at(SKETCH_PERIOD))
        self._plans: dict[str, object] = {}
        self._bag = bag
        self._topics: dict[str, ActorTopics] = {}

    def due(self, tick: int) -> bool:
        """Whether `of` captures anything at this tick."""
        return self._bag or tick % self._stride == 0

    def of(
        self, now: Snapshot, actors: Mapping[str, Actor], *, last: bool = False
    ) -> dict[str, Capture]:
        """Call it every tick, after the actors have seen it and before they step."""
        if not self.due(now.tick):
            return {}
        return {
            name: Capture(
                self._sketch(now.tick, name, actor),
                self._topics_of(name).messages(now, actor, last) if self._bag else (),
            )
            for name, actor in actors.items()
        }

    def _topics_of(self, name: str) -> "ActorTopics":
        from throng_sim.report.bag.actor_topics import ActorTopics

        if name not in self._topics:
            self._topics[name] = ActorTopics(self._scenario, name)
        return self._topics[name]

    def _sketch(self, tick: int, name: str, actor: Actor) -> Sketch | None:
        if tick % self._stride:
            return None
        before, self._plans[name] = self._plans.get(name, self), actor.plan()
        return actor.sketch() if self._plans[name] is not before or is_robot(actor.agents) else None


def is_robot(agents: Agents) -> bool:
    """Whether one actor's records are those of a robot."""
    return len(agents) == 1 and int(agents["kind"][0]) == Kind.ROBOT
