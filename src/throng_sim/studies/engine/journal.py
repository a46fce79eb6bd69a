"""The finished runs of a study, on disk from the moment each finishes."""

import fcntl
import json
import os
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from throng_sim.core.errors import InputError, Problem
from throng_sim.report.staging import writing_to
from throng_sim.studies.engine.opened_files import has_changed
from throng_sim.studies.engine.variant import CODE_PREFIX, VERSION_KEY, Variant

JOURNAL = "runs.jsonl"
FORMAT_VERSION = 1
_INPUTS = "ingredients"  # the key of `Variant.inputs` in the file
_MOST_NAMES = 5  # in a message


def _is_ours(entry: Any) -> bool:
    kinds = ({"run", "seed", "result"}, {"variant", "values", _INPUTS})
    return isinstance(entry, dict) and any(keys <= entry.keys() for keys in kinds)


def _opened(entry: dict[str, Any]) -> Iterable[tuple[str, str]]:
    return entry["result"].get("opened", {}).items()  # type: ignore[no-any-return]


class Journal:
    """One JSON object a line, only ever appended to: a `variant`, then each of its `run`s.

    A line that a crash cut off is passed over, and that run is made again. Of two lines for
    one variant or run, the later counts.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._digests: dict[Variant, str] = {}
        with writing_to(folder):
            folder.mkdir(parents=True, exist_ok=True)
            self._file = (folder / JOURNAL).open("a+b", buffering=0)
        try:
            self._lock()
            self._read()
        except BaseException:
            self._file.close()
            raise

    def _lock(self) -> None:
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise self._refusal("is being written by another sweep") from None

    def _refusal(self, what: str) -> InputError:
        return InputError(Problem(f"'{self._folder}' {what}; choose another folder", "--out"))

    def _read(self) -> None:
        text, entries = (self._folder / JOURNAL).read_bytes(), []
        for line in text.splitlines():
            with suppress(ValueError):
                entries.append(json.loads(line))
        versions = [entry.get("version") for entry in entries if isinstance(entry, dict)]
        if any(isinstance(version, int) and version > FORMAT_VERSION for version in versions):
            raise self._refusal("was written by a newer throng_sim")
        if not all(map(_is_ours, entries)):
            raise self._refusal(f"holds a {JOURNAL} that no sweep wrote")
        if not text and (self._folder / "results.csv").exists():
            raise self._refusal("holds a results.csv that is not this sweep's")
        self._cut_off = bool(text) and not text.endswith(b"\n")
        self._runs = {(e["run"], e["seed"]): e for e in entries if "run" in e}
        self._known = {e["variant"]: e for e in entries if "variant" in e}
        self._earlier: dict[str, set[tuple[str, str]]] = {}
        """For each variant that has finished runs from before, the files that they opened."""
        for (digest, _), entry in self._runs.items():
            if "time" in entry["result"] and digest in self._known:
                self._earlier.setdefault(digest, set()).update(_opened(entry))

    def admit(self, variants: Iterable[Variant]) -> None:
        """More seeds and more values may be added; what was run must still mean the same."""
        new = {v: v.digest() for v in dict.fromkeys(variants) if v not in self._digests}
        pairs = [(v, d) for d in self._earlier for v in new if v.values == self._known[d]["values"]]
        if new and self._earlier and not (pairs or self._digests):
            raise self._refusal("holds a sweep over other keys or values, or other encounters")
        opened = set()
        for variant, digest in pairs:
            self._refuse_changes(self._changes(variant, self._known[digest]))
            opened |= {(variant.folder, *file) for file in self._earlier[digest]}
            new[variant] = digest
        self._refuse_changes(sorted({file[1] for file in opened if has_changed(*file)}))
        for variant, digest in new.items():
            if not (earlier := self._known.get(digest, {})).get("all_code"):
                self._describe(variant, digest, earlier)
        self._digests |= new

    def _describe(self, variant: Variant, digest: str, earlier: dict[str, Any]) -> None:
        """Version 0.1.0 listed only some of the code. The rest is watched from here on."""
        inputs, before = variant.inputs(), earlier.get(_INPUTS)
        entry = {"version": FORMAT_VERSION, "variant": digest, "values": variant.values}
        entry |= {_INPUTS: inputs, "all_code": True}
        if before:
            inputs[VERSION_KEY] = before.get(VERSION_KEY)
            entry["unchecked"] = [
                k for k in inputs if k.startswith(CODE_PREFIX) and k not in before
            ]
        self._append(entry)
        self._known[digest] = entry

    def _changes(self, variant: Variant, entry: dict[str, Any]) -> list[str]:
        changed = variant.changes_since(entry[_INPUTS])
        if entry.get("all_code"):
            return changed
        return [key for key in changed if key in entry[_INPUTS] or not key.startswith(CODE_PREFIX)]

    def _refuse_changes(self, changed: list[str]) -> None:
        if changed:
            names = ", ".join(changed[:_MOST_NAMES])
            raise self._refusal(f"holds runs from before a change to {names}")

    def result(self, variant: Variant, seed: int) -> dict[str, Any] | None:
        return self._runs.get((self._digests[variant], seed), {}).get("result")

    def has_finished(self, variant: Variant, seed: int) -> bool:
        """A run that ended in an error has not."""
        return "time" in (self.result(variant, seed) or {})

    def add(self, variant: Variant, seed: int, result: dict[str, Any]) -> None:
        digest, versions = self._digests[variant], variant.versions()
        entry = {"run": digest, "seed": seed, "result": result, "versions": versions}
        self._append(entry)
        self._runs[digest, seed] = entry

    def caveats(self, runs: Iterable[tuple[Variant, int]]) -> list[str]:
        """Why some of these runs, which are all in, might come out otherwise today."""
        others: Counter[tuple[str, str, str]] = Counter()
        unchecked: set[str] = set()
        opened: set[tuple[str, str]] = set()
        runs = set(runs)
        for variant, seed in runs:
            digest, now = self._digests[variant], variant.versions()
            opened.update(_opened(self._runs[digest, seed]))
            then = self._runs[digest, seed].get("versions")
            if then is None:
                then = {"throng_sim": self._known[digest][_INPUTS].get(VERSION_KEY)}
                unchecked.update(self._known[digest].get("unchecked", ()))
            others.update((k, v, now[k]) for k, v in then.items() if now.get(k, v) != v)
        caveats = [
            f"{count} of these {len(runs)} runs were made with {name} {then}, and this is {now}"
            + (", whose models may differ" if name == "throng_sim" else "")
            + ("; the results mix both" if count < len(runs) else "")
            for (name, then, now), count in sorted(others.items(), key=str)
        ]
        contents = Counter(name for name, _ in opened)
        if edited := sorted(name for name, count in contents.items() if count > 1):
            caveats.append(f"{', '.join(edited[:_MOST_NAMES])} changed between these runs")
        if unchecked:
            names = [key.removeprefix(CODE_PREFIX) for key in sorted(unchecked)[:_MOST_NAMES]]
            caveats.append(
                f"an earlier throng_sim made runs here without a record of {', '.join(names)}, "
                "so they may be of other code"
            )
        return [f"{text}. To make every run anew, choose another --out" for text in caveats]

    def _append(self, entry: dict[str, Any]) -> None:
        line = b"\n" * self._cut_off + json.dumps(entry).encode() + b"\n"
        self._cut_off = False
        with writing_to(self._folder):
            while line:
                line = line[self._file.write(line) :]

    def close(self) -> None:
        with self._file, suppress(OSError):
            os.fsync(self._file.fileno())
