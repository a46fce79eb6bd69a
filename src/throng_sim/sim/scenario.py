"""The scenario: its schema, and the loaded whole."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from throng_sim.core.errors import Problems
from throng_sim.formats.bundled import existing_file
from throng_sim.models.actor import ActorConfig
from throng_sim.models.stage import to_nanosecond
from throng_sim.world.grid import Grid
from throng_sim.world.regions import Region
from throng_sim.world.schema import NUMBER, NonNegative, Positive, Section
from throng_sim.world.tracks import TrackFile, Tracks

VERSION = 1


class Event(Section):
    """A change to the map, or to the obstacles on it, during the run."""

    at: NonNegative
    """Simulated seconds."""
    block: Region | None = None
    """Becomes wall."""
    unblock: Region | None = None
    """Becomes again what the map says."""
    place: Region | None = None
    """Becomes an obstacle, which the map does not show."""
    remove: Region | None = None
    """Is cleared of obstacles."""

    @property
    def actions(self) -> dict[str, Region]:
        """By key; a sound event has one."""
        return {key: value for key, value in self if isinstance(value, Region)}

    @model_validator(mode="after")
    def _one_action(self) -> "Event":
        if len(self.actions) != 1:
            raise ValueError("should have exactly one of block, unblock, place and remove")
        return self


class Bound(Section):
    """What a summary value must be. A bare value stands for `equals`."""

    shorthand = "equals"

    min: Annotated[float, NUMBER] | None = None
    max: Annotated[float, NUMBER] | None = None
    equals: bool | float | None = None
    premise: bool = False
    """Whether it tells that the test took place at all. A run that misses it is void."""

    @model_validator(mode="after")
    def _can_be_met(self) -> "Bound":
        if self.min is None and self.max is None and self.equals is None:
            raise ValueError("should have min, max or equals")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("has a min above its max")
        return self


class Settings(Section):
    """The keys of a scenario other than `actors`."""

    version: Annotated[Literal[1], BeforeValidator(lambda v: 1 if v == "1" else v)] = 1
    """Of the scenario format."""
    description: str = ""
    map: str | None = None
    """Relative to this file, or a bundled name. Leave it out for an open plane."""
    allow_unknown: bool = False
    """Whether the map's unknown cells can be walked on."""
    terrain: str | None = None
    """A `scale` map of how costly the ground is to walk on."""
    modules: str = "."
    """The folder, relative to this file, in which a `module:function` is looked for first."""
    seed: Annotated[int, Field(ge=0, lt=2**63), NUMBER] = 1
    dt: Annotated[float, Field(ge=1e-4, le=10), NUMBER] = 0.05
    """Simulated seconds a tick."""
    duration: Positive | None = None
    """Simulated seconds; the run ends sooner once every actor has finished."""
    obstacles: list[Region] = Field(default_factory=list)
    """Solid and seen by scanners, but not on the map that a robot is given."""
    events: list[Event] = Field(default_factory=list)
    expect: dict[str, Bound] = Field(default_factory=dict)
    """Bounds on summary values, each named `ACTOR.METRIC`."""
    twins: list[str] = Field(default_factory=list)
    """Actors that are run a second time with no robot in their way, for `delay_by_robot`."""


@dataclass(frozen=True)
class Scenario:
    """A checked scenario with its maps. It pickles whole, so it can travel to a worker."""

    settings: Settings
    actors: Mapping[str, ActorConfig]
    """By entry, in the file's order."""
    grid: Grid | None = None
    terrain: Grid | None = None
    file: str = ""
    """As the user named it, for messages."""
    folder: Path = Path()
    """Where its relative paths start."""
    recordings: dict[str, Tracks] = field(default_factory=dict, repr=False, compare=False)
    """Those that `tracks` has read so far."""

    @property
    def track_files(self) -> dict[str, TrackFile]:
        return {entry: c for entry, c in self.actors.items() if isinstance(c, TrackFile)}

    def track_path(self, entry: str) -> Path:
        return existing_file(self.track_files[entry].file, self.folder)

    def tracks(self, entry: str) -> Tracks:
        """An entry's recording. Under ROS only the node that plays it has to read it."""
        from throng_sim.formats.tracks.reader import read_tracks

        if entry not in self.recordings:
            problems = Problems()
            with problems.under("file"):
                path, about = self.track_path(entry), self.track_files[entry]
                self.recordings[entry] = read_tracks(path, about)
            problems.raise_any()
        return self.recordings[entry]

    @cached_property
    def cast(self) -> dict[str, ActorConfig]:
        """Every actor's config by its whole name: a convoy's is here twice."""
        return {
            f"{entry}/{part}" if part else entry: config
            for entry, config in self.actors.items()
            for part in config.parts
        }

    @property
    def placing_order(self) -> list[str]:
        return sorted(self.cast, key=lambda n: self.cast[n].placing_rank(n.partition("/")[2]))

    @property
    def modules(self) -> Path:
        return self.folder / self.settings.modules

    @property
    def callables(self) -> list[str]:
        return [name for config in self.actors.values() for name in config.callables()]

    @property
    def name(self) -> str:
        return Path(self.file).stem or "scenario"

    def with_settings(self, **changes: Any) -> "Scenario":
        """A copy with other values, such as a `seed`. They are not checked."""
        return replace(self, settings=self.settings.model_copy(update=changes))

    @cached_property
    def _dt(self) -> float:
        """Several times quicker to read than a key of `settings`."""
        return self.settings.dt

    def time_at(self, tick: int) -> float:
        """Rounded to the nanosecond of a ROS stamp."""
        return to_nanosecond(tick * self._dt)

    def tick_at(self, time: float) -> int:
        """The first tick at or after `time`."""
        return math.ceil(time / self.settings.dt - 1e-6)

    def as_data(self, *, defaults: bool = True) -> dict[str, Any]:
        """The scenario as a file would hold it, with every default filled in, or with none."""

        def dumped(section: Section) -> dict[str, Any]:
            data = section.model_dump(
                mode="json",
                by_alias=True,
                exclude_unset=not defaults,
                exclude_defaults=not defaults,
            )
            return dict(_without_other_shapes(data))

        actors = {entry: dumped(config) for entry, config in self.actors.items()}
        return dumped(self.settings) | {"actors": actors}


def _without_other_shapes(data: Any) -> Any:
    """Drop the empty alternatives of regions, events and bounds, which would only be noise."""
    if isinstance(data, list):
        return [_without_other_shapes(value) for value in data]
    if not isinstance(data, dict):
        return data
    one_of = any(data.keys() == model.model_fields.keys() for model in (Region, Event, Bound))
    noise = {k for k, v in data.items() if one_of and (v is None or (k == "premise" and not v))}
    return {k: _without_other_shapes(v) for k, v in data.items() if k not in noise}
