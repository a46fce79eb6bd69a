"""The reference cases. Each row says whether the crowd was fitted to its recordings."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.studies.validation.case import Case, Chart, Evidence, Finding, Series
from throng_sim.studies.validation.walks import comparison as walks
from throng_sim.studies.validation.walks.measures import Samples
from throng_sim.studies.validation.walks.reenactment import reenacted

SEEDS = (1, 2, 3)

_LABELS: dict[walks.Part, str] = {"all": "all: ", "fitted": "fitted: ", "rest": "not fitted: "}
_ETH = "ETH (Pellegrini, Ess, Schindler and Van Gool, ICCV 2009)"
_UCY = "UCY (Lerner, Chrysanthou and Lischinski 2007)"
_CITR = "CITR (Yang, Li, Redmill and Özgüner, IEEE IV 2019)"


def _walked(folder: Path, names: Sequence[str], part: walks.Part) -> tuple[Samples, Samples]:
    played = walks.recordings(folder, names, part)
    return walks.real_walks(played), walks.our_walks(played, SEEDS)


def _shown_only(findings: list[Finding]) -> list[Finding]:
    return [replace(finding, low=-inf, high=inf) for finding in findings]


def _distributions(real: Floats, ours: Floats, quantity: str) -> Chart:
    percents = np.arange(0.0, 101.0, 2.0).tolist()
    series = [
        Series("recorded", np.percentile(real, percents).tolist(), percents),
        Series("ours", np.percentile(ours, percents).tolist(), percents, "dashed", 1),
    ]
    return Chart(quantity, "share that is closer (%)", series)


def open_ground(folder: Path) -> Evidence:
    findings = []
    for part, label in _LABELS.items():
        real, ours = _walked(folder, walks.OPEN_GROUND, part)
        findings += walks.compared(walks.PASSES + walks.WAVERING, real, ours, label)
    chart = _distributions(real["head-on"], ours["head-on"], "head-on pass, not fitted (m)")
    return Evidence(findings, chart)


def busy_campus(folder: Path) -> Evidence:
    real, ours = _walked(folder, walks.BUSY_CAMPUS, "rest")
    findings = walks.compared(walks.PASSES + walks.WAVERING, real, ours, _LABELS["rest"])
    return Evidence(_shown_only(findings))


def parties(folder: Path) -> Evidence:
    findings = []
    for part, label in _LABELS.items():
        played = walks.recordings(folder, walks.OPEN_GROUND + walks.BUSY_CAMPUS, part)
        real, ours = walks.real_parties(played), walks.our_parties(played, SEEDS)
        findings += walks.compared(walks.PARTIES, real, ours, label)
    return Evidence(findings)


def cart(folder: Path) -> Evidence:
    real, ours = _walked(folder, walks.CART, "all")
    findings = walks.compared(walks.CART_PASSES, real, ours, _LABELS["fitted"])
    return Evidence(findings, _distributions(real["cart"], ours["cart"], "passing the cart (m)"))


def circle(folder: Path) -> Evidence:
    real, ours = _walked(folder, [walks.CIRCLE], "all")
    (recording,) = walks.recordings(folder, [walks.CIRCLE])
    width = np.nanmax(recording.tracks.real) - np.nanmin(recording.tracks.real)
    series = [
        Series("" if person else label, track.real.tolist(), track.imag.tolist(), "faint", colour)
        for colour, (label, tracks) in enumerate(
            (("recorded", recording.tracks), ("ours", reenacted(recording) + 1.1 * width))
        )
        for person, track in enumerate(tracks.T)
    ]
    findings = walks.compared([walks.TRAVEL_TIME], real, ours, _LABELS["fitted"])
    return Evidence(findings, Chart("x (m)", "y (m)", series, equal_axes=True))


def corridors(folder: Path) -> Evidence:
    findings = []
    for name in walks.CORRIDORS:
        slowest, _, median, _, _ = walks.corridor_runs(folder, name, range(1, 6))
        label = name.removeprefix("corridor_")
        findings.append(replace(median, quantity=f"fitted: {label}, median run (m/s)"))
        findings += _shown_only([replace(slowest, quantity=f"fitted: {label}, slowest run (m/s)")])
    return Evidence(findings)


CASES: tuple[Case, ...] = (
    Case(
        "Passing on open ground",
        "Each recorded person's trip is made by one of ours, from the same entry at the same time "
        "and speed, over three seeds. Distances are between centres. On collision course is set "
        "to pass within 0.5 m. The pair distribution is how often two are so many seconds from "
        "colliding, against how often they would be if blind to each other. Fitted are the first "
        "halves of `eth` and `zara01`, and the odd runs of `citr_twoway`.",
        f"{_ETH}; {_UCY}; {_CITR}. The pair distribution is after Karamouzas, Skinner and Guy 2014",
        open_ground,
        "walks",
    ),
    Case(
        "Passing on a busy campus",
        "The same on the second half of `students03`; the first counts a little in the fit.",
        _UCY,
        busy_campus,
        "walks",
    ),
    Case(
        "The shape of parties",
        "Each recorded party of two or three in `eth`, `zara01` and `students03` is walked alone "
        "by one of ours, and measured from 3 s on. The first half of each recording is fitted.",
        f"{_ETH}; {_UCY}",
        parties,
        "walks",
    ),
    Case(
        "Passing a golf cart",
        "In 15 recordings, the cart is driven as it was, and each person's least distance from its "
        "centre is taken. One gain is fitted to them all.",
        _CITR,
        cart,
        "walks",
    ),
    Case(
        "Crossing a circle",
        "64 people on a circle of 10 m radius set off at once for the opposite point.",
        "Beijing Jiaotong University, arXiv 1808.01443",
        circle,
        "walks",
    ),
    Case(
        "Two-way corridors",
        "People enter a 3.6 m corridor from both ends as they did, in two lanes (`bo`) or mixing "
        "(`bot`). Speed is taken over the middle 4 m, in five runs with other free speeds.",
        "Pedestrian Dynamics Data Archive, Forschungszentrum Jülich (CC BY 4.0)",
        corridors,
        "walks",
    ),
)
