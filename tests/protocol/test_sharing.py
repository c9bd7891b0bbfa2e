"""A node lets backups share a channel by the rule that provisioning uses."""

import pytest

from gmplsd.daemon.analysis.provision import provision, resume
from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.scenario import build_scenario
from gmplsd.topology.timing import SECOND


def crossing(hub, disjoint):
    """Two working routes that meet only at the node X. Both backups take the link A-B."""
    ends = ["AX", "AX", "XB", "XB", "AB"]
    links = [{"id": f"l{n}", "a": a, "b": b, "km": 10} for n, (a, b) in enumerate(ends)]
    both = {"from": "A", "to": "B", "protection": "shared", "backups": [["l4"]]}
    return build_scenario(
        {
            "topology": {"nodes": ["A", "B", {"id": "X", **hub}], "links": links},
            "failures": {"random": False},
            "routing": {"disjoint": disjoint},
            "connections": [
                {"id": "one", "route": ["l0", "l2"], **both},
                {"id": "two", "route": ["l1", "l3"], **both},
            ],
        }
    )


@pytest.mark.parametrize(
    ("hub", "disjoint", "may_share"),
    [({}, "srlg", True), ({"mttf": "1y"}, "srlg", False), ({}, "node", False)],
)
def test_signalling_refuses_what_provisioning_would_not_plan(hub, disjoint, may_share):
    scenario = crossing(hub, disjoint)
    backups = {placement.backups for placement in provision(scenario).layout.placements.values()}
    assert (len(backups) == 1) == may_share

    sharing = provision(crossing({}, "srlg")).layout
    emulation = Emulation(scenario, resume(scenario, sharing))
    emulation.run_until(SECOND)
    reserved = [lsp for lsp in emulation.agents.nodes["B"].lsp_table() if lsp["in_link"] == "l4"]
    assert len(reserved) == (2 if may_share else 1)
