"""The clock's list of who is in the simulation, and who has fallen silent."""

from collections.abc import Iterable
from dataclasses import dataclass

from diagnostic_msgs.msg import DiagnosticStatus

from throng_sim.ros.protocol import BEAT_SECONDS, SILENT_BEATS, Beat


@dataclass
class _Member:
    uid: str
    joined: bool = False
    left: bool = False
    silence: int = 0


class RollCall:
    def __init__(self, clock: str, required: Iterable[str]) -> None:
        self._clock = clock
        self._required = set(required)
        self._members: dict[str, _Member] = {}

    def hear(self, beat: Beat) -> bool:
        """Whether the beat is a member's. The first to claim a name has it."""
        if beat.joined not in ("", self._clock):
            if (member := self._members.get(beat.name)) and member.uid == beat.uid:
                del self._members[beat.name]  # another clock was quicker to admit it
            return False
        member = self._members.setdefault(beat.name, _Member(beat.uid))
        if member.uid == beat.uid:
            member.joined, member.left, member.silence = bool(beat.joined), bool(beat.leaving), 0
        return member.uid == beat.uid

    def count_beat(self) -> None:
        for member in self._members.values():
            member.silence += 1

    def uids(self) -> dict[str, str]:
        return {name: member.uid for name, member in self._members.items()}

    def missing(self) -> set[str]:
        return self._required - {name for name, member in self._members.items() if member.joined}

    def lost(self) -> set[str]:
        return {name for name, m in self._members.items() if m.silence > SILENT_BEATS}

    def all_left(self) -> bool:
        return all(m.left or m.silence > SILENT_BEATS for m in self._members.values())

    def statuses(self) -> list[DiagnosticStatus]:
        troubles = dict.fromkeys(self.missing(), (DiagnosticStatus.WARN, "has not joined yet"))
        for name in self.lost():
            silent = f"node '{name}' is lost: silent for {SILENT_BEATS * BEAT_SECONDS:g} s"
            troubles[name] = (DiagnosticStatus.ERROR, silent)
        return [
            status(name, *troubles.get(name, (DiagnosticStatus.OK, "alive")))
            for name in sorted(self._required | self._members.keys())
        ]


def status(name: str, level: bytes, message: str) -> DiagnosticStatus:
    return DiagnosticStatus(
        level=level, name=f"throng_sim: {name}", message=message, hardware_id="throng_sim"
    )
