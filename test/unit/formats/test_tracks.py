import gzip
import re

import numpy as np
import pytest

from throng_sim.core import limits
from throng_sim.core.errors import InputError, InputWarning
from throng_sim.formats.tracks import table
from throng_sim.formats.tracks.reader import read_tracks
from throng_sim.world.tracks import TrackFile

TIMES = np.arange(40) * 0.4
ROWS = [
    (round(t, 1), person, round(x + 1.25 * t * way, 2), y)
    for t in TIMES
    for person, x, way, y in ((3, -1.5, 1, 0.25), (7, 20.0, -1, 2.5), (12, 0.0, 1, -4.0))
]


def lines(form, rows=ROWS):
    """With f for the frame at 25 a second, and X and Y in centimetres."""
    return "".join(
        form.format(t=t, id=n, x=x, y=y, f=round(t * 25), X=x * 100, Y=y * 100, ms=t * 1000) + "\n"
        for t, n, x, y in rows
    )


PLAIN = "t,id,x,y\n" + lines("{t},{id},{x},{y}")


@pytest.fixture
def read(tmp_path):
    def read(content, **keys):
        path = tmp_path / "walk.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_tracks(path, TrackFile(file=path.name, **keys))

    return read


ALIKE = {
    "plain": PLAIN,
    "excel": b"\xef\xbb\xbf" + PLAIN.replace("\n", "\r\n").encode(),
    "utf-16 with tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "gzip": gzip.compress(PLAIN.encode()),
    "decimal comma": PLAIN.replace(",", ";").replace(".", ","),
    "quoted decimal comma": '"t","id","x","y"\n'
    + lines('"{t}"|{id}|"{x}"|"{y}"').replace(".", ",").replace("|", ","),
    "order and case": "Y, Note, X, Person ID, Time\n" + lines("{y}, fine, {x}, {id}, {t}"),
    "title": "Walk of 3 May, 2024,,,\n\n" + PLAIN,
    "empty rows": PLAIN.replace("\n0.8,3,", "\n,,,\n\n# a pause\nt,id,x,y\n0.8,3,") + "\n,,,\n",
    "missing places": PLAIN + "99,3,,\n100,3,NaN,NaN\n",
    "a row twice": PLAIN + lines("{t},{id},{x},{y}", ROWS[:2]),
    "backward": "t,id,x,y\n" + lines("{t},{id},{x},{y}", ROWS[::-1]),
    "no last line end": PLAIN.rstrip(),
    "units": "time [ms];id;x (cm);y_cm\n" + lines("{ms};{id};{X};{Y}"),
    "frames": "# 25 fps\nframe,id,pos_x,pos_y\n" + lines("{f},{id},{x},{y}"),
    "no header": lines("{t},{id},{x},{y}"),
    "eth/ucy": lines("{f}.0\t{id}.0\t{x}\t{y}"),
    "obsmat": lines("   {f:e}   {id:e}   {x:e}   0.0e+00   {y:e}   1.0e+00   0.0e+00   0.0e+00"),
    "jülich": "# framerate: 25 fps\n# id frame x/m y/m z/m\n" + lines("{id} {f} {x} {y} 1.76"),
    "old jülich": "#framerate: 25.00\n#ID\tFR\tX\tY\tZ\n#X,Y,Z: in cm\n"
    + lines("{id} {f} {X} {Y} 176"),
    "jülich's words": "#framerate: 25\n#X,Y,Z: the agents coordinates (in cm)\n"
    + lines("{id} {f} {X} {Y} 0"),
    "a comment with numbers": "#corridor 1.8 8 2\n#framerate: 25\n"
    + lines("{id} {f} {x} {y} 1.76")
    + "#rows 120 3 40\n",
    "a unit alone": "# unit: cm\nt,id,x,y\n" + lines("{t},{id},{X},{Y}"),
    "another column's unit": "t,id,x,y,height in cm\n" + lines("{t},{id},{x},{y},178"),
    "the unit of z": "t,id,x,y,z in cm\n" + lines("{t},{id},{x},{y},178"),
    "a title's unit": "# Heights in cm, x and y as surveyed\n" + PLAIN,
    "a fifth column of degrees": lines("{t} {id} {x} {y} 180"),
    "a row commented out": PLAIN + "#99,3,0,0\n",
    "a first column of colours": "ink,t,id,x,y\n" + lines("#ff0000,{t},{id},{x},{y}") + "\n",
}
TOLD = {
    "centimetres": ("t,id,x,y\n" + lines("{t},{id},{X},{Y}"), {"unit": "cm"}, "set `unit: cm` and"),
    "frames": ("frame,id,x,y\n" + lines("{f},{id},{x},{y}"), {"frame_rate": 25}, "`frame_rate`"),
    "frames as time": (
        "t,id,x,y\n" + lines("{f},{id},{x},{y}"),
        {"frame_rate": 25},
        "`frame_rate`",
    ),
    "milliseconds": ("t,id,x,y\n" + lines("{ms},{id},{x},{y}"), {"time_unit": "ms"}, "time_unit"),
    "bare jülich": (lines("{id} {f} {X} {Y} 176.0"), {"frame_rate": 25}, "`frame_rate`"),
    "two frame rates": (
        "# filmed at 50 fps, thinned to 25 fps\nframe,id,x,y\n" + lines("{f},{id},{x},{y}"),
        {"frame_rate": 25},
        "`frame_rate`",
    ),
    "every tenth frame of anyone's": (
        lines("{f} {id} {x} {y}"),
        {"frame_rate": 25},
        "`frame_rate`",
    ),
    "centimetres and frames": (
        "t,id,x,y\n" + lines("{f},{id},{X},{Y}"),
        {"unit": "cm", "frame_rate": 25},
        "true `frame_rate`",
    ),
    "degrees where jülich has z": (
        "# 25 fps\n" + lines("{id} {f} {x} {y} 180"),
        {"unit": "m"},
        "taken to have centimetres.*set `unit: m`",
    ),
    "a wider file": (
        lines("{t},{id},{X},{Y},1650.5,1200.0,3.14,3.14"),
        {"columns": ["time", "id", "x", "y"], "unit": "cm"},
        "give `columns`",
    ),
    "other names": (
        "Zeit,Wer,Ost,Nord\n" + lines("{t},{id},{x},{y}"),
        {"columns": ["time", "id", "x", "y"]},
        "line 1: has no column for time",
    ),
}


