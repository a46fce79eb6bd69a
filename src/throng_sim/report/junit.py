"""`junit.xml`, for a run and for a suite."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from throng_sim.report.wording import legible

JUNIT = "junit.xml"
EARLIER_JUNIT = "junit.xml.earlier"
"""The verdict on an earlier run. No glob for XML files finds it."""
ENDS = "runs to its end"
"""The first case of every file of ours, by which it is known as ours."""


class Case(NamedTuple):
    name: str
    mark: Literal["failure", "error", "skipped"] | None = None
    """None if it passed."""
    message: str = ""
    text: str = ""
    type: str = ""


def junit(suites: Mapping[str, Sequence[Case]], title: str | None = None) -> bytes:
    """Well-formed, whatever the texts hold. With a `title`, the root has the totals too."""
    root = Element("testsuites")
    for name, cases in suites.items():
        suite = SubElement(root, "testsuite", {"name": legible(name), **_totals(cases)})
        for case in cases:
            element = SubElement(
                suite, "testcase", classname=legible(name), name=legible(case.name)
            )
            if case.mark:
                mark = SubElement(element, case.mark, message=legible(case.message))
                mark.text = legible(case.text)
                if case.type:
                    mark.set("type", case.type)
    if title is not None:
        every = [case for cases in suites.values() for case in cases]
        root.attrib = {"name": legible(title), **_totals(every)}
    indent(root)
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True))


def _totals(cases: Sequence[Case]) -> dict[str, str]:
    marks = [case.mark for case in cases]
    totals = {"tests": len(cases), "failures": marks.count("failure")}
    totals["errors"] = marks.count("error")
    if "skipped" in marks:
        totals["skipped"] = marks.count("skipped")
    return {key: str(count) for key, count in totals.items()}


def our_junit(path: Path) -> bytes:
    """Its content; empty if it is missing or another program's."""
    with suppress(OSError):
        if path.is_file() and f'name="{ENDS}"'.encode() in (content := path.read_bytes()):
            return content
    return b""
