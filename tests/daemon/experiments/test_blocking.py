"""Dynamic traffic of several rates: its blocking, measured and predicted, and its spectrum."""

import json

import pytest

import gmplsd
from gmplsd.metrics.theory.lee import erlang_b
from gmplsd.topology.plugins.registry import Algorithm, lending
from gmplsd.topology.routing.assignments import ASSIGNMENT
from gmplsd.topology.routing.request import Request
from gmplsd.topology.services import Connection
from tests.daemon.emulation.timeline import links

REFERENCES = [
    (8, [1, 3], [0.028973, 0.255894]),
    (10, [2, 3], [0.081886, 0.208190]),
    (9, [3, 3], [0.210526, 0.210526]),
]


def one_link(slots, widths, assignment="first-fit", duration="100d", **traffic):
    """One Erlang of each width. Their rates differ even where their widths do not."""
    rates = [12.5 * width - place for place, width in enumerate(widths)]
    return {
        "duration": duration,
        "topology": {"slots": slots, "guard_slots": 0, "links": links(ab=100)},
        "modulations": {"name": "BPSK", "bits": 1},
        "failures": {"random": False},
        "routing": {"assignment": assignment},
        "traffic": {"erlangs": len(widths), "holding": "1h", "rates": rates, **traffic},
    }


def by_rate(document, command=gmplsd.predict):
    figures = command(document).classes["default"].blocking_by_rate
    return [figures[f"{rate:g}"] for rate in document["traffic"]["rates"]]


@pytest.mark.parametrize("assignment", ["first-fit", "last-fit"])
@pytest.mark.parametrize(("slots", "widths", "blocking"), REFERENCES)
def test_the_reference_values_are_predicted(slots, widths, blocking, assignment):
    document = one_link(slots, widths, assignment)
    assert [each.predicted for each in by_rate(document)] == pytest.approx(blocking, abs=5e-7)
    entry, rates = gmplsd.predict(document).classes["default"], document["traffic"]["rates"]
    by_volume = sum(map(float.__mul__, rates, blocking)) / sum(rates)
    assert entry.setup_blocking.predicted == pytest.approx(sum(blocking) / 2, abs=5e-7)
    assert entry.bandwidth_blocking.predicted == pytest.approx(by_volume, abs=5e-7)
    assert entry.setup_blocking.predicted_high / entry.setup_blocking.predicted_low < 1.001


@pytest.mark.slow
@pytest.mark.parametrize(("slots", "widths", "blocking"), REFERENCES)
def test_the_reference_values_are_measured(slots, widths, blocking):
    figures = by_rate(one_link(slots, widths, duration="1000d"), gmplsd.run)
    for figure, value in zip(figures, blocking, strict=True):
        assert figure.verdict == "agrees"
        assert figure.resolution < 1.25
        assert abs(figure.measured - value) < figure.high - figure.low


@pytest.mark.slow
@pytest.mark.parametrize("assignment", ["best-fit", "random", "last-fit"])
def test_each_assignment_agrees_with_its_chain_beside_a_standing_lightpath(assignment):
    document = one_link(12, [1, 2, 4], assignment, "500d", pairs=[["A", "B"], ["B", "A"]])
    document["classes"] = {"standing": {}}
    document["connections"] = [{"id": "c", "route": ["ab"], "rate": 25, "class": "standing"}]
    assert [each.verdict for each in by_rate(document, gmplsd.run)] == ["agrees"] * 3


def test_scattering_blocks_the_wide_more_than_packing_does():
    wide = {
        rule: by_rate(one_link(10, [1, 3], rule))[1].predicted
        for rule in ("best-fit", "first-fit", "random")
    }
    assert wide["best-fit"] < wide["first-fit"] < wide["random"]


def test_a_rate_that_is_wider_than_the_link_is_always_blocked():
    narrow, wide = by_rate(one_link(4, [1, 5], duration="20d"), gmplsd.run)
    assert (wide.measured, wide.predicted, wide.verdict) == (1, 1, "agrees")
    assert narrow.predicted == pytest.approx(erlang_b(4, 1))


@pytest.mark.parametrize(
    ("name", "role", "first"),
    [
        ("first-fit", "working", 0),
        ("last-fit", "working", 12),
        ("best-fit", "working", 5),
        ("last-fit", "backup", 0),
        ("best-fit", "backup", 12),
    ],
)
def test_each_assignment_picks_as_its_name_says(name, role, first):
    request = Request(Connection("c", "A", "B", protection="shared"), role, None, {}, None)
    assert ASSIGNMENT[name]([0, 1, 2, 5, 6, 11, 12], request) == first


