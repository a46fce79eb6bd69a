import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import throng_sim
from throng_sim.core.arrays import Doubles
from throng_sim.core.compiled import direct, inlined_leaf, kernel
from throng_sim.core.structs import Struct

_NO_CACHES = shutil.ignore_patterns("__pycache__")
TWICE = "from throng_sim.core.compiled import *\n@kernel\ndef twice(x):\n    return 2 * x\n"
ASK = """from throng_sim.core.doubling import *
{}print(twice(21), len(dispatcher_of(twice).stats.cache_hits))"""


@pytest.fixture
def core(tmp_path):
    core = tmp_path / "throng_sim" / "core"
    shutil.copytree(Path(throng_sim.__file__).parent / "core", core, ignore=_NO_CACHES)
    (core.parent / "__init__.py").touch()
    return core


@pytest.mark.slow
def test_a_kernel_is_cached_until_a_helper_in_another_file_changes(core, tmp_path):
    (core / "outer.py").write_text(
        "from throng_sim.core import inner\n"
        "from throng_sim.core.compiled import kernel\n"
        "@kernel\ndef answer():\n    return inner.VALUE\n"
    )

    def answer_and_cache_hits(value):
        (core / "inner.py").write_text(f"VALUE = {value}\n")
        code = "from throng_sim.core.outer import answer as f; print(f(), len(f.stats.cache_hits))"
        return subprocess.check_output([sys.executable, "-B", "-c", code], cwd=tmp_path).split()

    assert [answer_and_cache_hits(v) for v in (1, 1, 2)] == [
        [b"1", b"0"],
        [b"1", b"1"],
        [b"2", b"0"],
    ]


@pytest.mark.slow
def test_a_cache_from_before_an_argument_type_was_renamed_is_passed_over(core, tmp_path):
    for name in ("Old", "New"):
        (core / "pair.py").write_text(
            "from collections import namedtuple\n"
            "from throng_sim.core.compiled import kernel\n"
            f"{name} = namedtuple('{name}', 'a b')\n"
            "@kernel\ndef total(pair):\n    return pair.a + pair.b\n"
        )
        code = f"from throng_sim.core.pair import *; print(total({name}(1, 2)))"
        assert subprocess.check_output([sys.executable, "-B", "-c", code], cwd=tmp_path) == b"3\n"


def asking(folder, cache, first=""):
    command = [sys.executable, "-B", "-c", ASK.format(first)]
    if os.geteuid() == 0:  # root would write to a read-only folder all the same
        command = ["setpriv", "--bounding-set=-dac_override", *command]
    home = {"HOME": str(folder / "home"), "XDG_CACHE_HOME": str(folder / "home" / ".cache")}
    environment = os.environ | home | {"NUMBA_CACHE_DIR": str(cache)}
    return subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE)


def answer(process):
    """The result, and whether the kernel came from the cache."""
    return tuple(map(int, process.communicate()[0].split()))


@pytest.mark.slow
def test_a_cache_serves_another_checkout_with_other_file_times(core, tmp_path):
    (core / "doubling.py").write_text(TWICE)
    assert answer(asking(tmp_path, tmp_path / "cache")) == (42, 0)
    for name in ("throng_sim", "cache"):
        shutil.copytree(tmp_path / name, tmp_path / "next" / name, copy_function=shutil.copy)
    assert answer(asking(tmp_path / "next", tmp_path / "next" / "cache")) == (42, 1)


def cut_short(content):
    return content[:500]


def with_zeros_in_the_machine_code(content):
    start = content.index(b"\x7fELF") + 64  # past the header of the object file
    return content[:start] + bytes(512) + content[start + 512 :]


@pytest.mark.slow
@pytest.mark.parametrize("damaged", [cut_short, with_zeros_in_the_machine_code])
def test_a_damaged_kernel_is_compiled_again(core, tmp_path, damaged):
    (core / "doubling.py").write_text(TWICE)
    answer(asking(tmp_path, tmp_path / "cache"))
    (file,) = tmp_path.rglob("*.nbc")
    file.write_bytes(damaged(file.read_bytes()))
    assert [answer(asking(tmp_path, tmp_path / "cache")) for _ in range(2)] == [(42, 0), (42, 1)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kept_in", "read_only"),
    [("install", "install home"), ("install", "install"), ("home", "home"), ("cache", "cache")],
)
def test_kernels_are_read_from_a_read_only_folder(core, tmp_path, kept_in, read_only):
    """As in a container image that was built with its kernels."""
    (core / "doubling.py").write_text(TWICE)
    folders = {"install": core, "home": tmp_path / "home", "cache": tmp_path / "cache"}
    folders["home"].mkdir()
    if kept_in == "home":
        (core / "__pycache__").touch()
    cache = folders["cache"] if kept_in == "cache" else ""
    assert answer(asking(tmp_path, cache)) == (42, 0)
    assert any(folders[kept_in].rglob("*.nbc"))
    subprocess.check_call(["chmod", "-R", "a-w", *(folders[name] for name in read_only.split())])
    assert answer(asking(tmp_path, cache)) == (42, 1)


