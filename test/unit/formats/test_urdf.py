import math

import pytest

from throng_sim import InputError
from throng_sim.formats.urdf import read_urdf


def joint(parent, child, origin="", kind="fixed"):
    return (
        f'<link name="{child}"/><joint name="to_{child}" type="{kind}"><parent link="{parent}"/>'
        f'<child link="{child}"/><origin {origin}/></joint>'
    )


@pytest.fixture
def read(tmp_path):
    def written(*parts, encoding="utf-8", head=""):
        text = f'{head}<robot name="r"><link name="base_link"/>{"".join(parts)}</robot>'
        (tmp_path / "r.urdf").write_text(text, encoding=encoding)
        return read_urdf(tmp_path / "r.urdf")

    return written


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_joints_are_composed_from_the_root(read, encoding):
    mast = joint("base_link", "mast", f'xyz="0.2 0 0.5" rpy="0 0 {math.pi / 2}"')
    urdf = read(
        joint("mast", "laser", 'xyz="0.1 0 0"'),
        mast,
        encoding=encoding,
        head='\n<?xml version="1.0"?>',
    )
    assert urdf.root == "base_link"
    assert urdf.planar_pose("laser") == pytest.approx((0.2, 0.1, math.pi / 2))


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (joint("base_link", "laser", 'rpy="3.14 0 0"'), "level and upright"),
        (joint("base_link", "laser", 'xyz="0,1 0 0"'), "xyz '0,1 0 0' of joint 'to_laser'"),
        (joint("base_link", "laser", 'xyz="nan 0 0"'), "three numbers"),
        (joint("base_link", "laser", kind="revolute"), "'laser' moves"),
        (joint("base_link", "lazer"), "did you mean 'lazer'"),
        (joint("laser", "laser"), "not joined"),
        ('<link name="laser"/>', "has base_link, laser"),
        ('<x:if xmlns:x="http://www.ros.org/wiki/xacro"/>', "expand it"),
        ("<link", "is no XML"),
    ],
)
def test_a_fault_is_named_with_the_file(read, part, words):
    with pytest.raises(InputError, match=r"r\.urdf") as caught:
        read(part).planar_pose("laser")
    assert words in str(caught.value)
