"""What must hold of any layout, checked without the provisioning code."""

from collections import Counter, defaultdict
from itertools import combinations, product

from gmplsd.topology.schemes import Protection
from tests.topology.routing.brute import counted


def audit(provisioner):
    network, layout = provisioner.network, provisioner.layout
    rule = provisioner.services.routing.disjoint
    owners, sharers = Counter(), defaultdict(list)
    for link, pool in layout.spare.items():
        owners.update(product([link], pool))
    for group in layout.groups.values():
        owners.update(channel for backup in group.backups for channel in backup.channels)
    for placement in layout.placements.values():
        connection, working = placement.connection, placement.working
        for path in (working, *placement.backups):
            _audit_lightpath(network, connection, path)
        for backup in placement.backups:
            common = counted(network, rule, working.route) & counted(network, rule, backup.route)
            assert common <= {("node", connection.source), ("node", connection.target)}
            for channel in backup.channels:
                if connection.protection is Protection.SHARED:
                    sharers[channel].append(working.route)
                elif connection.protection is not Protection.GROUP:
                    owners[channel] += 1
        if connection.protection is not Protection.EXTRA:
            owners.update(working.channels)
    owners.update(sharers.keys())
    assert set(owners.values()) <= {1}
    for routes in sharers.values():
        for one, other in combinations(routes, 2):
            assert counted(network, "srlg", one).isdisjoint(counted(network, "srlg", other))
    masks = {link: sum(1 << w for at, w in owners if at == link) for link in network.links}
    assert provisioner.reserved == masks
    assert layout.placements.keys().isdisjoint(layout.refused)
    _audit_detours(network, layout)


def _audit_lightpath(network, connection, path):
    nodes = _walk(network, connection.source, connection.target, path.route)
    assert all(0 <= wavelength < network.wavelengths for wavelength in path.wavelengths)
    for node, before, after in zip(nodes[1:], path.wavelengths, path.wavelengths[1:], strict=False):
        assert before == after or network.nodes[node].converter


def _audit_detours(network, layout):
    """The detours of any one link fit the spare pools."""
    called = defaultdict(Counter)
    for placement in layout.placements.values():
        route = placement.working.route
        nodes = network.nodes_on(placement.connection.source, route)
        for link, detour in placement.detours.items():
            at = route.index(link)
            _walk(network, nodes[at], nodes[at + 1], detour)
            assert link not in detour
            called[link].update(detour)
    for units in called.values():
        assert all(count <= len(layout.spare[link]) for link, count in units.items())


def _walk(network, source, target, route):
    nodes = [source]
    for link in map(network.links.get, route):
        assert nodes[-1] in (link.a, link.b)
        nodes.append(link.other(nodes[-1]))
    assert nodes[-1] == target
    assert len(set(nodes)) == len(nodes)
    return nodes
