"""A sweep's grid, its folder and its tables, with the runs done in this process."""

import csv
import io
import json

import pytest

from gmplsd.daemon.experiments.run import run
from gmplsd.daemon.experiments.sweep.execution import run_sweep
from gmplsd.daemon.experiments.sweep.files import files_of
from gmplsd.daemon.experiments.sweep.folder import Folder
from gmplsd.daemon.experiments.sweep.grid import Grid, parse_axis, parse_seeds
from gmplsd.daemon.experiments.sweep.running import cells_of
from gmplsd.daemon.experiments.sweep.tasks import Options, Task, TaskMaker
from gmplsd.daemon.scenario import build_scenario
from gmplsd.daemon.scenario.model import Origin
from gmplsd.topology.documents import Document
from gmplsd.topology.errors import InputError
from gmplsd.topology.timing import HOUR

GROUP = {
    "duration": "60d",
    "topology": {
        "links": [
            {"id": link, "a": "A", "b": "B", "km": 100, "mttf": "250h"}
            for link in ("w1", "w2", "b")
        ]
    },
    "classes": {"gold": {"priority": 0}, "silver": {"priority": 3}},
    "groups": [{"id": "g", "backups": [["b"]]}],
    "connections": [
        {"id": "c1", "class": "gold", "group": "g", "route": ["w1"]},
        {"id": "c2", "class": "silver", "group": "g", "route": ["w2"]},
    ],
}


def grid_of(*axes, seeds=None, **changes):
    return Grid(Origin(Document(GROUP | changes, "group.yaml")), [*map(parse_axis, axes)], seeds)


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    monkeypatch.setattr(
        "gmplsd.daemon.experiments.sweep.execution.run_locally",
        lambda tasks, **_: (task.perform() for task in tasks),
    )


def swept(grid, folder, **options):
    return run_sweep(grid, out=folder, **options)


def table(result, name):
    return list(csv.DictReader(io.StringIO(files_of(result, plots=False)[f"{name}.csv"].decode())))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("4h, 12h", ["4h", "12h"]),
        ("4h..12h:4h", ["4h", "8h", "12h"]),
        ("1..3,10", [1, 2, 3, 10]),
        ("0.1..0.3:0.1", [0.1, 0.2, 0.3]),
        ("none,1+1,1:1", ["none", "1+1", "1:1"]),
        ("true,false", [True, False]),
        ("[link],[link,node]", [["link"], ["link", "node"]]),
    ],
)
def test_values(text, values):
    assert parse_axis(f"key={text}").values == values


@pytest.mark.parametrize(
    ("axes", "cause"),
    [
        (["failures.mttr"], "has no values"),
        (["failures..mttr=1h"], "not a key"),
        (["seed=1,2"], "`seeds`"),
        (["failures.mttr=1h,1h"], "twice"),
        (["failures.mttr=1h..2d"], "one unit"),
        (["failures.mttr=3h..1h"], "must rise"),
        (["failures.mttr=1h..4h:2h"], "miss the end"),
        (["failures.mttr=1h..9999999999h"], "limit"),
        (["failures.mttr=[1h"], "not a list"),
        (["topology.links.*.km=1,000"], "write 1000"),
        (["failures.mtr=1h"], "mttr"),
        (["failures.mttr=1h,soon"], "failures.mttr=soon"),
        (["classes.glod.priority=1"], "gold"),
        (["topology.links.x*.km=1"], "in links"),
        (["connections[2].class=gold"], r"no entry \[2\]"),
        (["duration.unit=1"], "single value"),
        (["topology.links.w1.km=1", "topology.links.*.km=2"], "overwrite"),
    ],
)
def test_a_bad_grid_is_refused_before_anything_runs(axes, cause):
    with pytest.raises(InputError, match=cause):
        cells_of(grid_of(*axes), TaskMaker(Options()))


@pytest.mark.parametrize("text", ["", "-1", "1.5", "true", "1h..3h", "1,1"])
def test_bad_seeds(text):
    with pytest.raises(InputError):
        parse_seeds(text)


def test_keys_reach_entries_by_id_pattern_and_place():
    grid = grid_of("topology.links.w*.km=7", "topology.links[2].km=9", "classes.gold.priority=5")
    scenario = grid.scenario(*grid.points())
    assert [link.km for link in scenario.network.links.values()] == [7, 7, 9]
    assert scenario.services.classes["gold"].priority == 5
    assert GROUP["topology"]["links"][0]["km"] == 100


def test_keys_reach_links_that_only_a_source_lists():
    axes = [parse_axis("topology.links.*.mttr=3h")]
    grid = Grid(Origin(Document({"topology": "sndlib/polska"})), axes, None)
    network = grid.scenario(("3h",)).network
    assert [link.mttr for link in network.links.values()] == [3 * HOUR] * 18


def test_each_row_holds_what_a_single_run_reports(tmp_path):
    rows = table(swept(grid_of("failures.mttr=4h,30h", seeds=[3, 4]), tmp_path), "results")
    keys = [(row["failures.mttr"], row["seed"], row["class"], row["figure"]) for row in rows]
    assert len(set(keys)) == len(keys)
    alone = run(build_scenario(GROUP | {"seed": 4, "failures": {"mttr": "30h"}}))
    figure = alone["classes"]["silver"]["unavailability"]
    row = rows[keys.index(("30h", "4", "silver", "unavailability"))]
    for column in ("measured", "low", "high", "predicted", "verdict"):
        assert row[column] == str(figure[column])


