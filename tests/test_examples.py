"""Every example runs, and shows what its comment says."""

from functools import cache

import pytest

from gmplsd.daemon.experiments.run import run
from gmplsd.daemon.scenario import build_scenario, load_scenario
from tests.support import ROOT, shared

NAMES = sorted(path.stem for path in ROOT.glob("examples/*.yaml"))


@cache
def report(name):
    return run(load_scenario(ROOT / f"examples/{name}.yaml"))


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_an_example_runs_and_agrees_with_theory(name):
    result = report(name)
    assert result["messages"] > 0
    assert result["misconnections"] == 0
    assert all(each["state"] != "refused" for each in result["connections"].values())
    figures = [figure for each in result["classes"].values() for figure in each.values()]
    verdicts = {figure.get("verdict") for figure in figures if isinstance(figure, dict)}
    assert verdicts & {"agrees", "too-few-events", "no-model"}
    assert "disagrees" not in verdicts


@pytest.mark.parametrize(
    ("name", "connection", "hits", "disruptions", "down_seconds"),
    [
        ("preemption", "c1", 1, 0, 0),
        ("preemption", "c2", 1, 1, 3600),
        ("extra-traffic", "paying", 1, 0, 0),
        ("extra-traffic", "passenger", 0, 1, 3900),
        ("flap", "patient", 1, 0, 0),
        ("flap", "hasty", 5, 0, 0),
        ("one-way-cut", "c", 1, 0, 0),
        ("node-failure", "through", 1, 0, 0),
        ("node-failure", "ending", 0, 1, 3600),
        ("region", "unprotected", 0, 1, 86400),
        ("region", "rerouted", 1, 0, 0),
        ("controller-crash", "c", 1, 0, 0),
        ("operator-commands", "c", 1, 1, 600),
    ],
)
def test_a_scripted_example_tells_its_story(name, connection, hits, disruptions, down_seconds):
    outcome = report(name)["connections"][connection]
    assert (outcome["hits"], outcome["disruptions"]) == (hits, disruptions)
    assert outcome["down_seconds"] == pytest.approx(down_seconds, abs=0.2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "source", "target"),
    [
        ("topologies/gnpy/CORONET_CONUS_Topology.json", "Chicago", "Dallas"),
        ("topozoo/Geant2012", "DE", "IT"),
    ],
)
def test_a_published_file_runs_with_a_group_added(file, source, target):
    document = {
        "duration": "10y",
        "topology": str(shared(file)) if file.startswith("topologies/") else file,
        "groups": [{"id": "g", "from": source, "to": target}],
        "connections": [{"id": "a", "group": "g"}, {"id": "b", "group": "g"}],
    }
    result = run(build_scenario(document))
    assert result["misconnections"] == 0
    assert all(each["hits"] for each in result["connections"].values())
    assert result["classes"]["default"]["recovery_seconds"]["verdict"] == "agrees"


@pytest.mark.slow
def test_the_notebook_runs_and_draws_one_figure(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "examples/own-routing.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.output_type == "stream"] == []
    kinds = [kind for output in outputs for kind in output.data]
    assert (kinds.count("text/html"), kinds.count("image/png")) == (2, 1)
    assert "set-up blocking" in outputs[0].data["text/html"]