def assert_is_the_walk(tracks):
    expected = np.array(sorted(ROWS, key=lambda row: row[1]))
    found = np.column_stack((tracks.time, tracks.labels[tracks.person], tracks.x, tracks.y))
    np.testing.assert_allclose(found, expected, atol=1e-9)


@pytest.mark.parametrize("chunk", [2**20, 100])
@pytest.mark.parametrize("form", ALIKE)
def test_files_as_people_save_them_read_alike(read, form, chunk, monkeypatch):
    monkeypatch.setattr(table, "_CHUNK", chunk)
    assert_is_the_walk(read(ALIKE[form]))


@pytest.mark.parametrize("form", TOLD)
def test_what_a_file_leaves_open_is_asked_for(read, form):
    content, keys, words = TOLD[form]
    with pytest.raises(InputError, match=f"walk.txt: .*{words}"):
        read(content)
    assert_is_the_walk(read(content, **keys))


@pytest.mark.parametrize("rows", [ROWS, ROWS[:18]])
@pytest.mark.parametrize("per_metre", [1, 100, 1000])
@pytest.mark.parametrize("per_second", [1, 1e3, 1e6, 1e9])
def test_following_the_first_advice_gives_the_walk(read, rows, per_metre, per_second):
    scaled = [(t * per_second, n, x * per_metre, y * per_metre) for t, n, x, y in rows]
    content = "t,id,x,y\n" + lines("{t},{id},{x},{y}", scaled)
    try:
        tracks = read(content)
    except InputError as error:
        tracks = read(content, **dict(re.findall(r"`(\w+): (\w+)`", str(error))[:2]))
    seconds, metres = tracks.steps()
    np.testing.assert_allclose(seconds, 0.4)
    np.testing.assert_allclose(metres, 0.5)