def test_a_users_assignment_gets_first_slots_and_has_no_model():
    asked = []

    def middle(free, request):
        asked.append((free, request.slots, request.rate, request.slots_on(request.links)))
        return free[len(free) // 2]

    with lending((Algorithm(ASSIGNMENT.kind, "best-fit", middle),)):
        figures = by_rate(one_link(8, [3, 2], "best-fit", "2d"), gmplsd.run)
    assert asked[0] in (([*range(6)], 3, 37.5, 3), ([*range(7)], 2, 24, 2))
    assert {each.verdict for each in figures} == {"no-model"}


def test_a_warm_up_is_served_but_not_counted():
    whole, early, late = (
        gmplsd.run(one_link(8, [1, 3], duration=duration, warm_up=warm_up))
        for duration, warm_up in (("10d", 0), ("4d", 0), ("10d", "4d"))
    )
    assert late.messages == whole.messages
    for count in ("setup_requests", "setup_refusals"):
        all_of_them, before, after = (
            getattr(e.classes["default"], count) for e in (whole, early, late)
        )
        assert 0 < after == all_of_them - before
    assert "the warm-up, the first 4 d, are not counted" in late.notes[0]


def test_bandwidth_blocking_weighs_each_request_by_its_rate():
    offered, refused = [], []
    with gmplsd.emulate(one_link(8, [1, 3])) as lab:
        lab.advance("10d")
        for event in lab.events():
            if event.kind == "established":
                offered.append({1: 12.5, 3: 36.5}[event.detail["slots"]])
        entry = lab.report().classes["default"]
    for rate, figure in entry.blocking_by_rate.items():
        accepted = offered.count(float(rate))
        refused += [float(rate)] * round(accepted * figure.measured / (1 - figure.measured))
    assert len(refused) == entry.setup_refusals
    assert entry.bandwidth_blocking.measured == pytest.approx(sum(refused) / sum(offered + refused))


def test_one_rate_gives_no_figure_by_rate():
    entry = gmplsd.predict(one_link(8, [2])).to_dict()["classes"]["default"]
    assert not {"bandwidth_blocking", "blocking_by_rate"} & entry.keys()


@pytest.mark.slow
def test_pieces_merge_and_the_mean_use_follows_from_littles_law():
    report = gmplsd.run(one_link(8, [1, 3], duration="1000d", warm_up="10h"), jobs=2)
    assert report.sampling.pieces > 1
    assert not report.failures()
    assert report.classes["default"].bandwidth_blocking.verdict == "agrees"
    assert report.spectrum.use == pytest.approx((1 - 0.028973 + 3 * (1 - 0.255894)) / 8, rel=0.07)


def test_use_and_fragmentation_are_those_of_each_fibre():
    document = one_link(10, [1])
    del document["traffic"]
    document["connections"] = [
        {"id": "gone", "route": ["ab"], "rate": 25},
        {"id": "both", "route": ["ab"], "rate": 25},
        {"id": "east", "route": ["ab"], "rate": 37.5, "one_way": True},
    ]
    spectrum = gmplsd.run(document | {"events": [{"at": "1s", "disconnect": "gone"}]}).spectrum
    # ..bbeee... and ..bb......
    assert spectrum.links["ab"] == pytest.approx(((5 + 2) / 20, (2 / 5 + 2 / 8) / 2))


def mesh(grid, erlangs, **traffic):
    return {
        "duration": "2d",
        "topology": {"source": "sndlib/nobel-us", **grid},
        "failures": {"random": False},
        "traffic": {"erlangs": erlangs, "holding": "1h", "warm_up": "5h", **traffic},
    }


def test_an_approximation_is_labelled_and_judges_nothing():
    """Views that are an hour old block far more than the model can know."""
    document = mesh({"wavelengths": 8}, 14) | {"timing": {"flooding": "1h"}, "duration": "4d"}
    report = gmplsd.run(document)
    figure = report.classes["default"].setup_blocking
    assert figure.low > 2 * figure.predicted
    assert (figure.model, figure.verdict) == ("reduced-load approximation", "approximate")
    assert figure.predicted_low is figure.predicted_high is figure.resolution is None
    assert not report.failures()
    assert "≈ marks an approximation" in str(report)
    assert gmplsd.Report.from_dict(json.loads(json.dumps(report.to_dict()))) == report


def test_a_link_with_too_many_states_is_approximated():
    entry = gmplsd.predict(one_link(100, [1, 3, 5], erlangs=30)).classes["default"]
    narrow, middle, wide = (each.predicted for each in entry.blocking_by_rate.values())
    assert entry.setup_blocking.verdict == "approximate"
    assert 0 < narrow < middle < wide < 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "document",
    [mesh({"wavelengths": 16}, 80), mesh({"slots": 80}, 70, rates=[25, 50, 100])],
    ids=["fixed", "flexible"],
)
def test_the_approximation_is_within_a_factor_of_two(document):
    figure = gmplsd.run(document | {"duration": "6d"}).classes["default"].setup_blocking
    assert 0.01 < figure.low < figure.high < 0.3
    assert 0.5 < figure.predicted / figure.measured < 2
