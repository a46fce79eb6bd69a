"""Turns the description of a message into CDR, without ROS."""

from collections.abc import Callable
from functools import cache, partial
from itertools import starmap
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_typestore

from throng_sim.report.bag import BagMessage
from throng_sim.report.descriptions import Description, Fields

TYPES = get_typestore(Stores.ROS2_JAZZY)
"""Those that we write are the same from Humble on."""


def encoded(
    topic: str, time: float, description: Description, *, latched: bool = False
) -> BagMessage:
    name = description.type.replace("/", "/msg/")
    data = TYPES.serialize_cdr(_built(name, description.fields), name, little_endian=True)
    return BagMessage(topic, name, latched, time, bytes(data))


def _built(name: str, fields: Fields) -> Any:
    blank, builders = _layout(name)
    given = {key: builders[key](v) if key in builders else v for key, v in fields.items()}
    return TYPES.types[name](**blank | given)


@cache
def _layout(name: str) -> tuple[dict[str, Any], dict[str, Callable[[Any], Any]]]:
    """Each field's default, and what builds those that hold messages."""
    blank: dict[str, Any] = {}
    builders: dict[str, Callable[[Any], Any]] = {}
    definitions: Any = TYPES.fielddefs[name][1]
    for key, (node, detail) in definitions:
        if node == Nodetype.BASE:
            blank[key] = "" if detail[0] == "string" else 0
        elif node == Nodetype.NAME:
            blank[key], builders[key] = _built(detail, {}), partial(_built, detail)
        elif (item := detail[0])[0] == Nodetype.NAME:
            blank[key], builders[key] = [], partial(_all_built, item[1])
        else:
            blank[key] = np.zeros(detail[1] if node == Nodetype.ARRAY else 0, item[1][0])
    return blank, builders


def _all_built(name: str, items: list[Fields] | np.ndarray) -> list[Any]:
    if isinstance(items, np.ndarray):
        return list(starmap(TYPES.types[name], items.tolist()))
    return [_built(name, item) for item in items]
