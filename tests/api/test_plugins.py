"""Users' algorithms, wherever gmplsd chooses and in every process that it uses."""

import itertools
import json
import os
import shutil
import sys
from pathlib import Path

import pytest

import gmplsd
from gmplsd.topology.plugins.files import load_plugin
from tests import support
from tests.daemon.emulation.chaos import flexible_document, random_document
from tests.daemon.emulation.properties import check
from tests.daemon.serving import eventually, started

FILE = Path(__file__).with_name("algorithms.py")
MINE = {"algorithm": "longest-first", "assignment": "top-fit", "backup_order": "nearest"}


@pytest.fixture(autouse=True)
def registered():
    load_plugin(FILE)


def parallel(*connections, routing=MINE, **keys):
    """Four links between two nodes. The longer a link, the higher its number."""
    links = [{"id": f"l{n}", "a": "A", "b": "B", "km": 100 * n} for n in (1, 2, 3, 4)]
    return {
        "topology": {"wavelengths": 8, "links": links},
        "failures": {"random": False},
        "routing": routing,
        "connections": [{"id": "c", "from": "A", "to": "B"} | one for one in connections],
        **keys,
    }


REROUTED = {"protection": "reroute"}
FAILING = {"duration": "2000y", "failures": {"fit_per_km": 500, "mttr": "1h"}}
TRAFFIC = [{"pairs": "all", "erlangs": 2, "holding": "1h"}]


@pytest.mark.parametrize(
    ("keys", "backups"),
    [
        ({"protection": "none"}, []),
        ({"protection": "reroute"}, []),
        ({"protection": "1+1"}, ["l3"]),
        ({"protection": "1:1"}, ["l3"]),
        ({"protection": "shared", "backups": 2}, ["l2", "l3"]),
        ({"group": "g"}, ["l2", "l3"]),
    ],
)
def test_they_provision_each_scheme_and_the_head_end_follows_their_order(keys, backups):
    groups = [{"id": "g", "from": "A", "to": "B", "backups": 2}] * ("group" in keys)
    with gmplsd.emulate(parallel(keys, groups=groups)) as lab:
        entry = lab.report().connections["c"]
        assert (entry.working, entry.wavelengths) == (("l4",), (7,))
        assert entry.backups == tuple((link,) for link in backups)
        assert set(entry.backup_wavelengths) <= {(7,)}
        if backups:
            lab.cut("l4")
            lab.advance("1s")
            assert lab.connection("c").route == (backups[0],)


def test_they_serve_dynamic_traffic():
    with gmplsd.emulate(parallel(traffic=TRAFFIC)) as lab:
        lab.cut("l4")
        lab.advance("1d")
        made = [event.detail for event in lab.events() if event.kind == "established"]
    assert (made[0]["route"], made[0]["wavelengths"]) == (["l3"], [7])
    assert {detail["route"][0] for detail in made} == {"l3"}


def test_a_detour_is_asked_for_with_what_the_ingress_knows():
    asked = []

    @gmplsd.routing("spy")
    def spy(graph, request):
        links = {link: edge["free"] for _, _, link, edge in graph.edges(keys=True, data=True)}
        asked.append((request.role, {risk.id for risk in request.avoid}, links))
        yield from (["l1"], ["l3"])

    both = REROUTED, {"id": "other", "route": ["l3"]}
    with gmplsd.emulate(parallel(*both, routing="spy")) as lab:
        lab.cut("l1")
        lab.advance("1s")
        assert lab.connection("c").route == ("l3",)
        role, avoid, links = asked[-1]
        assert (role, avoid, set(links)) == ("detour", {"l1"}, {"l2", "l3", "l4"})
        assert links["l3"] == [*range(1, 8)]
        lab.cut("l3")
        lab.advance("1s")
        assert lab.connection("c").state == "down"  # It gave no other route.


def test_an_algorithm_that_changes_its_mind_cannot_stall_a_head_end():
    turns = itertools.cycle([["l1"], ["l2"]])
    gmplsd.routing("by-turns")(lambda graph, request: [next(turns)])
    with gmplsd.emulate(parallel(REROUTED, routing="by-turns")) as lab:
        lab.cut(["l1", "l2"])
        lab.advance("1s")
        lab.repair("l2")
        lab.advance("1s")
        lab.cut("l3", lasting="1s")
        lab.advance("1min")
        assert lab.connection("c").route == ("l2",)