@pytest.mark.parametrize("mttr", ["1min", "12h"])
def test_the_summary_covers_the_truth_even_where_no_seed_saw_an_outage(mttr, tmp_path):
    sweep = swept(grid_of(f"failures.mttr={mttr}", seeds=range(12)), tmp_path)
    gold, runs = sweep.summary[0], sweep.results[:: len(sweep.summary)]
    assert (gold.service_class, gold.figure, gold.seeds) == ("gold", "unavailability", 12)
    assert gold.measured == pytest.approx(sum(each.measured for each in runs) / 12)
    assert gold.low <= gold.predicted <= gold.high < max(each.high for each in runs)
    if mttr == "1min":
        assert all(each.measured < gold.predicted for each in runs)


def test_a_larger_grid_reuses_runs_but_other_inputs_do_not(tmp_path):
    swept(grid_of("preemption=true", seeds=[1, 2]), tmp_path)
    assert swept(grid_of("preemption=true,false", seeds=[2, 3]), tmp_path).reused == 1
    assert swept(grid_of(seeds=[1, 2]), tmp_path).reused == 2
    assert swept(grid_of(seeds=[1], duration="61d"), tmp_path).reused == 0
    assert swept(grid_of(seeds=[1]), tmp_path, predict=True).reused == 0


@pytest.mark.parametrize("damage", [b"", b'{"version": 1, "rep', b"[]", b"\xff"])
def test_a_damaged_run_is_done_again(damage, tmp_path):
    before = table(swept(grid_of(seeds=[1, 2]), tmp_path), "results")
    min(tmp_path.glob("gmplsd-runs/*")).write_bytes(damage)
    again = swept(grid_of(seeds=[1, 2]), tmp_path)
    assert (again.reused, table(again, "results")) == (1, before)


def test_a_run_cut_short_is_marked_and_is_kept_only_for_the_same_limit(tmp_path):
    grid = grid_of(duration="100000y")
    assert table(swept(grid, tmp_path, time_limit=0.01), "runs")[0]["status"] == "time-limit"
    assert swept(grid, tmp_path, time_limit=0.01).reused == 1
    assert swept(grid, tmp_path, time_limit=0.02).reused == 0


def test_a_failed_run_costs_no_other_and_is_tried_again(tmp_path, monkeypatch):
    def predict(scenario):
        return 1 / 0 if scenario.seed == 2 else real(scenario)

    from gmplsd.daemon.experiments.reporting import predict as real

    with monkeypatch.context() as patch:
        patch.setattr("gmplsd.daemon.experiments.reporting.predict", predict)
        runs = table(swept(grid_of(seeds=[1, 2, 3]), tmp_path, predict=True), "runs")
    assert [each["status"] for each in runs] == ["done", "failed", "done"]
    assert "ZeroDivisionError" in runs[1]["error"]
    again = swept(grid_of(seeds=[1, 2, 3]), tmp_path, predict=True)
    assert (again.reused, again.failed) == (2, 0)


def test_an_abandoned_run_stops_and_reports_nothing():
    task = Task("endless", build_scenario(GROUP | {"duration": "100000y"}), Options())
    assert task.perform(abandoned=lambda: True).report is None


def test_names_stay_text(tmp_path):
    name = "=1+1,$\\frac$ 金"
    classes, first = {name: {}}, GROUP["connections"][0] | {"class": name}
    grid = grid_of("failures.mttr=4h,8h", classes=classes, connections=[first])
    sweep = swept(grid, tmp_path, predict=True)
    assert table(sweep, "summary")[0]["class"] == f"'{name}"
    assert files_of(sweep, formats=["png"])["unavailability.png"].startswith(b"\x89PNG")
    assert name in json.loads(min(tmp_path.glob("*/*.json")).read_text())["report"]["classes"]


def test_files_that_no_sweep_wrote_are_left_alone(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(InputError, match="no sweep wrote"):
        Folder(tmp_path, None)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_from_python_a_sweep_gives_its_reports_and_leaves_nothing(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    grid = grid_of("failures.mttr=4h,30h", seeds=[3, 2**64 - 1])
    result = run_sweep(grid, duration="50d")
    assert (capsys.readouterr(), [*tmp_path.iterdir()], result.written) == (("", ""), [], ())
    assert grid.origin.document.data == GROUP
    point = result.points[1]
    assert (point.settings, point.seeds) == ({"failures.mttr": "30h"}, (3, 2**64 - 1))
    alone = run(build_scenario(GROUP | {"seed": 3, "duration": "50d", "failures": {"mttr": "30h"}}))
    assert point.reports[3].to_dict()["connections"] == alone["connections"]
    for name in ("summary", "results", "runs"):
        frame, rows = result.to_dataframe(name), table(result, name)
        assert (list(frame), len(frame)) == (list(rows[0]), len(rows))
    assert list(result.to_dataframe("runs")["seed"]) == [3, 2**64 - 1] * 2
    assert all("failures.mttr" in shown for shown in (str(result), result._repr_html_()))
    assert repr(result) == "<SweepResult: 2 points, 4 runs>"
