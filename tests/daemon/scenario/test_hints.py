"""Hints for misplaced keys, misnamed links and keys to vary."""

import pytest

import gmplsd
from gmplsd.topology.documents import parse_document

BASE = parse_document("""
topology:
  links: [{a: A, b: B, km: 1}, {id: w1, a: B, b: New-York, km: 1}]
classes: {gold: {}}
demands: [{pairs: all}]
""").data


def cause(text="{}", changes=None):
    with pytest.raises(gmplsd.InputError) as caught:
        gmplsd.load(BASE | parse_document(text).data, changes)
    return caught.value.cause


@pytest.mark.parametrize(
    ("text", "ending"),
    [
        ("mttr: 4h", "here; it belongs under 'failures'"),
        ("wavelength: 4", "did you mean 'wavelengths', under 'topology' or 'connections'?"),
        ("protection: 1+1", "under 'connections', 'demands' or 'traffic'"),
        ("timing: {duration: 1y}", "here; it belongs at the top level"),
        ("failures: {mttf: 1y}", "under 'topology.nodes', 'topology.links' or 'topology.srlgs'"),
        ("failures: {rate: 1}", "unknown key 'rate'"),
        ("connections: [{id: c, availability: 99%}]", "it belongs under 'classes'"),
        ("connections: [{id: c, source: A}]", "did you mean 'from'?"),
        ("connections: [{id: c, backups: [A, B]}]", "a list of routes, such as [['A', 'B']]"),
        ("events: [{at: 1h, cut: w1, duration: 1h}]", "did you mean 'for'?"),
        ("events: [{at: 1h, impair: {for: 1h}}]", "it belongs under 'events'"),
        ("events: [{at: 1h, cut: B-A}]", "did you mean 'A-B'?"),
        ("events: [{at: 1h, repair: 'link:B-A'}]", "did you mean 'A-B'?"),
        ("events: [{at: 1h, cut: New-York-B}]", "did you mean 'w1'?"),
        ("events: [{at: 1h, cut: A-New-York}]", "no link joins 'A' and 'New-York'"),
        ("events: [{at: 1h, cut: w2}]", "unknown link, SRLG or node 'w2'"),
        ("events: [{at: 1h, disconnect: New-York-A}]", "did you mean 'A-New-York'?"),
        ("connections: [{id: c, route: [B-A]}]", "did you mean 'A-B'?"),
        (
            "topology: {source: sndlib/polska, links: [{id: Warsaw-Gdansk, km: 1}]}",
            "did you mean 'Gdansk-Warsaw'?",
        ),
    ],
)
def test_a_slip_in_a_file(text, ending):
    assert cause(text).endswith(ending)


@pytest.mark.parametrize(
    ("key", "meant", "value"),
    [
        ("protection", "demands.*.protection", "1+1"),
        ("demands.protection", "demands.*.protection", "1+1"),
        ("demands[0].protecton", "demands[0].protection", "1+1"),
        ("mttr", "failures.mttr", "4h"),
        ("availability", "classes.*.availability", "99%"),
        ("gold.priority", "classes.gold.priority", 1),
        ("links.w1.km", "topology.links.w1.km", 5),
    ],
)
def test_a_key_to_vary_is_pointed_to_one_that_works(key, meant, value):
    assert cause(changes={key: value}).endswith(f"did you mean {meant!r}?")
    assert gmplsd.load(BASE, {meant: value}) != gmplsd.load(BASE)