def test_what_they_take_outside_the_models_has_no_verdict():
    report = gmplsd.run(parallel(REROUTED, **FAILING), duration="20y")
    assert report.connections["c"].unavailability.verdict == "no-model"


@pytest.mark.parametrize(
    ("keys", "asked"),
    [
        ({"connections": [{"id": "c", "from": "A", "to": "B"}]}, "working path of c"),
        ({"traffic": TRAFFIC}, "working path of .*"),
        ({"events": [{"at": "1h", "connect": {"id": "c", "from": "A", "to": "B"}}]}, ".* of c"),
    ],
)
@pytest.mark.parametrize(
    ("kind", "function", "cause"),
    [
        ("routing", lambda graph, request: [["A", "B"]], "'A' is a node, not a link id"),
        ("routing", lambda graph, request: 1 / 0, "raised ZeroDivisionError.*test_plugins.py"),
        ("assignment", lambda free, request: sys.exit(0), "raised SystemExit"),
        ("assignment", lambda free, request: 8, "gave 8, which is not one of the free"),
    ],
)
def test_a_wrong_answer_ends_the_run_and_names_the_request(keys, asked, kind, function, cause):
    getattr(gmplsd, kind)("bad")(function)
    routing = {"algorithm" if kind == "routing" else kind: "bad"}
    with pytest.raises(gmplsd.PluginError, match=f"'bad', asked for the {asked} from .*{cause}"):
        gmplsd.run(parallel(routing=routing, duration="1d") | keys)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda backups, request: backups[:1], "not each of its 2 backups once"),
        (lambda backups, request: backups[:1] * 2, "not each of its 2 backups once"),
        (lambda backups, request: itertools.cycle(backups), "not each of its 2 backups once"),
        (lambda backups, request: backups.sort(key=id), "gave None"),
        (lambda backups, request: sorted(backups), "raised TypeError"),
    ],
)
def test_a_wrong_order_of_backups_names_the_request(function, cause):
    gmplsd.backup_order("bad")(function)
    scenario = parallel({"protection": "shared", "backups": 2}, routing={"backup_order": "bad"})
    with pytest.raises(gmplsd.PluginError, match=f"'bad', asked for the backup of c .*{cause}"):
        gmplsd.predict(scenario)


@pytest.mark.slow
def test_jobs_change_no_figure_and_bring_errors_back():
    gmplsd.assignment("closure")(lambda free, request, place=-1: free[place])
    scenario = parallel(REROUTED, routing=MINE | {"assignment": "closure"}, **FAILING)
    one, two = (gmplsd.run(scenario, duration="100y", jobs=jobs) for jobs in (1, 2))
    assert two.sampling.pieces > 1
    assert two.connections["c"].hits > 0
    assert (one.connections, one.messages) == (two.connections, two.messages)
    with pytest.raises(gmplsd.PluginError, match="'no-detours', asked for the detour of c"):
        gmplsd.run(scenario | {"routing": "no-detours"}, jobs=2)


@pytest.mark.slow
def test_a_sweep_reruns_only_what_an_edited_plugin_decides(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = Path(shutil.copy(FILE, "mine.py"))
    Path("lab.json").write_text(json.dumps(parallel(REROUTED, routing={}, duration="1h")))

    def sweep():
        vary = "routing.assignment=first-fit,top-fit"
        done = support.gmplsd("--plugin", file, "sweep", "lab.json", "--vary", vary, "--json")
        files = (Path("sweep", run["file"]) for run in json.loads(done.stdout)["runs"])
        reports = (json.loads(each.read_text())["report"] for each in files)
        return done.stderr.splitlines()[0], [r["connections"]["c"]["wavelengths"] for r in reports]

    assert sweep() == ("gmplsd: 2 runs", [[0], [7]])
    assert sweep() == ("gmplsd: 2 runs, 2 done before", [[0], [7]])
    file.write_text(file.read_text().replace("free[-1]", "free[-2]"))
    assert sweep() == ("gmplsd: 2 runs, 1 done before", [[0], [6]])


@pytest.mark.slow
def test_a_cluster_gets_them_with_each_run():
    distributed = pytest.importorskip("distributed")
    scenario = parallel(REROUTED, **FAILING)
    vary = {"routing.algorithm": ["longest-first", "no-detours"]}
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options, processes=True) as cluster:
        result = gmplsd.sweep(scenario, vary, duration="9y", scheduler=cluster.scheduler_address)
    assert result.points[0].reports[1].connections["c"].working == ("l4",)
    (failure,) = result.failures()
    assert "'no-detours', asked for the detour of c from A to B, raised ZeroDivision" in failure
    assert "1 run failed" in str(result)


