"""Whether all nodes were given the same scenario.

Every key is compared, so a new one is covered without a word here. Only paths are treated apart:
they may differ from host to host, so it is the files behind them that are compared.
"""

import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from throng_sim import __version__
from throng_sim.core.errors import InputError
from throng_sim.core.fingerprints import file_checksum, fingerprint
from throng_sim.formats.bundled import locate
from throng_sim.formats.image_paths import find_image
from throng_sim.formats.yaml_files import read_yaml
from throng_sim.sim.scenario import Scenario


def fingerprints_of(scenario: Scenario) -> dict[str, str]:
    """A hash for each key and each file. A file that this host does not have is left out."""
    data = scenario.as_data()
    actors = data.pop("actors")
    del data["description"], data["modules"]
    data |= {
        "the version of throng_sim": __version__,
        "map": bool(data["map"]),
        "terrain": scenario.terrain and scenario.terrain.digest,
        "expect": sorted(data["expect"].items()),
        "actors": list(actors),  # their order decides their ids
        **{f"actors.{entry}": keys for entry, keys in actors.items()},
    }
    files: dict[str, Callable[[], Any]] = {}
    if name := scenario.settings.map:
        files["the map's files"] = lambda: _map_digests(locate(name, "maps", scenario.folder))
    for entry in scenario.track_files:
        del actors[entry]["file"]
        files[f"the file of actors.{entry}"] = partial(_recording_digest, scenario, entry)
    for module in (reference.rpartition(":")[0] for reference in scenario.callables):
        source = module if module.endswith(".py") else f"{module.replace('.', '/')}.py"
        files[source] = partial(file_checksum, scenario.modules / source)
    for key, digest in files.items():
        with suppress(InputError, OSError):
            data[key] = digest()
    return {key: fingerprint(value) for key, value in data.items()}


class Agreement:
    """The clock's own fingerprint, with those files that only other nodes have."""

    def __init__(self, own: Mapping[str, str]) -> None:
        self._agreed = dict(own)

    def differences(self, other: Mapping[str, str]) -> list[str]:
        """The keys in which another fingerprint differs. One that has none is taken in."""
        found = [key for key, value in other.items() if self._agreed.get(key, value) != value]
        if not found:
            self._agreed |= other
        return found


def _recording_digest(scenario: Scenario, entry: str) -> str:
    return file_checksum(scenario.track_path(entry))


def _map_digests(path: Path) -> Any:
    """Without decoding the image, which only the map server has to."""
    if path.suffix.lower() == ".map":
        return file_checksum(path)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they are the map server's to give
        keys = read_yaml(path)
        if not (isinstance(keys, dict) and isinstance(keys.get("image"), str)):
            raise InputError("is no map")
        image = file_checksum(find_image(keys["image"], path))
    return sorted((str(key), value) for key, value in (keys | {"image": image}).items())