@pytest.mark.parametrize("titles", ["t,id,x,y", "t,id,x [m],y [m]"])
def test_a_time_unit_that_freezes_everyone_is_questioned(read, titles):
    with pytest.raises(InputError, match=r"`time_unit: ns`, which gives 1\.[23] m/s"):
        read(f"{titles}\n" + lines("{ms}e6,{id},{x},{y}"), time_unit="ms")


def test_eth_resampled_to_every_tenth_frame_is_not_taken_for_ucy(read):
    content = "".join(f"{780 + 10 * n}.0\t1.0\t{n * 0.98:.2f}\t3.5\n" for n in range(30))
    with pytest.raises(InputError, match=r"`eth` has 15.* 2\.45 m/s.*true `frame_rate`"):
        read(content)
    seconds, metres = read(content, frame_rate=15).steps()
    np.testing.assert_allclose(metres / seconds, 1.47)


def test_a_speed_that_is_confirmed_is_played(read):
    runner = "t,id,x,y\n" + "".join(f"{n / 10},1,{n * 0.4:.1f},0\n" for n in range(40))
    with pytest.raises(InputError, match=r"4 m/s.*say so with `unit: m` and `time_unit: s`"):
        read(runner)
    assert read(runner, unit="m", time_unit="s").x[-1] == 15.6
    assert read(runner.replace("t,id,x,y", "t/s,id,x/m,y/m")).x[-1] == 15.6


@pytest.mark.parametrize(
    ("titles", "rows"),
    [
        pytest.param("t,id,x,y", [(0, 1, 0, 0), (60, 1, 3, 0)], id="slow waypoints"),
        pytest.param("t,id,x,y", [(0, 1, 0, 0), (2, 1, 12, 0)], id="quick waypoints"),
        pytest.param("t,id,x,y", [(0, 1, 2, 0), (9999, 1, 2, 0)], id="a stander by hand"),
        pytest.param("t,id,x,y", [(n, 1, n % 3 / 100, 0) for n in range(99)], id="a tracked one"),
        pytest.param("t,id,x,y", [(n / 10, 1, n / 100, 0) for n in range(400)], id="a jam"),
        pytest.param(
            "frame,t,id,actor,x,y", [(n, n, 0, 0, 20 * n, 0) for n in range(99)], id="ours"
        ),
    ],
)
def test_what_is_plainly_no_walk_is_played_as_it_stands(read, titles, rows):
    tracks = read("\n".join([titles, *(",".join(map(str, row)) for row in rows)]))
    assert tracks.x.tolist() == [row[-2] for row in rows]


@pytest.mark.parametrize("chunk", [2**20, 30])
@pytest.mark.parametrize("ids", [("#1", "2"), ("%a", "//b"), (2**60, 2**60 + 1)])
def test_every_id_is_a_person(read, ids, chunk, monkeypatch):
    monkeypatch.setattr(table, "_CHUNK", chunk)
    rows = "".join(f"{n},{t},{t},{y}\n" for t in range(5) for y, n in enumerate(ids))
    tracks = read(f"id,t,x,y\n{rows}# 7,9,9,9\n")
    assert tracks.labels.tolist() == list(map(str, ids))
    assert tracks.y.tolist() == [0] * 5 + [1] * 5