@pytest.mark.slow
def test_of_processes_that_start_together_one_compiles(core, tmp_path):
    (core / "doubling.py").write_text(TWICE)
    processes = [asking(tmp_path, tmp_path / "cache") for _ in range(3)]
    assert sorted(map(answer, processes)) == [(42, 0), (42, 1), (42, 1)]


@pytest.mark.slow
@pytest.mark.skipif(len(os.sched_getaffinity(0)) == 1, reason="there is no other core")
def test_another_process_compiles_meanwhile(core, tmp_path):
    typed = TWICE.replace("@kernel", "@direct").replace("(x)", "(x: int)")
    (core / "doubling.py").write_text(typed)
    first = "import os; compile_meanwhile(['throng_sim.core.doubling:twice']); os.wait(); "
    assert answer(asking(tmp_path, tmp_path / "cache", first)) == (42, 1)


def test_kernels_made_by_one_function_keep_their_own_values():
    def times(factor):
        return kernel(lambda x: factor * x)

    assert [times(factor)(1) for factor in (2, 3)] == [2, 3]


class Total(Struct):
    value: float


def adding():
    @direct
    def add(total: Total, values: Doubles, weights: tuple[float, float]) -> float:
        total.value += weights[0] * values[0] + weights[1] * values[1]
        return total.value

    return add


def test_a_direct_kernel_keeps_to_its_annotations_whatever_it_is_first_given():
    add, total = adding(), Total()
    assert add(total, np.array([1.0, 2.0]), (1, 1)) == 3
    assert add(total, np.array([1.0, 2.0]), (0.5, 0.25)) == total.value == 4
    assert kernel(lambda total: add(total, np.ones(2), (1.0, 0.5)))(total) == 5.5


@pytest.mark.parametrize("values", [np.ones((2, 2)), np.ones(4)[::2], np.ones(2, np.int64), None])
def test_the_first_call_of_a_direct_kernel_is_checked(values):
    add, total = adding(), Total()
    with pytest.raises(TypeError):
        add(total, values, (1.0, 1.0))
    assert add(total, np.ones(2), (1.0, 1.0)) == 2


class Pair(NamedTuple):
    values: np.ndarray
    factor: float


@inlined_leaf
def _tail(pair):
    return pair.values[1:]


@inlined_leaf
def _first(values):
    return values[0]


@kernel
def _scaled_tail(pair):
    made = _tail(pair) * pair.factor
    return made, _first(made), _tail(pair)


def test_arrays_that_are_borrowed_made_and_returned_are_counted_rightly():
    values = np.arange(4.0)
    before = sys.getrefcount(values)
    for _ in range(3):
        made, first, tail = _scaled_tail(Pair(values, 2.0))
    assert (made.tolist(), first, tail.tolist()) == ([2, 4, 6], 2, [1, 2, 3])
    del tail
    assert sys.getrefcount(values) == before


@pytest.mark.slow
def test_a_cached_kernel_can_be_called_after_it_was_compiled_into_another(core, tmp_path):
    (core / "nested.py").write_text(
        "import numpy as np\n"
        "from throng_sim.core.compiled import kernel\n"
        "@kernel\ndef inner(n):\n    print(np.zeros(1))\n    return np.ones(n, np.int8)\n"
        "@kernel\ndef outer(n):\n    return len(inner(n))\n"
    )

    code = "from throng_sim.core.nested import *; outer(1); print(inner(1))"
    for _ in ("compiled", "cached"):
        output = subprocess.check_output(
            [sys.executable, "-B", "-c", code], cwd=tmp_path, timeout=300
        )
        assert output.split() == [b"[0.]", b"[0.]", b"[1]"]
