"""Several scenarios in one sweep: their failures, their differences and their plots."""

import re
from copy import deepcopy
from random import Random

import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.text import Text

import gmplsd
from gmplsd.daemon.experiments.sweep.draws import Draws
from gmplsd.daemon.experiments.sweep.files import files_of
from gmplsd.daemon.experiments.sweep.grid import Axis
from gmplsd.daemon.experiments.sweep.naming import scenario_labels
from gmplsd.daemon.experiments.sweep.plots import plots_of
from gmplsd.daemon.experiments.sweep.scales import Scale
from gmplsd.daemon.scenario.model import Origin
from gmplsd.metrics.measurement.differences import Difference, Sample, interval
from gmplsd.metrics.report.images import class_colours, labels
from gmplsd.topology.documents import Document
from tests.daemon.experiments.test_sweep import in_this_process  # noqa: F401

Q = 12 / 262
"""The share of time that a link is down."""


def pair(protection, *, links=("w", "b"), count=1, mttf="250h", **changes):
    backups = {} if protection == "none" else {"backups": [["b"]]}
    connection = {"class": "gold", "route": ["w"], "protection": protection, **backups}
    return {
        "name": protection,
        "duration": "200d",
        "topology": {
            "links": [{"id": name, "a": "A", "b": "B", "km": 100, "mttf": mttf} for name in links]
        },
        "classes": {"gold": {"availability": "99%"}},
        "connections": [{"id": f"c{index}", **connection} for index in range(count)],
    } | changes


def unavailabilities(result):
    return [row for row in result.summary if row.figure == "unavailability"]


def drawn(result, name):
    """A plot's figure, and all of its text."""
    dict(plots_of(result))[name]._draw(figure := Figure((9, 5)))
    return figure, " ".join(" ".join(each.get_text().split()) for each in figure.findobj(Text))


def test_the_difference_and_the_capacity_of_a_scheme():
    result = gmplsd.sweep([pair("none"), pair("1+1")], duration="2y")
    first, second = unavailabilities(result)
    assert [row.settings for row in (first, second)] == [{"scenario": "none"}, {"scenario": "1+1"}]
    assert [(row.wavelength_links, row.spare) for row in (first, second)] == [(1, 0), (2, 1)]
    assert (first.difference, first.standing, second.standing) == (None, "missed", "kept")
    assert second.difference == second.measured - first.measured
    assert second.predicted_difference == pytest.approx(Q**2 - Q, rel=1e-4)
    assert second.difference_low < Q**2 - Q < second.difference_high < 0
    assert (second.same_failures, second.paired, second.promised) == ("all", True, 0.01)
    assert "from scenario=none, on the same failures" in str(result)


def test_more_links_in_another_order_with_another_seed_move_no_failure():
    other = pair("none", links=("extra", "b", "w"), seed=9)
    result = gmplsd.sweep([pair("none"), other], duration="3y")
    first, second = unavailabilities(result)
    assert (second.difference, second.same_failures) == (0, "some")
    assert 0 < second.difference_high - second.difference_low < (first.high - first.low) / 2
    assert "only one of the two has failures of link extra" in str(result)
    assert "first one's seed, 1" in str(result)


@pytest.mark.parametrize(
    ("changes", "share", "reason"),
    [
        ({"preemption": False, "timing.detection": "9ms"}, "all", ""),
        ({"failures.mttr": "4h"}, "none", "rates differ for link w, link b"),
        ({"topology.links.b.mttf": "1y"}, "some", "rates differ for link b"),
        ({"topology.links.b.b": "C"}, "some", "ends differ for link b"),
        ({"failures.repair": "fixed"}, "none", "another law"),
        ({"failures.random": False}, "none", "only one of the two"),
        ({"duration": "1y"}, "some", "durations"),
        ({"events": [{"at": "1h", "cut": "w"}]}, "some", "scripted"),
        ({"traffic": [{"erlangs": 1, "holding": "1h"}]}, "some", "traffic"),
    ],
)
def test_what_changes_the_failures(changes, share, reason):
    first = Draws(gmplsd.load(pair("none")))
    likeness = Draws(gmplsd.load(pair("none"), changes)).likeness(first)
    assert likeness.overlap == share
    assert reason in likeness.reason


