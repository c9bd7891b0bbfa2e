"""Random requests on random networks, against an audit and against brute force."""

from dataclasses import replace
from itertools import combinations
from random import Random

import pytest

from gmplsd.daemon.analysis.provision import TheoryBounds, provision, resume
from gmplsd.daemon.scenario import Scenario
from gmplsd.topology.layout import Layout
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import (
    Connection,
    Group,
    Routing,
    ServiceClass,
    Services,
)
from tests.topology.provisioning.audit import audit
from tests.topology.routing.brute import S, T, all_routes, counted, random_network

CLASSES = ServiceClass("gold", 0, 0.999), ServiceClass("silver", 3, 0.99), ServiceClass()
SCHEMES = [*Protection, Protection.SHARED, Protection.SHARED, Protection.AUTO]
RULES = "link", "node", "srlg"


def mixed_scenario(seed, schemes=SCHEMES):
    """Every scheme at once, with too few wavelengths for them all."""
    rng, network = Random(seed), random_network(seed)
    nodes = {k: replace(node, converter=rng.random() < 0.2) for k, node in network.nodes.items()}
    network = replace(network, nodes=nodes, wavelengths=rng.choice([1, 2, 4, 8]))
    connections = []
    for index in range(rng.randint(1, 12)):
        scheme = rng.choice(schemes)
        one = Connection(f"c{index}", S, T, rng.choice(CLASSES), scheme)
        if scheme is Protection.GROUP:
            one = replace(one, group="g")
        elif scheme is Protection.EXTRA:
            one = replace(one, group=rng.choice(["g", "c0", "c1"]))
        elif scheme is Protection.SHARED:
            one = replace(one, backups=rng.choice([1, 1, 2]))
        connections.append(one)
    assignment = rng.choice(["first-fit", "random", "most-used"])
    services = Services(
        {service.name: service for service in CLASSES},
        (Group("g", S, T, rng.randint(1, 2)),),
        tuple(connections),
        routing=Routing(rng.choice(["exact", "km", "hops"]), rng.choice(RULES), assignment),
    )
    return Scenario(network, services, seed=seed)


def check_mixture(seed):
    scenario = mixed_scenario(seed)
    provisioner = provision(scenario)
    layout, asked = provisioner.layout, scenario.services.connections
    audit(provisioner)
    assert {*layout.placements, *layout.refused} == {one.id for one in asked}
    assert all(refusal.reason for refusal in layout.refused.values())
    assert resume(scenario, layout).reserved == provisioner.reserved
    for one in Random(seed).sample(asked, len(asked)):
        provisioner.remove(one.id)
        audit(provisioner)
        if one.protection is Protection.SHARED:
            provisioner.add(one)
            audit(provisioner)


def check_promises(seed):
    scenario = mixed_scenario(seed, [Protection.AUTO, Protection.SHARED])
    provisioner, judge, kept = resume(scenario, Layout()), TheoryBounds(scenario), set()
    layout = provisioner.layout
    first, *rest = scenario.services.connections
    for connection in (replace(first, protection=Protection.AUTO), *rest):
        provisioner.add(connection)
        keeping = {
            name
            for name, bound in judge.unavailability(layout, layout.placements).items()
            if bound <= 1 - (layout.placements[name].connection.service.availability or 0)
        }
        assert kept <= keeping
        kept = keeping


def check_group(seed):
    rng, network = Random(seed), random_network(seed, most_links=9)
    rule, members, backups = rng.choice(RULES), rng.randint(1, 3), rng.randint(1, 2)
    member = Connection("", S, T, protection=Protection.GROUP, group="g")
    services = Services(
        groups=(Group("g", S, T, backups),),
        connections=tuple(replace(member, id=f"c{index}") for index in range(members)),
        routing=Routing(disjoint=rule),
    )
    provisioner = provision(Scenario(network, services))
    audit(provisioner)
    # Working routes may share risks with each other, and so may backups: one pair is enough.
    risks = [counted(network, rule, route) for route in all_routes(network)]
    possible = any(one.isdisjoint(other) for one, other in combinations(risks, 2))
    assert len(provisioner.layout.placements) == (members if possible else 0)


@pytest.mark.parametrize("seed", range(60))
def test_any_mixture_of_schemes_is_sound_as_connections_come_and_go(seed):
    check_mixture(seed)


@pytest.mark.parametrize("seed", range(40))
def test_a_newcomer_never_breaks_a_promise(seed):
    check_promises(seed)


@pytest.mark.parametrize("seed", range(60))
def test_a_group_is_refused_only_if_brute_force_finds_no_disjoint_routes(seed):
    check_group(seed)
