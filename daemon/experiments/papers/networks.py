"""Networks and scenarios built as the papers describe theirs."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, cycle
from random import Random

from gmplsd.daemon.scenario import Scenario
from gmplsd.topology.failures import Failures
from gmplsd.topology.formats import load_network
from gmplsd.topology.network import Link, Network, Node, Srlg
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Connection, Group, Policy, ServiceClass, Services

AT_ONCE = Policy(wait_to_restore=0)  # in every paper, a repaired path is back in use at once
PLENTY = 400  # wavelengths: no paper's fibres run out


def random_network(nodes: int, degree: float, srlgs: int, seed: int) -> Network:
    """Yuan's test network: connected, each link in one SRLG, and only SRLGs fail (section IV)."""
    rng = Random(seed)
    pairs = dict.fromkeys((rng.randrange(node), node) for node in range(1, nodes))
    while len(pairs) < round(nodes * degree / 2):
        a, b = sorted(rng.sample(range(nodes), 2))
        pairs[a, b] = None
    own = Random(f"{seed}/srlgs")  # so that networks of any shape compare on the same risks
    groups = [Srlg(f"s{index}", reliability=own.uniform(0.9, 0.9999)) for index in range(srlgs)]
    links = [Link(f"{a}-{b}", str(a), str(b), 100, (rng.choice(groups).id,)) for a, b in pairs]
    network = Network.of(links, (Node(str(node)) for node in range(nodes)), groups)
    return replace(network, failures=Failures(fit_per_km=0))


def graded_network(name: str) -> Network:
    """A named network with Fawaz and others' four fibre availabilities, dealt by length."""
    network = load_network(name)
    availabilities = (0.99995, 0.9995, 0.999, 0.998)
    links = dict(network.links)
    for rank, link in enumerate(sorted(links.values(), key=lambda link: link.km)):
        availability = availabilities[rank * len(availabilities) // len(links)]
        mttf = network.failures.mttr * availability / (1 - availability)
        links[link.id] = replace(link, mttf=mttf)
    return replace(network, links=links, wavelengths=PLENTY)


def whole_km_network(name: str) -> Network:
    """A named network with its lengths rounded, so that a plan's cost is a whole number."""
    network = load_network(name)
    links = {link.id: replace(link, km=round(link.km)) for link in network.links.values()}
    return replace(network, links=links, wavelengths=PLENTY)


def group_scenario(
    members: Sequence[ServiceClass],
    working: Link,
    backups: Sequence[Link],
    policy: Policy = AT_ONCE,
    preemption: bool = True,
) -> Scenario:
    """An M:N group in which each path is one link. Each member has a copy of `working`."""
    links = [replace(working, id=f"w{index}") for index in range(len(members))]
    spares = [replace(link, id=f"b{index}") for index, link in enumerate(backups)]
    group = Group("g", working.a, working.b, tuple((link.id,) for link in spares), policy)
    template = Connection("", working.a, working.b, protection=Protection.GROUP, group=group.id)
    connections = tuple(
        replace(template, id=f"c{index}", service=service, route=(link.id,), policy=policy)
        for index, (service, link) in enumerate(zip(members, links, strict=True))
    )
    classes = {service.name: service for service in members}
    services = Services(classes, (group,), connections, preemption=preemption)
    return Scenario(Network.of(links + spares), services)


def path(km: float = 100, mttf: float | None = None, mttr: float | None = None) -> Link:
    """One path of a group."""
    return Link("", "A", "B", km, mttf=mttf, mttr=mttr)


def all_pairs(
    network: Network, classes: Sequence[ServiceClass], protection: Protection
) -> Services:
    """A connection between every two nodes. Classes are dealt in turn."""
    pairs = zip(combinations(network.nodes, 2), cycle(classes))
    connections = tuple(
        Connection(f"{a}-{b}", a, b, service, protection, policy=AT_ONCE)
        for (a, b), service in pairs
    )
    return Services({service.name: service for service in classes}, connections=connections)
