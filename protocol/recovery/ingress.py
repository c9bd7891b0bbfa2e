"""Carries out management's orders: it builds each scheme from circuits, backups and a head."""

from gmplsd.protocol.codec.objects import ErrorSpec, Session
from gmplsd.protocol.interface.effects import Remember
from gmplsd.protocol.interface.orders import (
    GuardSpan,
    Note,
    Operate,
    Provision,
    ProvisionGroup,
    Request,
    Withdraw,
)
from gmplsd.protocol.interface.state import ControllerState, HeadState
from gmplsd.protocol.recovery import blueprints
from gmplsd.protocol.recovery.backups import Choice
from gmplsd.protocol.recovery.circuit import Blueprint, Circuit, explicit_route
from gmplsd.protocol.recovery.detours import Detour, Detours
from gmplsd.protocol.recovery.group import Group, GroupBackup
from gmplsd.protocol.recovery.head import Head
from gmplsd.protocol.recovery.mesh import Mesh, SharedBackup
from gmplsd.protocol.recovery.pathfinder import Pathfinder
from gmplsd.protocol.recovery.phases import Phase
from gmplsd.protocol.recovery.requests import Call
from gmplsd.protocol.signalling.lsp import Lsp
from gmplsd.protocol.signalling.signaller import Signaller
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.schemes import Protection


class _Guard:
    """Passes the reports on a working LSP in transit to the head of its next span."""

    def __init__(self, head: Head) -> None:
        self.reported = head.update

    def answered(self) -> None: ...
    def rejected(self, error: ErrorSpec) -> None: ...
    def asked_to_yield(self) -> None: ...


