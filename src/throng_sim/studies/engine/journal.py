"""The finished runs of a study, on disk from the moment each finishes."""

import fcntl
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from throng_sim.core.errors import Abort, AbortKind, InputError, Problem
from throng_sim.core.fingerprints import fingerprint
from throng_sim.models.actor import Incident
from throng_sim.report.staging import writing_to
from throng_sim.report.verdict import RunResult, judge, outcomes_from
from throng_sim.studies.engine.variant import VERSION_KEY, Variant

JOURNAL = "runs.jsonl"
FORMAT_VERSION = 1
_INPUTS = "ingredients"  # the key of `Variant.inputs` in the file
_MOST_NAMES = 5  # in a message
_AFRESH = "leave out --resume to run afresh"

Record = dict[str, Any]
"""A run's result as the file has it."""


class Journal:
    """One JSON object a line, only ever appended to: a `variant`, then each of its `run`s.

    A line that a crash cut off is passed over, and that run is made again. Of two lines for
    one variant or run, the later counts.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._digests: dict[Variant, str] = {}
        with writing_to(folder):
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
            raise self._refusal("is being written by another study") from None

    def _refusal(self, what: str, advice: str = "choose another folder") -> InputError:
        return InputError(Problem(f"'{self._folder}' {what}; {advice}", "--out"))

    def _read(self) -> None:
        text, entries = (self._folder / JOURNAL).read_bytes(), []
        for line in text.splitlines():
            with suppress(ValueError):
                entries.append(json.loads(line))
        versions = [entry.get("version") for entry in entries if isinstance(entry, dict)]
        if any(isinstance(version, int) and version > FORMAT_VERSION for version in versions):
            raise self._refusal("was written by a newer throng_sim")
        if not all(map(_is_ours, entries)) or (text and not text.startswith(b'{"version"')):
            raise self._refusal(f"holds a {JOURNAL} that no sweep wrote")
        self.was_empty, self._cut_off = not text, bool(text) and not text.endswith(b"\n")
        self._known = {e["variant"]: e for e in entries if "variant" in e}
        self._runs = {(e["run"], e["seed"]): e["result"] for e in entries if "run" in e}
        self._kept = {run for run, record in self._runs.items() if "error" not in record}
        with_runs = {digest for digest, _ in self._kept}
        self._by_values = {_label(e["values"]): d for d, e in self._known.items() if d in with_runs}

    def admit(self, variants: Iterable[Variant]) -> None:
        """More seeds and more values may be added; what was run must still mean the same."""
        new = [variant for variant in dict.fromkeys(variants) if variant not in self._digests]
        earlier = {v: d for v in new if (d := self._by_values.get(_label(v.values)))}
        if self._kept and not (earlier or self._digests):
            raise self._refusal("holds a study of another scenario, keys or values", _AFRESH)
        for variant, digest in earlier.items():
            if changed := variant.changes_since(self._known[digest][_INPUTS]):
                names = ", ".join(changed[:_MOST_NAMES])
                raise self._refusal(f"holds runs from before a change to {names}", _AFRESH)
        for variant in new:
            self._digests[variant] = earlier.get(variant) or self._describe(variant)

    def _describe(self, variant: Variant) -> str:
        """Returns its digest, and writes its line unless the file has one."""
        inputs = variant.inputs()
        if (digest := fingerprint(inputs)) not in self._known:
            entry = {"version": FORMAT_VERSION, "variant": digest, "values": variant.values}
            self._known[digest] = entry | {_INPUTS: inputs}
            self._append(self._known[digest])
        return digest

    def is_kept(self, variant: Variant, seed: int) -> bool:
        """Whether it had finished before this journal was opened."""
        return (self._digests[variant], seed) in self._kept

    def unfinished(self, runs: Iterable[tuple[Variant, int]]) -> list[tuple[Variant, int]]:
        """Those that are missing or ended in an error. Of runs with the same inputs, only one."""
        distinct = {(self._digests[variant], seed): (variant, seed) for variant, seed in runs}
        return [run for key, run in distinct.items() if "time" not in self._runs.get(key, ())]

    def release_of(self, variant: Variant) -> str:
        """The version of throng_sim that began its runs."""
        return str(self._known[self._digests[variant]][_INPUTS].get(VERSION_KEY))

    def result(self, variant: Variant, seed: int) -> RunResult:
        return _result(self._runs[self._digests[variant], seed], variant)

    def add(self, variant: Variant, seed: int, result: RunResult) -> None:
        digest = self._digests[variant]
        self._runs[digest, seed] = record = _record(result)
        self._append({"run": digest, "seed": seed, "result": record})

    def _append(self, entry: dict[str, Any]) -> None:
        line = b"\n" * self._cut_off + json.dumps(entry, default=float).encode() + b"\n"
        self._cut_off = False
        with writing_to(self._folder):
            while line:
                line = line[self._file.write(line) :]

    def close(self) -> None:
        with self._file, suppress(OSError):
            os.fsync(self._file.fileno())


def _is_ours(entry: Any) -> bool:
    kinds = ({"run", "seed", "result"}, {"variant", "values", _INPUTS})
    return isinstance(entry, dict) and any(keys <= entry.keys() for keys in kinds)


def _label(values: Any) -> frozenset[tuple[str, str]]:
    return frozenset(values.items())


def _record(result: RunResult) -> Record:
    """`expect` is only for readers of the file. The verdict is made anew from the rest."""
    if abort := result.abort:
        return {"error": abort.message, "kind": abort.kind, "origin": abort.origin}
    moments = {check.key: check.incidents[0] for check in result.missed if check.incidents}
    facts = {"time": result.time, "metrics": result.metrics, "moments": moments}
    return {**facts, "expect": result.expect, "warnings": result.warnings, **result.details}


def _result(record: Record, variant: Variant) -> RunResult:
    if "error" in record:
        return RunResult(abort=Abort(record["error"], AbortKind(record["kind"]), record["origin"]))
    details = dict(record)
    incidents = {key: [Incident.of(row)] for key, row in details.pop("moments", {}).items()}
    outcomes = outcomes_from(details.pop("metrics"), incidents)
    result = judge(variant.scenario, outcomes, details.pop("time"))
    del details["expect"]
    return replace(result, warnings=details.pop("warnings", ()), details=details)