def test_biased_runs_are_not_called_paired():
    result = gmplsd.sweep([pair("1+1", mttf="2y"), pair("1+1", mttf="1y")], precision="50%")
    row = unavailabilities(result)[1]
    assert (row.same_failures, row.paired) == ("none", False)
    assert 0 < row.difference_low < row.predicted_difference < row.difference_high
    assert "failure biasing" in str(result)


@pytest.mark.parametrize("seeds", [[1], [1, 2, 3]])
def test_a_rare_fault_that_every_run_missed_is_within_the_interval(seeds):
    links = [f"w{index}" for index in range(8)]
    apart = pair("none", links=links, mttf="1000h")
    apart["connections"] = [{"id": f"on-{link}", "route": [link]} for link in links]
    ducted = deepcopy(apart)
    ducted["topology"]["srlgs"] = [{"id": "duct", "links": links, "mttf": "20y"}]
    row = unavailabilities(gmplsd.sweep([apart, ducted], seeds=seeds))[1]
    assert row.difference == 0 < row.predicted_difference
    # Three cuts of the duct could have failed to come, each darkening all for half a day.
    assert row.difference_high > 3 * 0.5 / (200 * len(seeds))


@pytest.mark.parametrize("expected", [0.5, 4, 30, 300])
@pytest.mark.parametrize("seeds", [1, 3])
def test_the_interval_holds_a_known_difference_of_random_outages(expected, seeds):
    """The second design has outages of its own, beside far more that both have."""
    stream, batches = Random(1), 16

    def sample(sums):
        return Sample(tuple(each - sum(sums) / batches for each in sums), batches - 1, 1, 0)

    def difference():
        own, time = [0.0] * batches, 0
        while (time := time + stream.expovariate(expected / batches)) < batches:
            own[int(time)] += stream.expovariate(1)
        both = [stream.gauss(1000, 100) for _ in own]
        ours = [a + b for a, b in zip(own, both, strict=True)]
        return Difference.of(sum(own), sample(ours), sample(both), aligned=True)

    found = [interval([difference() for _ in range(seeds)]) for _ in range(300)]
    assert sum(low <= expected <= high for low, high in found) >= 0.92 * len(found)
    assert sum(high - low for low, high in found) / len(found) < 8 + 8 * (expected / seeds) ** 0.5


def test_refusals_show_in_the_tables_and_the_plots():
    roomy, tight = pair("1+1", count=2, name="roomy"), pair("1+1", count=2, name="tight")
    tight["topology"]["wavelengths"] = 1
    starved = deepcopy(tight) | {"name": "starved", "classes": {"gold": {}, "bronze": {}}}
    starved["connections"][1]["class"] = "bronze"
    result = gmplsd.sweep([roomy, tight, starved], predict=True)
    rows = unavailabilities(result)
    assert [(row.service_class, row.refused, row.standing) for row in rows] == [
        ("gold", 0, "kept"), ("gold", 1, "missed"), ("gold", 0, None), ("bronze", 1, None),
    ]  # fmt: skip
    assert [row.predicted_difference for row in rows] == [None, 0, 0, None]
    assert re.search(r"tight +gold\* .* missed +2 +1 +1\n", str(result))
    figure, text = drawn(result, "capacity")
    crosses = [line.get_xdata()[0] for line in figure.axes[0].lines if line.get_marker() == "x"]
    assert crosses == [2, 2]
    assert "Red crosses" in text
    assert "1 case in which a whole class was refused" in text


def test_values_are_varied_in_every_scenario_and_the_plot_says_what_it_draws():
    vary = {"failures.mttr": ["30min", "12h"]}
    result = gmplsd.sweep([pair("none"), pair("1+1")], vary, predict=True)
    shares = [0.5 / 250.5, Q, (0.5 / 250.5) ** 2, Q**2]
    assert [row.predicted for row in unavailabilities(result)] == pytest.approx(shares, rel=1e-2)
    figure, text = drawn(result, "unavailability")
    panel = figure.axes[0]
    assert (panel.get_xlabel(), panel.get_yscale()) == ("Mean time to repair (h)", "log")
    lines = [(line.get_linestyle(), [*line.get_ydata()]) for line in panel.lines]
    assert [style for style, _ in lines] == ["-", "-", ":"]
    assert lines[2][1] == [0.01, 0.01]
    assert "predicted" in text
    assert not re.search("measured|interval|refused|Shading|failures.mttr", text)