class Ingress:
    """Everything that one node heads, by name."""

    def __init__(self, signaller: Signaller) -> None:
        self.notes: dict[str, Note] = {}
        """From before a restart, until the orders have been replayed."""
        self._signaller = signaller
        self._context = signaller.context
        self._domain = signaller.context.domain
        self._pathfinder = Pathfinder(signaller)
        self.detours = Detours(signaller, self._pathfinder)
        self._working: dict[str, Circuit] = {}
        self._heads: dict[str, Head] = {}
        self._groups: dict[str, Group] = {}
        self._meshes: dict[str, Mesh] = {}
        self._sessions: dict[str, Session] = {}
        self._extras: dict[str, GroupBackup] = {}
        signaller.on_added = self._on_added

    def provision_group(self, order: ProvisionGroup) -> None:
        asked = order.placement.group
        session = blueprints.session_of(self._domain, asked.source, asked.target, order.number)
        self._sessions[asked.id] = session
        self._groups[asked.id] = group = Group(self._signaller)
        group.locked = self.notes.get(asked.id, Note()).command == "lockout"
        for index, lightpath in enumerate(order.placement.backups):
            extra = order.extras[index]
            plan = blueprints.group_blueprint(session, index, extra or asked.id, Protection.GROUP)
            self._add_backup(group, plan, lightpath, extra)

    def provision(self, order: Provision, lsp: Lsp | None = None) -> None:
        """Signal a connection, or with `lsp`, keep one that is already up."""
        connection, lightpath = order.placement.connection, order.placement.working
        name, scheme = connection.id, connection.protection
        session = self._sessions[connection.group or ""] if scheme is Protection.GROUP else None
        plan = blueprints.working_blueprint(self._domain, order, session)
        self._working[name] = working = self._circuit(plan, lightpath)
        if lsp:
            working.take_over(lsp)
        else:
            working.open()
        if scheme is not Protection.NONE:
            head = self._heads[name] if scheme is Protection.SPAN else self._protect(order, working)
            working.on_change = head.update
            head.update()

    def guard_span(self, order: GuardSpan) -> None:
        placement, working = order.placement, self._signaller.table.working
        target = self._domain.network.links[order.link].other(self._context.node)
        detour = Detour(self.detours, target, None, 1, placement.detours.get(order.link, ()))
        key = placement.connection.id.encode()
        head = Head(
            self._context, placement.connection, (order.link,), lambda: working.get(key), detour
        )
        self._enrol(head, detour)
        if key in working:
            self._on_added(working[key])

    def request(self, request: Request) -> None:
        Call(self._signaller, self._pathfinder, request, self.provision).place()

    def withdraw(self, order: Withdraw) -> None:
        name = order.name
        self._meshes.pop(name, None)
        if head := self._heads.pop(name, None):
            head.close()
        if circuit := self._working.pop(name, None):
            circuit.close()
        if carrier := self._extras.pop(name, None):
            carrier.extra = None
            carrier.sync()
        if group := self._groups.pop(name, None):
            self._sessions.pop(name, None)
            for backup in group.backups:
                backup.close()

    def operate(self, order: Operate) -> None:
        if order.name in self._heads:
            self._heads[order.name].operate(order.command)
        elif order.name in self._groups:
            locked = order.command == "lockout"
            self._context.effects.append(Remember(order.name, Note("lockout" if locked else None)))
            self._groups[order.name].set_lockout(locked)

    def resume(self) -> None:
        """A restart has ended: act on all that has happened meanwhile."""
        for head in self._heads.values():
            head.resume()
        self._context.frozen = False
        for backup in self._group_backups():
            backup.resume(confirmed=False)
        for head in sorted(self._heads.values(), key=lambda head: head.rank):
            head.update()

    def save(self) -> dict[str, HeadState]:
        """The head ends that have something to say."""
        return {name: state for name, head in self._heads.items() if (state := head.save())}

    def unanswered(self) -> frozenset[bytes]:
        """The planned backups that are not set up."""
        circuits = [backup.circuit for backup in self._group_backups()]
        circuits += (one.circuit for mesh in self._meshes.values() for one in mesh.backups)
        return frozenset(circuit.lsp.key for circuit in circuits if not circuit.established)

    def unconfirmed(self) -> frozenset[bytes]:
        """The backups whose tail end has yet to confirm what it carries."""
        return frozenset(one.lsp.key for one in self._group_backups() if not one.confirmed)

    def mark_yielding(self, saved: ControllerState) -> None:
        """Let the shared mesh know again which holders could do without their backups."""
        for name, head in saved.heads.items():
            if name in self._meshes and Phase[head.phase] is Phase.RESTORING:
                for backup in self._meshes[name].backups:
                    if not backup.lsp.protection.secondary:
                        backup.mark(yielding=True)

    def restore(self, saved: ControllerState) -> None:
        """Go on from a saved state."""
        watchers = (self._heads[name].backups[-1] for name in saved.watching if name in self._heads)
        self.detours.restore(saved.last_detour, watchers)
        for name, head in self._heads.items():
            if name in saved.heads:
                head.restore(saved.heads[name])
            else:
                head.resume()
        self._context.frozen = False
        for backup in self._group_backups():
            backup.resume(confirmed=backup.lsp.key not in saved.unconfirmed)
        # One that was leaving a backup goes first, since another may have been about to take it.
        turns = sorted(self._heads.values(), key=lambda h: (h.phase is not Phase.REVERTING, h.rank))
        for head in turns:
            head.carry_on()

    def _group_backups(self) -> list[GroupBackup]:
        return [backup for group in self._groups.values() for backup in group.backups]

    def _protect(self, order: Provision, working: Circuit) -> Head:
        connection, plan = order.placement.connection, working.blueprint
        scheme, detour = connection.protection, None
        if scheme is Protection.REROUTE or connection.policy.blocked == "reroute":
            detour = Detour(self.detours, connection.target, plan.session, plan.number)
        choice = self._choice(order, plan) or detour
        assert choice
        head = Head(
            self._context,
            connection,
            order.placement.working.route,
            lambda: working.lsp if working.established else None,
            choice,
            None if choice is detour else detour,
        )
        head.working_lsp = working.lsp
        if choice is not detour:
            choice.join(head)
        self._enrol(head, detour)
        return head

    def _choice(self, order: Provision, working: Blueprint) -> Choice | None:
        """The planned backups."""
        connection, lightpaths = order.placement.connection, order.placement.backups
        name, scheme = connection.id, connection.protection
        if scheme is Protection.GROUP:
            return self._groups[connection.group or ""]
        if scheme is Protection.REROUTE:
            return None
        if scheme is Protection.SHARED:
            backups = []
            for index, lightpath in enumerate(lightpaths):
                plan = blueprints.shared_blueprint(self._domain, order, working, index)
                circuit = self._circuit(plan, lightpath)
                backups.append(SharedBackup(self._signaller, circuit, lightpath.route))
                circuit.open()
            self._meshes[name] = Mesh(backups)
            return self._meshes[name]
        self._groups[name] = group = Group(self._signaller, owner=name)
        for index, lightpath in enumerate(lightpaths):
            extra = order.extras[index] if order.extras else None
            session, partner = working.session, working.number
            plan = blueprints.group_blueprint(session, index, extra or name, scheme, partner)
            self._add_backup(group, plan, lightpath, extra)
        return group

    def _add_backup(
        self, group: Group, plan: Blueprint, lightpath: Lightpath, extra: str | None
    ) -> None:
        backup = GroupBackup(group, self._circuit(plan, lightpath), lightpath.route, extra)
        group.backups.append(backup)
        if extra:
            self._extras[extra] = backup
        backup.circuit.open()

    def _circuit(self, plan: Blueprint, lightpath: Lightpath) -> Circuit:
        route = explicit_route(self._domain, self._context.node, *lightpath)
        return Circuit(self._signaller, plan, route)

    def _enrol(self, head: Head, detour: Detour | None) -> None:
        self._heads[head.name] = head
        head.note = self.notes.get(head.name, head.note)
        if detour:
            detour.join(head)

    def _on_added(self, lsp: Lsp) -> None:
        if lsp.owner is None and lsp.name in self._heads and not lsp.protection.protecting:
            head = self._heads[lsp.name]
            if lsp.by_span and head.connection.protection is Protection.SPAN:
                lsp.owner = _Guard(head)
                self._context.deferred.append(head.update)
