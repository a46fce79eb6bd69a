import json
import math
from contextlib import suppress

import pytest
import yaml
from hypothesis import example, given, settings
from hypothesis import strategies as st

from throng_sim.core import limits
from throng_sim.core.errors import InputError
from throng_sim.formats import yaml_files
from throng_sim.formats.text_files import decoded
from throng_sim.formats.yaml_files import parse_yaml, read_yaml

TEXT = "# 5 €\nname: café\ngroups:\n  - count: 4\n    start:\n      at: [1.5, 2]\n"
CONTENT = {"name": "café", "groups": [{"count": 4, "start": {"at": [1.5, 2]}}]}


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "cp1252"],
)
def test_any_encoding_and_line_end(tmp_path, encoding, line_end):
    (tmp_path / "a.yaml").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_yaml(tmp_path / "a.yaml") == CONTENT


def test_a_zero_byte_is_refused(tmp_path):
    (tmp_path / "a.yaml").write_bytes(b"a: 1\nb: \0\0 2\n")
    with pytest.raises(InputError, match=r"a\.yaml: line 2: holds a zero byte"):
        read_yaml(tmp_path / "a.yaml")


@pytest.mark.parametrize("encoding", ["cp932", "cp1251", "gbk"])
def test_a_comment_may_be_in_any_code_page(tmp_path, encoding):
    comment = "# 廊下、карта\n".encode(encoding, "ignore")
    (tmp_path / "a.yaml").write_bytes(comment + b"a: [1, 2]\n")
    assert read_yaml(tmp_path / "a.yaml") == {"a": [1, 2]}


@given(st.text(st.characters(exclude_characters="\0\r\x1a\ufeff", codec="utf-8")))
@example("o: [−2,\xa03]\n")
@example("[[1,2],[3,4]]\n")
def test_utf_8_is_never_taken_for_another_encoding(text):
    assert decoded(text.encode()) == text


@pytest.mark.parametrize(
    "text",
    [
        TEXT.replace("groups:\n", "groups:\n\t\n \t# who\n"),
        TEXT.replace("  ", "\xa0\xa0").replace(": ", ":\xa0"),
        f"```yaml\n{TEXT}```\n",
        f"%YAML:1.0\n---\n{TEXT}---\n",
        f"# garbled: \x80\x85\x9f here\n{TEXT}",
    ],
)
def test_what_editors_and_pasting_add(text):
    assert parse_yaml(text) == CONTENT


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("5e-2", 0.05),
        ("1E3", 1000.0),
        ("-.5", -0.5),
        ("−2", -2),
        ("010", 10),
        ("10_000", 10_000),
        ("-.inf", -math.inf),
        ("TRUE", True),
        ("~", None),
        ("", None),
        ("'5'", "5"),
        ("!!str 5", "5"),
        *((word, word) for word in ("1:30", "2024-05-01", "no", "on", "0,05", "1_2", "=")),
        ("{no: 1, on: 2, y: 3, 7: 4, true: 5}", {"no": 1, "on": 2, "y": 3, "7": 4, "true": 5}),
        ("[1,5]", [1, 5]),
        ("[1,2,3,4]", [1, 2, 3, 4]),
        ("[1.5,2.5, 0]", [1.5, 2.5, 0]),
        ("[[1,5], [2,5]]", [[1, 5], [2, 5]]),
        (r'a: "maps\new\t1.pgm"', {"a": r"maps\new\t1.pgm"}),
        (r'a: "maps\\caf\xE9.pgm"', {"a": "maps\\café.pgm"}),
    ],
)
def test_values_mean_what_they_look_like(text, value):
    assert repr(parse_yaml(text)) == repr(value)


def test_merged_keys_yield_to_own_and_earlier_ones():
    read = parse_yaml("a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc: {x: 3, <<: [*a, *b]}")
    assert read["c"] == {"x": 3, "y": 1, "z": 2}


