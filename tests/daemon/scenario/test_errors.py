import pytest

from gmplsd.daemon.scenario import build_scenario, load_scenario
from gmplsd.topology.errors import InputError

BASE = """\
topology:
  links: [{id: ab, a: A, b: B, km: 1}, {id: bc, a: B, b: C, km: 1}, {id: ca, a: C, b: A, km: 1},
          {id: cd, a: C, b: D, km: 1}]
groups: [{id: g, from: A, to: B}]
"""
BARE = "connections: [{id: c, route: [ab]}]\n"


def refusal(tmp_path, text):
    (tmp_path / "s.yaml").write_text(text)
    with pytest.raises(InputError) as caught:
        load_scenario(tmp_path / "s.yaml")
    return str(caught.value).removeprefix(f"{tmp_path}/")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "s.yaml: the file is empty"),
        ("A B 5\nB C 6", "s.yaml: line 1: this is not a scenario"),
        ("seed: 1", "s.yaml: line 1: the key 'topology' is missing"),
        ("topology: {}", "line 1, topology: there is no network"),
        ("novelty: 1\nversion: 2", "line 2, version: this gmplsd reads scenarios up to version 1"),
        (
            "topology:\n  links:\n    - a: A\n      b: B\n      km: -5",
            "s.yaml: line 5, topology.links[0].km: a length cannot be negative: -5",
        ),
        (
            "topology:\n  nodes: [A, B]\n  links: [{a: A, b: Z, km: 1}]",
            "line 3, topology.links[0].b: unknown node 'Z'",
        ),
        ("topology: {links: [{a: A, b: B}]}", "the length is unknown"),
        ("topology: {links: [{a: A, b: A, km: 1}]}", "both ends are 'A'"),
        ("topology: {links: [{a: A, b: B, km: 12,5}]}", "put it in quotes"),
        ("topology: {nodes: [A, A]}", "nodes[1].id: the id 'A' stands twice"),
        ("topology: {nodes: [{id: A, lon: 3}]}", "both lon and lat"),
        ("topology: {nodes: ['']}", "an id cannot be empty"),
        (f"topology: {{nodes: [{'é' * 101}]}}", "longer than 200 bytes"),
        ('topology: {nodes: ["a\\e"]}', "holds the control character"),
        ("topology: {srlgs: [{id: s, mttf: 1y, reliability: 0.9}]}", "mttf already sets"),
    ],
)
def test_a_bad_network(tmp_path, text, message):
    assert message in refusal(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("duraton: 1y", "unknown key 'duraton'; did you mean 'duration'?"),
        ("timing: {Detection: 1ms}", "did you mean 'detection'?"),
        ("duration: 100", "needs a unit"),
        ("failures: {mttr: 0s}", "longer than zero"),
        ("failures: {repair: {kind: fixed, shape: 2}}", "only weibull and lognormal"),
        ("classes: {gold: {priority: 8}}", "classes.gold.priority: 8 is not between 0 and 7"),
        ("classes: {gold: {availability: 99.9}}", "not between 0 and 1"),
        ("connections: {id: c}", "expected a list"),
        ("connections: [{id: c, from: A}]", "the key 'to' is missing"),
        ("connections: [{id: c, from: A, to: Z}]", "connections[0].to: unknown node 'Z'"),
        ("connections: [{id: g, from: A, to: B}]", "a group already has the id 'g'"),
        ("connections: [{id: c, group: g, class: gold}]", "unknown class 'gold'"),
        ("connections: [{id: c, group: g, to: C}]", "'g' runs between 'A' and 'B'"),
        ("connections: [{id: c, group: g, revertive: false}]", "set it on the group"),
        ("connections: [{id: c, group: g, protection: 1+1}]", "members are m:n or extra"),
        ("connections: [{id: c, route: [ab], protection: shard}]", "did you mean 'shared'?"),
        ("connections: [{id: c, route: [ab, cd]}]", "route[1]: the route has a gap"),
        ("connections: [{id: c, route: [ab, bc, ca]}]", "route[2]: the route has a loop"),
        ("connections: [{id: c, route: [ab, ab]}]", "the route has a loop"),
        ("connections: [{id: c, route: [A, D]}]", "route[1]: no link joins 'A' and 'D'"),
        ("connections: [{id: c, group: g, route: [bc]}]", "between 'B' and 'C', not 'A' and 'B'"),
        ("connections: [{id: c, route: [ab], backups: 2}]", "takes no backups"),
        ("connections: [{id: c, route: [ab], protection: 1:1, backups: 2}]", "has one backup"),
        ("connections: [{id: c, protection: extra}]", "needs a 'group'"),
        (BARE[:-2] + ", {id: x, protection: extra, group: c}]", "'c' is neither"),
        ("demands: [{pairs: topology}]", "the topology states no demands"),
        ("demands: [{pairs: [[A, Z]]}]", "demands[0].pairs[0][1]: unknown node 'Z'"),
        ("traffic: [{erlangs: 1}]", "the key 'holding' is missing"),
        ("events: [{cut: ab}]", "the key 'at' is missing"),
        ("events: [{at: 1h, cutt: ab}]", "did you mean 'cut'?"),
        ("events: [{at: 1h, cut: ab, repair: ab}]", "does one thing"),
        ("events: [{at: 1h, cut: zz}]", "events[0].cut: unknown link, SRLG or node 'zz'"),
        ("events: [{at: 1h, cut: ab, from: C}]", "joins 'A' and 'B', not 'C'"),
        ("events: [{at: 1h, cut: A, from: A}]", "only a single link"),
        ("events: [{at: 1h, region: A, radius: 5}]", "give 'A' a lon and a lat"),
        ("events: [{at: 1h, impair: {delay: 20s, jitter: 11s}}]", "at most 30 s"),
        ("events: [{at: 1h, force: g}]", "name one of its connections"),
        ("events: [{at: 1h, force: c}]\n" + BARE, "no protection to command"),
        (
            "events: [{at: 2h, disconnect: c}, {at: 1h, disconnect: c}]\n" + BARE,
            "events[0].disconnect: unknown connection 'c'",
        ),
    ],
)
def test_a_bad_request(tmp_path, text, message):
    found = refusal(tmp_path, BASE + text)
    assert found.startswith("s.yaml: line 5, ")
    assert message in found


@pytest.mark.parametrize(("nodes", "limit"), [(500, "100,000"), (1100, "500,000")])
def test_all_pairs_of_too_many_nodes(nodes, limit):
    with pytest.raises(InputError, match=limit):
        build_scenario({"topology": {"nodes": list(range(nodes))}, "demands": [{"pairs": "all"}]})
