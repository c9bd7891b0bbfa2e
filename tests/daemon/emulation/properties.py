"""What must hold of any scenario. It is judged from the plant, not from what nodes believe.

`python -m tests.daemon.emulation.properties FIRST LAST` tries a range of random cases, on
equipment that queues. With `plain` as a third word, every node is alike and nothing queues. With
`ospf`, nodes run OSPF-TE; with `one-way`, there are one-way lightpaths. `flexible` draws
flexible grids with mixed widths, and `reach` fixed ones with regenerators.
"""

import math
import sys
import traceback

import networkx as nx

from gmplsd.daemon.emulation.emulation import Emulation
from gmplsd.daemon.scenario import build_scenario
from gmplsd.protocol.interface.orders import Withdraw
from gmplsd.topology.schemes import Protection
from tests.daemon.emulation.chaos import DOCUMENTS

MOST_STEPS = 300_000


def slots_in(port):
    """The channels of a block, or else the add/drop port itself."""
    if isinstance(port, str):
        return [port]
    link, first, width = (*port, 1)[:3]
    return [(link, first + offset) for offset in range(width)]


def width_needed(network, source, route, rate):
    """The slots that a rate takes on a route, worked out afresh; None if nothing reaches."""
    stretch = longest = 0
    for link, end in zip(route, network.nodes_on(source, route)[1:], strict=True):
        stretch += network.links[link].km
        longest = max(longest, stretch)
        stretch *= not network.nodes[end].regenerator
    if not network.flexible:
        return 1 if longest <= (network.reach or math.inf) else None
    bits = [one.bits for one in network.flexible.modulations if longest <= (one.reach or math.inf)]
    if not bits:
        return None
    return math.ceil((rate or 100) / (12.5 * max(bits))) + network.flexible.guard_slots


