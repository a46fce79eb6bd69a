"""The keys of a `replay` entry."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from throng_sim.models.actor import ActorConfig
from throng_sim.world.schema import NUMBER, NonNegative, Number, Point, Positive
from throng_sim.world.tracks import TrackFile

Moment = Annotated[float, Field(ge=-1e12, le=1e12), NUMBER]


class ReplayConfig(TrackFile, ActorConfig):
    """People who walk as a recording has them, whatever is in their way."""

    built_by = "throng_sim.models.replay.actor:Replay"
    recorded = True

    type: Literal["replay"]
    window: tuple[Moment, Moment] | None = None
    """Seconds on the recording's clock: the part to play. By default from its first row on."""
    delay: NonNegative = 0.0
    """Simulated seconds before the window begins to play."""
    rotation: Number = 0.0
    """Radians anticlockwise, about the recording's origin."""
    offset: Point = (0.0, 0.0)
    """Metres, added after the rotation: where the recording's origin is on the map."""
    radius: Annotated[float, Field(ge=0.01, le=100), NUMBER] = 0.2
    """Metres, of each person."""
    without: list[float | str] = Field(default_factory=list)
    """The file's ids to leave out, such as the person whose place the robot takes."""
    max_gap: Positive | None = None
    """Seconds between two samples beyond which the person is away, and does not walk between
    them. By default ten of the file's usual steps, and at least 2 s."""

    @field_validator("window")
    @classmethod
    def _runs_forward(cls, window: tuple[float, float] | None) -> tuple[float, float] | None:
        if window and window[0] >= window[1]:
            raise ValueError("should be [from, to], with from before to")
        return window

    def metrics(self, part: str) -> Iterable[str]:
        return ("people", "present", "mean_speed")

    def expectations(self) -> dict[str, dict[str, Any]]:
        return {"people": {"min": 1, "premise": True}}

    def population(self) -> int:
        return 0

    def placing_rank(self, part: str) -> int:
        """After those at given points, which it cannot keep clear of anyway."""
        return 1