def test_an_alias_can_be_changed_apart_from_its_anchor():
    read = parse_yaml("a: &a {at: [1, 2]}\nb: *a")
    read["b"]["at"][0] = 9
    assert read["a"] == {"at": [1, 2]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a:\n  b: 1\n  b: 2", "a.b: line 3: is given twice, first on line 2"),
        ("a:\n\tb: 1", "line 2: holds a tab, which YAML forbids here; use spaces"),
        ("é: 地\nb:\n  c: 1\n\td: 2", "line 4: holds a tab"),
        ("a:\n-\tb: 1", "line 2: holds a tab"),
        ("a: [1,5, 2,5]", "a: line 1: '1,5' looks like a decimal comma; write 1.5"),
        ("a: [-10,000,-10,000,0,000]", "a: line 1: '-10,000' looks like a decimal comma"),
        ("a: {mean: 1,34, sd: 2}", "a.mean: line 1: '1,34' looks like a decimal comma"),
        ("a:\n    b:\n\t\tc: 1", "line 3: holds a tab"),
        ("a: [1, 2\nb: 3\n", "line 1: 'a: [1, 2' is not valid YAML"),
        ("a: 1\nb: 'x\nc: 3\n", "line 2: 'b: 'x' is not valid YAML"),
        ("a: 1\n  b: 2", "line 2: 'b: 2' is not valid YAML"),
        ("a: 1\n---\nb: 2", "line 3: a second document"),
        ("a: !!python/name:math.pi", "line 1: the tag !!python/name:math.pi is not allowed"),
        ("a: &a [*a]", "line 1: the alias *a needs an anchor &a that ends before it"),
        ("a: &a 1\nb: &a {<<: *a}", "line 2: the alias *a"),
        ("<<: 3", "line 1: '<<' merges mappings only"),
        ("[1]: 2", "line 1: a key should be a name"),
        ("a: 1\n\0", "line 2: holds the control character"),
        ("[" * 33 + "]" * 33, "line 1: is nested deeper than the limit of 32"),
        (f"a: &a {'[' * 20}{']' * 20}\nb: {'[' * 20}*a{']' * 20}", "line 2: is nested deeper"),
    ],
)
@pytest.mark.parametrize("parser", {yaml_files._PARSER: 0, yaml.SafeLoader: 0})
def test_a_mistake_names_file_line_and_cause(text, message, parser, monkeypatch):
    monkeypatch.setattr(yaml_files, "_PARSER", parser)  # PyYAML may be built without libyaml
    with pytest.raises(InputError) as caught:
        parse_yaml(text, "s.yaml")
    assert str(caught.value).startswith(f"s.yaml: {message}")


def test_ambiguities_are_reported_together():
    with pytest.raises(InputError) as caught:
        parse_yaml("a: [1,5, 2]\nb: 1\nb: 2")
    assert [problem.key for problem in caught.value.problems] == ["a", "b"]


def test_nesting_up_to_the_limit_is_read():
    text = "[" * limits.YAML_DEPTH + "1" + "]" * limits.YAML_DEPTH
    assert parse_yaml(text) == json.loads(text)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.yaml: cannot be read: No such file"):
        read_yaml(tmp_path / "gone.yaml")


WORDS = st.text("abny 019.e-_:#,é'", max_size=6)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(WORDS, inner, max_size=4),
    max_leaves=12,
)
PIECES = [*"[]{},:-?#|>'\"\\!%\n\t 05.e\xa0", ": ", "- ", "a", "&a ", "*a", "<<: ", "---", "!!int "]


@given(VALUES, st.sampled_from([True, False, None]))
def test_reads_back_what_other_programs_write(value, flow):
    assert parse_yaml(yaml.safe_dump(value, default_flow_style=flow)) == value
    assert parse_yaml(json.dumps(value, indent="\t")) == value


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=25).map("".join).map(str.encode) | st.binary())
def test_any_bytes_give_plain_data_or_a_message(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "fuzzed.yaml"
    path.write_bytes(content)
    with suppress(InputError):
        assert json.dumps(read_yaml(path))
