"""The tree of an earlier commit, taken from git history, to be measured beside today's."""

import io
import os
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path

from harness import Skip

COMMIT = "ce661e8"
_ROOT = Path(__file__).resolve().parents[1]


def tree(commit: str = COMMIT) -> Path:
    """The folder with that commit's files. It is kept, and with it the kernels compiled there."""
    folder = _ROOT / "build" / "released" / commit
    if not folder.exists():
        export = subprocess.run(["git", "archive", commit], cwd=_ROOT, capture_output=True)
        if export.returncode:
            raise Skip(f"needs commit {commit} in git history; try `git fetch --unshallow`")
        folder.parent.mkdir(parents=True, exist_ok=True)
        (folder.parent / "COLCON_IGNORE").touch()
        draft = tempfile.mkdtemp(dir=folder.parent)  # so that a tree is there whole or not at all
        with tarfile.open(fileobj=io.BytesIO(export.stdout)) as archive:
            archive.extractall(draft, filter="data")
        shutil.move(draft, folder)
    return folder


def environment(root: Path) -> dict[str, str]:
    """For a child process that is to import the `throng_sim` of that tree."""
    return os.environ | {"PYTHONPATH": str(root / "src")}
