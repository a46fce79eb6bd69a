import json
import shutil
from pathlib import Path

import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/scenarios"))


def enter_copy(release, tmp_path, monkeypatch):
    folder = shutil.copytree(release, tmp_path / "release")
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path, monkeypatch):
    """A copy of what `record.py` kept of a release, as the working folder."""
    return enter_copy(request.param, tmp_path, monkeypatch)


@pytest.fixture
def latest(tmp_path, monkeypatch):
    return enter_copy(RELEASES[-1], tmp_path, monkeypatch)


@pytest.fixture
def offered(latest):
    return json.loads((latest / "interface.json").read_text())


@pytest.fixture
def manual(latest):
    return json.loads((latest / "manual.json").read_text())
