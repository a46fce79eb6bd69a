"""The bag's files. Its clock is the simulation's, so the same run gives the same bytes."""

from collections.abc import Iterable
from pathlib import Path

from rosbags.interfaces import (
    Connection,
    Qos,
    QosDurability,
    QosHistory,
    QosLiveliness,
    QosReliability,
    QosTime,
)
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

from throng_sim.models.stage import Snapshot
from throng_sim.report.bag import BagMessage
from throng_sim.report.bag.encoding import TYPES
from throng_sim.report.bag.world_topics import WorldTopics
from throng_sim.report.descriptions import nanoseconds
from throng_sim.sim.scenario import Scenario

_NO_LIMIT = QosTime(0, 0)
_STREAM = Qos(
    history=QosHistory.KEEP_LAST,
    depth=50,
    reliability=QosReliability.RELIABLE,
    durability=QosDurability.VOLATILE,
    deadline=_NO_LIMIT,
    lifespan=_NO_LIMIT,
    liveliness=QosLiveliness.AUTOMATIC,
    liveliness_lease_duration=_NO_LIMIT,
    avoid_ros_namespace_conventions=False,
)
_LATCHED = _STREAM._replace(depth=1, durability=QosDurability.TRANSIENT_LOCAL)


class BagWriter:
    def __init__(self, scenario: Scenario, folder: Path, every: int = 1) -> None:
        """The agents' records are kept for each `every`th tick."""
        self._world = WorldTopics(scenario, every)
        # Version 9 spells QoS in words, which players before Jazzy cannot read.
        self._writer = Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP)
        # Of MCAP's own chunks, which every reader knows; rosbag2's other modes are its alone.
        self._writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        self._writer.open()
        self._connections: dict[str, Connection] = {}

    def add(self, now: Snapshot, of_actors: Iterable[BagMessage], last: bool = False) -> None:
        for message in sorted((*self._world.messages(now, last), *of_actors), key=lambda m: m.time):
            if message.topic not in self._connections:
                self._connections[message.topic] = self._writer.add_connection(
                    f"/{message.topic}",
                    message.type,
                    typestore=TYPES,
                    offered_qos_profiles=[_LATCHED if message.latched else _STREAM],
                )
            connection = self._connections[message.topic]
            self._writer.write(connection, nanoseconds(message.time), message.data)

    def close(self) -> None:
        """It writes the index, without which most readers refuse a bag."""
        self._writer.close()