def test_a_short_list_of_columns_does_not_hide_decimal_commas(read):
    with pytest.raises(InputError, match=r"line 1: has 7 columns.*decimal commas"):
        read("0,4,1,2,5,3,5\n", columns=["time", "id", "x", "y"])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no row of time"),
        ("t,id,x,y\n", "no row of time"),
        ("t,x,y,speed\n0,1,2,3\n", "line 1: has no column for id"),
        ("t,id,x,y\n0,1,2,3\n1,1,two,3\n", "line 3: x is 'two'"),
        ("t,id,x,y\n0,1,2,3\n1,1,inf,3\n", "line 3: x is 'inf'"),
        ("t,id,x,y\n12:00:01,1,2,3\n", "line 2: time is '12:00:01'"),
        ("t,id,x,y\n0,1,2,3\n1,1,2\n", "line 3: .* too few columns"),
        ("t,id,x,y\n0,1,2,3\n0,4,1,2,5,3,5\n", "line 3: has 7 columns.*decimal commas"),
        ("t,id,x,y\n0,4,1,2,5,3,5\n", "line 2: has 7 columns.*decimal commas"),
        ("t,id,x,y\n0,1,2,3\n0,1,2,4\n", "person 1 is in two places at 0 s"),
        ("t,id,x [ft],y [ft]\n0,1,2,3\n", "one unit of m, cm, mm"),
        ("id,t,x,y\n1,0,0,0\n#1,1,5,5\n", "ids '#1' and '1'"),
        ("id,t,x,y\n" + "".join(f"{n},{n},{n},0\n" for n in range(10)), "each id in one row only"),
        ("0.0 1.5 2.5 0\n0.1 1.6 2.5 0\n", "give `columns`"),
        ("0.0,1,5,0,1.6,1.2,3.1,3.1\n0.1,1,5.1,0,1.6,1.2,3.1,3.1\n", "give `columns`"),
        ("t,id,x,y\n" + "".join(f"{n}00,1,2,3\n" for n in range(30)), "`time_unit`"),
        ("id,t,x,y\n#1,n/a,0,0\n#1,1,1,0\n", "line 2: time is 'n/a'"),
        ("t,id,x,y\n#VALUE!,1,0,0\n1,1,1,0\n", "line 2: time is '#VALUE!'"),
        (b"PK\x03\x04", "save the table as CSV"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-20], "cannot be unpacked"),
    ],
)
def test_a_mistake_is_named(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_ids_may_be_text(read):
    tracks = read("t,id,x,y\n0,7,0,0\n0,Zoë,1,1\n1,7,0,1\n0,ann,2,2\n")
    assert tracks.labels[tracks.person].tolist() == ["7", "7", "Zoë", "ann"]
    assert tracks.x.tolist() == [0, 0, 1, 2]


def test_one_actor_of_a_run_can_be_picked(read):
    run = "frame,t,id,actor,x,y\n0,0.0,0,robot,0,0\n1,0.5,0,robot,0,1\n1,0.5,10,people,3,3\n"
    tracks = read(run, actor="people")
    assert (tracks.x.tolist(), tracks.begins) == ([3], 0)
    with pytest.warns(InputWarning, match="all of robot, people"):
        assert len(read(run).x) == 3
    with pytest.raises(InputError, match="did you mean 'people'"):
        read(run, actor="peple")


def test_limits_hold_also_for_what_is_packed(read, monkeypatch):
    monkeypatch.setattr(limits, "TRACK_ROWS", 100)
    with pytest.raises(InputError, match="limit of 100"):
        read(PLAIN)
    monkeypatch.setattr(limits, "TRACK_FILE_BYTES", 1500)
    with pytest.raises(InputError, match="unpacks to more"):
        read(gzip.compress(PLAIN.encode()))


def test_a_real_juelich_file_reads_as_numpy_reads_it(data):
    path = data / "pedestrians/uo-100-180-180.txt.gz"
    tracks, raw = read_tracks(path, TrackFile(file=path.name, frame_rate=16)), np.loadtxt(path)
    raw = raw[np.lexsort((raw[:, 1], raw[:, 0]))]
    found = np.column_stack((tracks.time * 16, tracks.x * 100, tracks.y * 100))
    np.testing.assert_allclose(found, raw[:, 1:4], atol=1e-6)
