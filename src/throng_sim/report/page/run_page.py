"""`report.html`. All but the player is plain HTML, for CI servers that let no script run."""

import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from throng_sim.core.nested import flattened
from throng_sim.models.actor import Incident
from throng_sim.report.history.history import History
from throng_sim.report.page.markup import Content, document, heading, json_block, tag, template
from throng_sim.report.page.replay import replay_of
from throng_sim.report.resolved import RESOLVED
from throng_sim.report.scene import contacts_in
from throng_sim.report.verdict import Check, RunResult
from throng_sim.report.wording import shown
from throng_sim.sim.overrides import as_flags
from throng_sim.sim.role import Outcome
from throng_sim.sim.scenario import Scenario

MODULES = "dom unpack replay floor camera painter plots gestures player main"

_UNFOLDED = 4  # moments of one list that show before it is opened
_MOST_MOMENTS = 1000  # of one list


def repeat_command(scenario: Scenario, source: str, assignments: Iterable[str] = ()) -> list[str]:
    """The words that run `source` again, with its `KEY=VALUE` changes and this scenario's seed."""
    verb = "up" if _driven_from_outside(scenario) else "run"
    return ["throng", verb, source, *as_flags(scenario.settings.seed, assignments)]


def run_page(
    history: History,
    result: RunResult,
    outcomes: Mapping[str, Outcome],
    *,
    command: Sequence[str] = (),
    in_folder: bool = True,
    notes: Sequence[str] = (),
    name: str | None = None,
) -> str:
    """`in_folder` says that the resolved scenario lies beside the page. `notes` are caveats."""
    scenario, end = history.scenario, result.time or 0.0
    verdict, tone, reason = _verdict(result)
    facts = f"{reason} {end:g} s simulated, seed {scenario.settings.seed}."
    findings = [
        _ending(result.why, end) if result.abort else None,
        _expectations([*result.missed, *(check for check in result.checks if check.passed)]),
        _contacts(outcomes),
    ]
    player: Content = tag("p", "The run ended before its first tick.", class_="card")
    if history.frames.all():
        data, omissions = replay_of(history, outcomes)
        player = [template("player.html"), json_block("replay", data)]
        notes = [*omissions, *notes]
    caveats = tag("p", " ".join(notes), id="notes") if notes else None
    name = name or scenario.name
    return document(
        f"{verdict}: {name}",
        heading(name, verdict, tone, facts, scenario.settings.description),
        tag(
            "main",
            tag("div", findings, id="findings"),
            tag("div", player, caveats, id="stage"),
            tag("div", _repeating(scenario, command, in_folder), _metrics(outcomes), id="more"),
            class_="run",
        ),
        modules=MODULES.split() if history.frames.all() else (),
    )


def _verdict(result: RunResult) -> tuple[str, str, str]:
    failed, count = len(result.missed), len(result.checks)
    of_all = f"of {count} expectation{'s' * (count > 1)}"
    if result.abort:
        broken = f"{failed} expectation{'s' * (failed > 1)} had failed by then."
        return "Cut short", "bad", broken if failed else "No expectation was judged."
    if result.status == "void":
        return "Void", "bad", f"The test did not take place: {failed} {of_all} failed."
    if failed:
        return "Failed", "bad", f"{failed} {of_all} failed."
    if count:
        return "Passed", "good", f"{count} {of_all} met."
    return "Finished", "plain", "The scenario has no expectations."


def _card(title: str, *content: Content) -> Content:
    return tag("section", tag("h2", title), content, class_="card")


def _ending(why: str, end: float) -> Content:
    return _card("Why it ended", tag("pre", why), _moment("failure", "", end, "the run ended"))


def _expectations(checks: Sequence[Check]) -> Content:
    def item(check: Check) -> Content:
        moments: Content = None
        if not check.passed:
            moments = _moments("failure", [(check.key, incident) for incident in check.incidents])
            moments = moments or _moment("failure", check.key, check.time, "the run ended")
        return tag(
            "li",
            tag("span", check.status, class_="status"),
            tag("code", check.key),
            tag("p", check.comparison),
            moments,
            class_="good" if check.passed else "bad",
        )

    return _card("Expectations", tag("ul", map(item, checks), id="checks")) if checks else None


def _contacts(outcomes: Mapping[str, Outcome]) -> Content:
    found = [
        (name, i) for name, outcome in outcomes.items() for i in contacts_in(outcome.incidents)
    ]
    found.sort(key=lambda pair: pair[1].time)
    return _card("Contacts", _moments("contact", found)) if found else None


def _moments(kind: str, found: Sequence[tuple[str, Incident]]) -> list[Content]:
    buttons = [
        _moment(kind, about, incident.time, incident.note, (incident.x, incident.y))
        for about, incident in found[:_MOST_MOMENTS]
    ]
    if len(found) > _MOST_MOMENTS:
        buttons.append(tag("p", f"Only the first {_MOST_MOMENTS:,} are listed."))
    if len(buttons) <= _UNFOLDED + 1:
        return buttons
    more = tag("summary", f"{len(found) - _UNFOLDED:,} more")
    return [*buttons[:_UNFOLDED], tag("details", more, buttons[_UNFOLDED:])]


def _moment(
    kind: str, about: str, time: float, note: str, place: tuple[float, float] | None = None
) -> Content:
    """The script makes the timeline's marks from these."""
    return tag(
        "button",
        tag("time", f"{time:.2f} s"),
        " ",
        tag("span", note),
        type="button",
        class_="moment",
        data_kind=kind,
        data_about=about,
        data_time=f"{time:.4f}",
        data_place=place and f"{place[0]:.3f} {place[1]:.3f}",
    )


def _repeating(scenario: Scenario, command: Sequence[str], in_folder: bool) -> Content:
    def lines() -> Iterator[Content]:
        if command:
            yield tag("pre", shlex.join(command), class_="command")
        if in_folder:
            yield tag("p", f"{'Or, in' if command else 'In'} this page's folder:")
            yield tag("pre", shlex.join(repeat_command(scenario, RESOLVED)[:3]), class_="command")
        if _driven_from_outside(scenario):
            yield tag("p", "Start the node that drives the robot beside it.")

    return _card("Repeat this run", lines())


def _driven_from_outside(scenario: Scenario) -> bool:
    return any(
        getattr(config, "controller", None) == "cmd_vel" for config in scenario.cast.values()
    )


def _metrics(outcomes: Mapping[str, Outcome]) -> Content:
    def table(metrics: Mapping[str, Any]) -> Content:
        cells = ((tag("th", k, scope="row"), tag("td", shown(v))) for k, v in metrics.items())
        return tag("table", (tag("tr", row) for row in cells), class_="metrics")

    actors = [
        tag("details", tag("summary", name), table(flattened(outcome.summary)))
        for name, outcome in outcomes.items()
    ]
    return _card("Metrics", actors) if actors else None
