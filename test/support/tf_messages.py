"""Builds test/tf2_msgs, for a ROS 2 from wheels, which has no such package."""

import hashlib
import os
import shutil
import subprocess
import sys
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from pathlib import Path

import pytest

from support.processes import ROOT

SOURCE = ROOT / "test" / "tf2_msgs"


def environment_with_tf():
    """The variables with which a child process can import `tf2_msgs`."""
    if (found := find_spec("tf2_msgs")) and found.origin:  # without one, it is the source folder
        return {}
    try:
        wheels = [version(f"ros-{name}") for name in ("rosidl-default-generators", "geometry-msgs")]
    except PackageNotFoundError:
        pytest.skip("needs tf2_msgs, or the tf-test extra to build one")
    if not (shutil.which("cmake") and shutil.which("c++")):
        pytest.skip("needs cmake and a C++ compiler to build tf2_msgs")
    sources = [path.read_bytes() for path in sorted(SOURCE.rglob("*.*"))]
    key = hashlib.sha256(repr((sources, wheels, sys.prefix, sys.version)).encode()).hexdigest()
    folder = ROOT / "build" / "tf_test" / key[:12]
    if not (folder / "built").exists():
        _build(folder)
    package = next((folder / "install").rglob("tf2_msgs/__init__.py")).parents[1]
    return {
        "PYTHONPATH": _before("PYTHONPATH", package),
        "LD_LIBRARY_PATH": _before("LD_LIBRARY_PATH", folder / "install" / "lib"),
    }


def _build(folder):
    environment = os.environ | {
        "AMENT_PREFIX_PATH": sys.prefix,
        "PATH": _before("PATH", Path(sys.executable).parent),
    }
    options = {
        "CMAKE_PREFIX_PATH": sys.prefix,
        "CMAKE_INSTALL_PREFIX": folder / "install",
        "Python3_EXECUTABLE": sys.executable,
        "BUILD_TESTING": "OFF",
    }
    for arguments in (
        ["-S", SOURCE, "-B", folder, *(f"-D{name}={value}" for name, value in options.items())],
        ["--build", folder, "--target", "install"],
    ):
        done = subprocess.run(
            ["cmake", *arguments], env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
    (folder.parent / "COLCON_IGNORE").touch()
    (folder / "built").touch()


def _before(variable, path):
    return os.pathsep.join(filter(None, (str(path), os.environ.get(variable))))
