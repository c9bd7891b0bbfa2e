"""`gmplsd reproduce --quick`, against values that were worked out apart from the project."""

import csv

import pytest
from matplotlib.image import imread

from gmplsd.daemon.experiments.papers import chen
from gmplsd.topology.formats import load_network
from gmplsd.topology.routing import Router
from tests.support import gmplsd, gmplsd_json, shared

NAMES = [
    "availability",
    "disruptions",
    "provisioning",
    "backups",
    "blocking",
    "spans",
    "heuristics",
    "deeprmsa",
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("reproduced")


@pytest.fixture(scope="module")
def experiments(folder):
    """Run from an empty folder, so that it needs nothing but the package."""
    return gmplsd_json("reproduce", "--quick", cwd=folder)["experiments"]


def points(experiment, chart=None):
    charts = experiment["charts"]
    names = [chart] if chart else charts
    return [point for name in names for point in charts[name]["points"]]


def values(experiment, chart, source="predicted"):
    return {(point["series"], point["x"]): point[source] for point in points(experiment, chart)}


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_each_experiment_has_a_table_and_a_plot_and_no_disagreement(name, experiments, folder):
    experiment, everything = experiments[name], points(experiments[name])
    assert list(experiments) == NAMES
    assert experiment["misconnections"] == 0
    assert "disagrees" not in {point["verdict"] for point in everything}
    assert any(point["measured"] for point in everything) == (name != "heuristics")
    with (folder / "reproduced" / f"{name}.csv").open(encoding="utf-8") as file:
        written = [float(row["predicted"]) for row in csv.DictReader(file)]
    assert written == [point["predicted"] for point in everything]
    assert imread(folder / "reproduced" / f"{name}.png").std() > 0
    assert (folder / "reproduced" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    assert b"<svg" in (folder / "reproduced" / f"{name}.svg").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "chart", "series", "x", "paper", "predicted"),
    [
        ("availability", "unavailability", "high priority", 850, 1.002466e-5, 1.002466e-5),
        ("availability", "unavailability", "low priority", 850, 2.499822e-5, 2.499822e-5),
        ("disruptions", "disruptions", "no priorities", 3, 5.849242, 5.849242),
        ("disruptions", "disruptions", "high priority", 3, 3.062759, 3.062759),
        ("disruptions", "disruptions", "low priority", 3, 7.242484, 7.242484),
        ("backups", "time", "equation 4", 4, 0.01417, 0.01417),
        ("backups", "failure", "equation 8", 4, 0.0081, 0.0081),
        ("blocking", "n-100", "blocked: clear", 0.1, 0.179304, 0.174692),
        ("blocking", "n-100", "blocked: wait", 0.1, None, 0.412492),
        ("blocking", "n-100", "Erlang B at Nλ/μ", 0.1, None, 0.214582),
        # 1 − p_a, with p_a from equations 16 and 22, and from the exact blocking
        ("blocking", "effective-rate-n-100", "effective rate", 0.1, 0.924155, 1 - 0.076239),
        ("spans", "r2", "SFPP", "5", None, 0.669272),
        ("spans", "r2-on-one-budget", "R2", "SFPP, 5 routes", None, 0.669272),
    ],
)
def test_reference_values(name, chart, series, x, paper, predicted, experiments):
    published = values(experiments[name], chart, "paper")[series, x]
    assert published == (paper and pytest.approx(paper, rel=1e-5))
    # A prediction includes the switching time, which the papers leave out.
    assert values(experiments[name], chart)[series, x] == pytest.approx(predicted, rel=1e-3)


@pytest.mark.slow
def test_five_nines_ends_where_the_papers_own_equations_say(experiments):
    lengths = [finding["predicted"] for finding in experiments["availability"]["findings"]]
    assert lengths == ["up to 848.95 km", "up to 600.19 km"]


