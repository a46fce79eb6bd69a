import pytest

from throng_sim import InputError
from throng_sim.sim.plugins import import_callable


@pytest.fixture(autouse=True)
def own_path(monkeypatch):
    monkeypatch.syspath_prepend("")


@pytest.mark.parametrize("reference", ["counting:count", "counting.py:count"])
def test_each_run_gets_a_fresh_module(tmp_path, reference):
    (tmp_path / "counting.py").write_text(
        "seen = []\ndef count():\n seen.append(1)\n return len(seen)"
    )
    first = import_callable(reference, tmp_path)
    assert (first(), first(), import_callable(reference, tmp_path)()) == (1, 2, 1)


@pytest.mark.parametrize(
    ("reference", "words"),
    [
        ("absent:drive", "no module 'absent'"),
        ("sound:driv", "did you mean 'drive'"),
        ("broken:drive", "raised ZeroDivisionError"),
        ("sound", "module:function"),
    ],
)
def test_what_cannot_be_imported_is_explained(tmp_path, reference, words):
    (tmp_path / "sound.py").write_text("def drive(): pass")
    (tmp_path / "broken.py").write_text("1 / 0")
    with pytest.raises(InputError, match=words):
        import_callable(reference, tmp_path)
