"""The manual's commands run, its scenarios load, and its links lead somewhere."""

import re

import pytest

import throng_sim
from support import manuals
from support.processes import ROOT
from throng_sim import Simulation, load_scenario
from throng_sim.core.nested import flattened
from throng_sim.formats.bundled import bundled
from throng_sim.report.verdict import judge
from throng_sim.sim.twin import DELAY

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=[page.stem for page in pages])


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """Where a reader stands, without touching the real one."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pages_with("sh")
def test_the_commands_run(page, checkout):
    manuals.run_commands(blocks(page, "sh"), checkout)


@pages_with("python")
def test_the_python_runs(page, checkout):
    manuals.run_python(blocks(page, "python"))


@pages_with("yaml")
def test_the_scenarios_load(page, checkout):
    manuals.start_scenarios(blocks(page, "yaml"), ROOT / "examples")


@pytest.mark.parametrize("name", bundled("config"))
def test_a_bundled_scenario_is_listed_and_meets_its_expectations(name):
    page = "encounters" if name.startswith("encounter_") else "scenarios"
    assert f"`{name}`" in (ROOT / f"docs/{page}.md").read_text()
    scenario = load_scenario(name)
    simulation, twins = Simulation(scenario), scenario.settings.twins
    for actor, summary in simulation.run().items():
        named = set(scenario.cast[actor].metrics(actor.partition("/")[2]))
        assert set(flattened(summary)) == named | ({DELAY} if actor in twins else set())
    assert judge(scenario, simulation.outcomes(), simulation.time).why == ""


def test_the_python_page_tells_of_every_exported_name():
    page = (ROOT / "docs/python.md").read_text()
    assert [name for name in throng_sim.__all__ if f"`{name}" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=[page.stem for page in PAGES])
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