@pytest.mark.slow
def test_priorities_help_gold_at_no_cost_in_capacity(experiments):
    cost, down = (values(experiments["provisioning"], c) for c in ("capacity", "unavailability"))
    schemes = ("none", "shared", "shared, priorities", "dedicated")
    none, shared, ranked, dedicated = (cost["wavelength-links", scheme] for scheme in schemes)
    assert 1 == none < shared == ranked < dedicated
    gold = [down["gold", scheme] for scheme in schemes]
    assert gold == sorted(set(gold), reverse=True)


@pytest.mark.slow
def test_r2_rises_with_redundancy_and_traffic_loss_falls(experiments):
    spans = experiments["spans"]
    redundancy, r2 = (values(spans, chart) for chart in ("redundancy", "r2"))
    basic = {("SCA", x): r2[case] for case, x in redundancy.items() if case[0] == "SCA"}
    assert values(spans, "r2-by-redundancy") == basic
    assert len(basic) == 6
    rising = [basic[key] for key in sorted(basic)]
    falling = [loss for _, loss in sorted(values(spans, "arptl-by-redundancy").items())]
    assert (rising, falling) == (sorted(rising), sorted(falling, reverse=True))


@pytest.mark.slow
def test_no_heuristic_beats_the_optimum(experiments):
    mean = values(experiments["heuristics"], None)
    for srlgs in (2, 8):
        assert mean["exact", srlgs] == pytest.approx(mean["OA-1", srlgs])
        assert mean["exact", srlgs] + 1e-12 >= mean["HA-2", srlgs] >= mean["HA-1", srlgs]
    assert mean["exact", 8] > mean["A-1", 8]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("chart", "references"),
    [("requests", [0.0520, 0.1366, 0.0649]), ("bandwidth", [0.0647, 0.1650, 0.0802])],
)
def test_deeprmsa_blocks_as_a_plain_loop_does(experiments, chart, references):
    """Within the width of a 95% interval, since six are compared."""
    for point, reference in zip(points(experiments["deeprmsa"], chart), references, strict=True):
        assert abs(point["measured"] - reference) < point["high"] - point["low"] < 0.06


def test_deeprmsas_network_is_the_published_one():
    published = load_network(shared("topologies/edgelist/nsfnet_chen.txt"))
    ours = chen.scenario(True, 172, 1).network
    assert [(k.a, k.b, k.km) for k in ours.links.values()] == [
        (k.a, k.b, k.km) for k in published.links.values()
    ]


def test_deeprmsas_routes_are_the_five_shortest():
    scenario = chen.scenario(True, 172, 1)
    network, router = scenario.network, Router(scenario.network, scenario.services.routing)
    for source, target in scenario.services.traffic[0].pairs:
        routes = chen.shortest_routes(source, target)
        assert {network.nodes_on(source, route)[-1] for route in routes} == {target}
        ours = router.for_traffic(source, target)
        assert list(map(network.km, routes)) == list(map(network.km, ours))


@pytest.mark.slow
def test_tables_for_people(tmp_path):
    printed = gmplsd("reproduce", "Backups", "--quick", "--out", tmp_path).stdout
    assert "Beside the paper" in printed
    written = sorted(path.name for path in tmp_path.iterdir())
    assert written == ["backups.csv", "backups.pdf", "backups.png", "backups.svg"]


def test_format_narrows_the_files(tmp_path):
    gmplsd("reproduce", "heuristics", "--quick", "--format", "SVG, svg", "--out", tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["heuristics.csv", "heuristics.svg"]


@pytest.mark.parametrize("formats", ["png,jpg", "csv", ""])
def test_an_unknown_format_is_refused_before_any_runs(formats, tmp_path):
    error = gmplsd("reproduce", "--format", formats, cwd=tmp_path, status=2).stderr
    assert "--format: " in error
    assert "png, svg, pdf" in error
    assert not any(tmp_path.iterdir())


def test_an_unknown_experiment_is_refused_before_any_runs(tmp_path):
    error = gmplsd("reproduce", "backups", "spam", cwd=tmp_path, status=2).stderr
    assert all(name in error for name in NAMES)
    assert not any(tmp_path.iterdir())