def test_an_installed_package_offers_them_by_its_entry_point(tmp_path):
    shutil.copy(FILE, tmp_path / "mine.py")
    (info := tmp_path / "mine-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: mine\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[gmplsd.plugins]\nmine = mine\n")
    arguments = "route", "sndlib/polska", "Gdansk", "Warsaw", "--algorithm", "longest-first"
    assert "--plugin" in support.gmplsd(*arguments, status=2).stderr
    found = support.gmplsd_json(*arguments, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert len(found["routes"][0]["links"]) > 8


def serving(tmp_path, routing, *flags):
    (file := tmp_path / "lab.json").write_text(json.dumps(parallel(REROUTED, routing=routing)))
    return started("--plugin", FILE, "serve", file, "--paused", "--listen", "127.0.0.1:0", *flags)


@pytest.mark.slow
@pytest.mark.parametrize("flags", [(), ("--agents",)])
def test_a_daemons_nodes_use_them(tmp_path, flags):
    with serving(tmp_path, MINE, *flags) as daemon:
        lab = gmplsd.connect(daemon.await_log("serving")["url"])
        lab.cut("l4")
        lab.advance("1s")
        assert lab.connection("c").route == ("l3",)


@pytest.mark.slow
@pytest.mark.parametrize("flags", [(), ("--transport", "udp"), ("--agents",)])
def test_a_daemon_stops_on_their_error_and_does_not_count_it_as_a_crash(tmp_path, flags):
    with serving(tmp_path, "no-detours", *flags) as daemon:
        lab = gmplsd.connect(daemon.await_log("serving")["url"])
        lab.cut("l4")
        with pytest.raises(gmplsd.InputError):
            lab.advance("1s")
        assert daemon.process.wait(60) == 2
        assert "'no-detours', asked for the detour of c" in daemon.errors().splitlines()[-1]


@pytest.mark.slow
def test_a_separate_agent_needs_its_own_copy(tmp_path):
    with serving(tmp_path, MINE, "--transport", "udp") as daemon:
        lab = gmplsd.connect(url := daemon.await_log("serving")["url"])
        assert "--plugin" in support.gmplsd("agent", "A", "--url", url, status=2).stderr
        assert lab.report().faults == 0
        with started("--plugin", FILE, "agent", "A", "--url", url):
            eventually(lambda: "restarted" in [event.kind for event in lab.events("A")], 20)
            lab.advance("10min")
            lab.cut("l4")
            lab.advance("1s")
            assert lab.connection("c").route == ("l3",)


@pytest.mark.parametrize("seed", range(40))
def test_random_scenarios_keep_every_invariant_under_them(seed):
    gmplsd.routing("anyhow")(anyhow)
    document = random_document(seed)
    document["routing"] = document.get("routing", {}) | MINE | {"algorithm": "anyhow"}
    check(document)


def anyhow(graph, request):
    routes = list(gmplsd.shortest_routes(graph, request))
    return request.random.sample(routes, len(routes))


def test_they_keep_every_invariant_on_a_flexible_grid():
    for seed in range(12):
        document = flexible_document(seed)
        check(document | {"routing": document["routing"] | MINE})


@pytest.mark.parametrize("name", ["last-fit", "best-fit"])
def test_a_users_own_may_have_the_name_of_one_that_gmplsd_added_later(name, tmp_path):
    plugin, scenario = tmp_path / "mine.py", tmp_path / "scenario.json"
    plugin.write_text(f"import gmplsd\ngmplsd.assignment({name!r})(lambda free, _: free[3])\n")
    scenario.write_text(json.dumps(parallel({}, routing={"assignment": name})))
    report = support.gmplsd_json("--plugin", plugin, "predict", scenario)
    assert report["connections"]["c"]["wavelengths"] == [3]
