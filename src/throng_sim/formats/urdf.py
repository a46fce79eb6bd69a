"""What a planar robot needs of a URDF: its root, and where each link lies on the floor plan."""

import math
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from scipy.spatial.transform import Rotation

from throng_sim.core.errors import InputError, Problem, suggestion
from throng_sim.formats.text_files import decoded, read_bytes

_MOST_BYTES = 2**24  # far more than any robot has, as meshes are files of their own
_LEVEL = math.cos(math.radians(1.0))  # of a link's z axis, upward; one written as 3.14 is within it


@dataclass(frozen=True)
class Urdf:
    text: str
    file: str
    root: str
    joints: dict[str, ElementTree.Element]
    """By child link."""

    def planar_pose(self, link: str) -> tuple[float, float, float]:
        """x, y and yaw of a level link, in the root's frame."""
        if link != self.root and link not in self.joints:
            raise self._fault(f"has no link '{link}'; {suggestion(link, self.joints)}")
        place, turn, name = np.zeros(3), Rotation.identity(), link
        for _ in self.joints:
            if (joint := self.joints.get(name)) is None:
                break
            if joint.get("type") != "fixed":
                raise self._fault(f"'{link}' should be fixed to the body, and '{name}' moves")
            own = Rotation.from_euler("xyz", self._numbers(joint, "rpy"))
            place, turn = self._numbers(joint, "xyz") + own.apply(place), own * turn
            name = _link(joint, "parent")
        if name != self.root:
            raise self._fault(f"'{link}' is not joined to '{self.root}'")
        axes = turn.as_matrix()
        if axes[2, 2] < _LEVEL:
            raise self._fault(f"'{link}' should be level and upright, as the scanner is")
        x, y, yaw = (round(float(v), 9) for v in (*place[:2], math.atan2(axes[1, 0], axes[0, 0])))
        return x, y, yaw

    def _numbers(self, joint: ElementTree.Element, key: str) -> np.ndarray:
        origin = joint.find("origin")
        text = "0 0 0" if origin is None else origin.get(key, "0 0 0")
        try:
            return np.asarray_chkfinite([float(word) for word in text.split()]).reshape(3)
        except ValueError:
            name = joint.get("name")
            raise self._fault(f"{key} '{text}' of joint '{name}' should be three numbers") from None

    def _fault(self, message: str) -> InputError:
        return InputError(Problem(message, "", self.file))


def read_urdf(path: Path) -> Urdf:
    file = str(path)
    text = decoded(read_bytes(path, _MOST_BYTES), file).lstrip("\ufeff \t\r\n")
    try:
        robot = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(Problem(f"is no XML: {error}", "", file)) from None
    if any("xacro" in element.tag for element in robot.iter()):
        raise InputError(Problem("is a xacro file; expand it with `xacro` first", "", file))
    joints = {_link(joint, "child"): joint for joint in robot.findall("joint")}
    roots = [name for link in robot.findall("link") if (name := link.get("name", "")) not in joints]
    if len(roots) != 1:
        found = ", ".join(roots) or "none"
        raise InputError(
            Problem(f"should have one link that is the root, and has {found}", "", file)
        )
    return Urdf(text, file, roots[0], joints)


def _link(joint: ElementTree.Element, end: str) -> str:
    found = joint.find(end)
    return "" if found is None else found.get("link", "")