class Case:
    def __init__(self, emulation):
        self.emulation = emulation
        self.plant, self.network = emulation.plant, emulation.scenario.network
        self.placements = emulation.management.placements
        self.bad_messages = []
        emulation.observers.append(self.observe)
        emulation.clock.at = self.schedule

    def schedule(self, time, *call):
        clock = self.emulation.clock
        assert time >= clock.now, "a call is scheduled in the past"
        type(clock).at(clock, time, *call)

    def observe(self, now, node, event):
        if event.kind == "bad_message":
            self.bad_messages.append(event)
        elif event.kind in ("up", "moved") and event.subject in self.plant.lit:
            self.require_readable(self.placements[event.subject].connection)
            self.require_true_state(self.placements[event.subject])

    def require_true_state(self, placement):
        """What the plant remembers of a lit connection is what a fresh trace gives."""
        home = tuple(self.plant.channels_of(placement.connection)) == placement.working.blocks
        state = self.emulation.state_of(placement.connection.id)
        assert state == ("working" if home else "backup"), f"a stale state: {state}"

    def require_readable(self, connection):
        """Its light is within reach, and wide enough for its rate."""
        blocks = self.plant.channels_of(connection)
        route = [each[0] for each in blocks]
        needed = width_needed(self.network, connection.source, route, connection.rate)
        assert needed, f"{connection.id} is lit out of reach"
        assert all(len(slots_in(each)) >= needed for each in blocks), f"{connection.id} is narrow"

    def check(self):
        emulation = self.emulation
        emulation.run_until(max((at for at, _ in emulation.scenario.events), default=0))
        for source in emulation.traffic:
            source.schedule_arrival = lambda: None
        self.settle()
        self.require_true_databases()
        for placement in self.placements.values():
            if placement.connection.id not in self.plant.lit:
                self.require_excuse(placement)
        self.repair_everything()
        self.require_true_databases()
        self.require_all_home()
        self.tear_down()

    def settle(self):
        emulation = self.emulation
        assert not all(emulation.step() for _ in range(MOST_STEPS)), "it never settles"
        assert self.plant.misconnections == 0, "light reached the wrong receiver"
        assert self.plant.collisions == 0, "a wavelength was lit twice"
        assert not self.bad_messages, self.bad_messages
        for name in self.plant.lit & self.placements.keys():
            self.require_true_state(self.placements[name])
        remembered = {
            (fibre.link, each)
            for fibre, taken in self.plant.connected().items()
            for each in range(self.network.wavelengths)
            if taken >> each & 1
        }
        fed = (port for one in self.plant.save().switches.values() for port, _ in one.feeds)
        afresh = {slot for port in fed if not isinstance(port, str) for slot in slots_in(port)}
        assert remembered == afresh, "the plant is wrong about what is connected"

    def require_true_databases(self):
        """Every node knows which links are whole and which wavelengths are free."""
        emulation, network = self.emulation, self.network
        emulation.run_until(emulation.now + emulation.scenario.timing.flooding)
        databases = {n: core.database(emulation.now) for n, core in emulation.agents.nodes.items()}
        taken = {port for port in self.connected() if not isinstance(port, str)}
        for link, planned in emulation.provisioner.reserved.items():
            taken |= {(link, each) for each in range(network.wavelengths) if planned >> each & 1}
        for node, database in databases.items():
            for link in database["links"]:
                name = link["id"]
                assert link["up"] == self.plant.link_up(name), f"{node} is wrong about {name}"
                free = [each for each in range(network.wavelengths) if (name, each) not in taken]
                assert not link["up"] or link["free"] == free, f"{node} has {link}, not {free}"
        if emulation.scenario.services.routing.by_ospf:
            self.require_equal_lsas(databases)

    def require_equal_lsas(self, databases):
        lit = sum(2 - len(self.dark_ends(link)) for link in self.network.links.values())
        held = [[lsa | {"age": 0} for lsa in each["lsas"]] for each in databases.values()]
        assert all(each == held[0] for each in held), "the LSAs differ from node to node"
        assert len(held[0]) == 2 * len(self.network.nodes) + lit, "an LSA is missing, or left over"
        states = {one["state"] for each in databases.values() for one in each["neighbours"]}
        assert states == {"full"}, states

    def dark_ends(self, link):
        return [end for end in (link.a, link.b) if link.id in self.plant.dark_inputs(end)]

    def whole(self, route):
        return all(map(self.plant.link_up, route))

    def command(self, name, node):
        note = self.emulation.management.ledgers[node].notes.get(name)
        return note and note.command

    def require_excuse(self, placement):
        """A connection that is down has no path that it could use."""
        connection = placement.connection
        name, service = connection.id, connection.service
        if connection.protection is Protection.EXTRA:
            taken = self.holders().keys() & set(placement.working.channels)
            locked = self.command(connection.group, connection.source) == "lockout"
            assert taken or locked or not self.whole(placement.working.route), f"{name} is dropped"
            return
        assert not self.whole(placement.working.route), f"{name} is down on a whole working path"
        commands = [self.command(each, connection.source) for each in (name, connection.group)]
        limited = service.max_attempts or service.recovery_limit
        if "lockout" in commands or limited or self.emulation.scenario.attempts.success < 1:
            return
        if connection.protection is Protection.SPAN:
            broken = [link for link in placement.working.route if not self.plant.link_up(link)]
            assert any(self.span_is_stuck(placement, link) for link in broken), f"{name}: no detour"
        elif connection.protection is not Protection.NONE:
            for backup in placement.backups:
                assert not self.could_take(connection, backup), f"{name} could use {backup}"
            if (
                connection.protection is Protection.REROUTE
                or connection.policy.blocked == "reroute"
            ):
                assert not self.could_reroute(connection), f"{name} could be rerouted"

    def holders(self):
        return {
            channel: self.placements[name].connection
            for name in self.plant.lit
            for block in self.plant.channels_of(self.placements[name].connection)
            for channel in slots_in(block)
        }

    def could_take(self, connection, backup):
        holders = self.holders()
        rivals = {holders[channel] for channel in backup.channels if channel in holders}
        return self.whole(backup.route) and all(self.gives_way(one, connection) for one in rivals)

    def gives_way(self, holder, connection):
        command = self.command(holder.id, holder.source)
        if holder.protection is Protection.EXTRA or command == "manual":
            return True
        if command == "force" and holder.protection is not Protection.SHARED:
            return False
        outranked = connection.service.priority < holder.service.priority
        return outranked and self.emulation.scenario.services.preemption

    def connected(self):
        """Every channel that is on some switch."""
        ledgers = self.emulation.management.ledgers.values()
        joints = [joint for ledger in ledgers for joint in ledger.cross_connects.values()]
        return {at: one.name for one in joints for port in one.feeds() for at in slots_in(port)}

    def could_reroute(self, connection):
        planned, connected = self.emulation.provisioner.reserved, self.connected()
        graph = nx.MultiGraph()
        graph.add_nodes_from(self.network.nodes)
        for link in self.network.links.values():
            if self.plant.link_up(link.id):
                graph.add_edge(link.a, link.b, link.id)
        for edges in nx.all_simple_edge_paths(graph, connection.source, connection.target):
            route = [link for _, _, link in edges]
            width = width_needed(self.network, connection.source, route, connection.rate)
            free = "".join(
                "." if any(planned[at] >> n & 1 or (at, n) in connected for at in route) else "f"
                for n in range(self.network.wavelengths)
            )
            if width and "f" * width in free:
                return True
        return False

    def span_is_stuck(self, placement, link):
        detour, connected = placement.detours.get(link), self.connected()
        if not detour or not self.whole(detour):
            return True
        pools = self.emulation.layout.spare
        return any(all((on, each) in connected for each in pools.get(on, ())) for on in detour)

    def repair_everything(self):
        emulation = self.emulation
        for fault in list(emulation.faults.active):
            emulation.faults.end(fault)
        self.settle()
        for name in [*emulation.layout.groups, *self.placements]:
            scheme = name in self.placements and self.placements[name].connection.protection
            if scheme not in (Protection.NONE, Protection.EXTRA):
                ledgers = emulation.management.ledgers
                if any(self.command(name, node) for node in ledgers):
                    emulation.management.operate("clear", name)
        self.settle()

    def require_all_home(self):
        for name, placement in self.placements.items():
            connection, state = placement.connection, self.emulation.state_of(name)
            if connection.protection is Protection.EXTRA:
                if state == "down":
                    self.require_excuse(placement)
            elif connection.policy.revertive:
                assert state == "working", f"{name} is not home, but {state}"
            else:
                assert state != "down", f"{name} is down"

    def tear_down(self):
        emulation = self.emulation
        for name in list(self.placements):
            if name in emulation.layout.placements:
                emulation.admission.disconnect(name)
        for name, placed in emulation.layout.groups.items():
            emulation.agents.deliver(placed.group.source, Withdraw(name))
        self.settle()
        assert not any(ledger.unfinished for ledger in emulation.management.ledgers.values())
        for node, core in emulation.agents.nodes.items():
            assert not core.lsp_table(), f"{node} keeps {core.lsp_table()}"
        assert not self.connected(), f"cross-connects remain: {self.connected()}"
        emulation.run_until(emulation.now + emulation.scenario.timing.flooding)
        self.require_true_databases()
        assert not any(emulation.flooding.known().busy.values()), "wavelengths are still busy"


def check(document):
    Case(Emulation(build_scenario(document))).check()


def try_cases(*checks):
    """Print the seed of each case on the command line that fails a check."""
    first, last = map(int, sys.argv[1:3])
    document = DOCUMENTS[sys.argv[3] if sys.argv[3:] else "equipped"]
    for seed in range(first, last):
        for each in checks:
            try:
                each(document(seed))
            except Exception as error:
                where = traceback.extract_tb(error.__traceback__)[-1]
                print(seed, f"{where.name}:{where.lineno}", repr(error)[:200], flush=True)


if __name__ == "__main__":
    try_cases(check)
