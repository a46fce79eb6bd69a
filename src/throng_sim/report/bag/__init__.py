"""`--bag`: the run as a rosbag2 in MCAP, written without ROS.

encoding.py      a message's description to CDR
actor_topics.py  the topics that only an actor can fill: its markers, and a robot's readings
world_topics.py  those that follow from the scenario and the records
writer.py        the files

Only they import `rosbags`, which is slow to load.
"""

from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from throng_sim.core.errors import InputError, Problem

BAG = "bag"
BAG_FILES = (f"{BAG}/{BAG}.mcap", f"{BAG}/metadata.yaml")


class BagMessage(NamedTuple):
    topic: str
    """Without the leading slash."""
    type: str
    latched: bool
    time: float
    data: bytes
    """In CDR."""


def check_bag(folder: Path | None, key: str) -> None:
    """Check before the run that its bag can be written."""
    if folder is None:
        why = f"needs {'--out DIR' if key.startswith('--') else 'out'} to write to"
    elif find_spec("rosbags") is None:
        why = "needs a library that is missing; pip install 'rosbags>=0.11.2'"
    elif (folder / BAG).is_file():
        why = f"'{folder / BAG}' is a file; move it away"
    else:
        return
    raise InputError(Problem(why, key))