def test_a_class_has_its_colour_and_the_default_one_no_title():
    vary = {"failures.mttr": ["1h", "2h"]}
    figure, _ = drawn(gmplsd.sweep(pair("none"), vary, predict=True), "unavailability")
    assert to_hex(figure.axes[0].lines[0].get_color()) == "#d4a017"
    plain = pair("none", classes={}, connections=[{"id": "c", "route": ["w"]}])
    assert "default" not in drawn(gmplsd.sweep(plain, vary, predict=True), "unavailability")[1]
    names = ["a", "Gold", "gold-2", "silver", "golden", *"bcdefghij"]
    colours = class_colours(names)
    assert (colours["Gold"], len(set(colours.values()))) == ("#d4a017", len(names))


def test_formats_repeat_and_a_narrower_list_clears_the_rest(tmp_path, monkeypatch):
    monkeypatch.setattr("gmplsd.daemon.experiments.sweep.plots.FIGURES", ["unavailability"])

    def sweep(**options):
        gmplsd.sweep(pair("none"), "failures.mttr=1h,2h", predict=True, out=tmp_path, **options)
        return {path.suffix: path.read_bytes() for path in tmp_path.glob("unavailability.*")}

    files = sweep()
    assert files.keys() == {".png", ".svg", ".pdf"}
    assert b"/FontFile2" in files[".pdf"]
    assert b"/Type3" not in files[".pdf"]
    assert sweep(formats="PDF, svg") == {kind: files[kind] for kind in (".svg", ".pdf")}
    assert len(files_of(gmplsd.sweep([pair("none")], predict=True))) == 3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"scenario": []}, "empty"),
        ({"scenario": [pair("none"), 3]}, "a scenario is a path"),
        ({"scenario": pair("none"), "formats": ["eps"]}, "`formats`: .*png, svg, pdf"),
        ({"scenario": pair("none"), "formats": []}, "`formats`"),
        (
            {"scenario": [pair("1+1"), pair("none", links="w")], "vary": "topology.links.b.km=1"},
            "b",
        ),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(gmplsd.InputError, match=cause):
        gmplsd.sweep(**arguments)


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ([("Mesh", "a.yaml"), (None, "x/b.yaml"), (None, None)], ["Mesh", "b", "scenario 3"]),
        ([("Mesh", "a.yaml"), ("Mesh", "b.yaml"), (7, "c.yaml")], ["a", "b", "7"]),
        ([(None, "x/a.yaml"), (None, "y/a.yaml")], ["x/a.yaml", "y/a.yaml"]),
        ([(None, "a.yaml"), (None, "a.yaml"), ("a (1)", None)], ["a (1)", "a (2)", "a (1) (3)"]),
    ],
)
def test_scenarios_have_distinct_labels(files, expected):
    origins = [Origin(Document({"name": name}, file)) for name, file in files]
    assert scenario_labels(origins) == expected


@pytest.mark.parametrize(
    ("key", "values", "title", "texts"),
    [
        ("traffic[0].erlangs", [5, 10], "Offered load (Erlang)", ["5", "10"]),
        ("traffic[1].holding", ["1s", "3min"], "Mean holding time of flow 2 (s)", ["1", "180"]),
        ("timing.hold_off", [0, "0.7ms"], "Hold-off time (ms)", ["0", "0.7"]),
        ("topology.links.*.km", ["500 m", 2], "Length of each link (km)", ["0.5", "2"]),
        ("attempts.success", [0.5, "99.9%"], "Chance that an attempt succeeds (%)", ["50", "99.9"]),
        ("classes.gold.priority", [0, 3], "Priority of class gold", ["0", "3"]),
        (
            "topology.links.w.mttf",
            ["1y", "never"],
            "Mean time to failure of link w",
            ["1y", "never"],
        ),
        ("preemption", [True, False], "Preemption", ["on", "off"]),
    ],
)
def test_an_axis_in_words(key, values, title, texts):
    scale = Scale(Axis(key, values), [key])
    assert (scale.title, [scale.text({key: value}) for value in values]) == (title, texts)


@pytest.mark.parametrize(
    "pattern", ["{}", "a very long common start, and then {}", "x" * 60 + "{}" + "y" * 60]
)
def test_long_values_get_short_and_distinct_labels(pattern):
    made = labels([pattern.format(each) for each in ("one", "two", "three")])
    assert len(set(made)) == 3
    assert max(map(len, made)) <= 28
