"""The node's picture of its optical switch."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gmplsd.protocol.interface.crossconnect import ChannelPort, CrossConnect, Port, Tap
from gmplsd.protocol.interface.effects import SetCrossConnect
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.lsp import Lsp


@dataclass(slots=True)
class _Joint:
    """One cross-connect: the LSP that passes through it, and the backups that are tapped on."""

    name: str
    through: tuple[Port | None, Port | None] | None = None
    taps: dict[ChannelPort, Tap] = field(default_factory=dict)
    ends_here: bool = False

    def cross_connect(self) -> CrossConnect | None:
        taps = tuple(self.taps.values())
        if self.through:
            return CrossConnect(self.name, self.through[0], self.through[1], taps)
        if not taps:
            return None
        client = self.name if self.ends_here else None
        upstream, downstream = (None, client) if taps[0].upstream else (client, None)
        return CrossConnect(self.name, upstream, downstream, taps)


def _ports(lsp: Lsp) -> tuple[Port, Port]:
    upstream, downstream = lsp.upstream, lsp.downstream
    return upstream.port if upstream else lsp.name, downstream.port if downstream else lsp.name


def is_tap(lsp: Lsp) -> bool:
    """Whether a backup ends here, and so is bridged onto another LSP's cross-connect."""
    return lsp.protection.protecting and not (lsp.upstream and lsp.downstream)


def joint_key(lsp: Lsp) -> bytes:
    """A cross-connect that backups may tap goes by its connection's name."""
    transit = lsp.upstream and lsp.downstream
    if transit and (lsp.protection.protecting or not lsp.by_span):
        return lsp.key
    return lsp.name.encode()


class Switch:
    """After a restart, `orphans` are the channels that are in use by no LSP known so far."""

    def __init__(self, context: Context) -> None:
        self.orphans: dict[ChannelPort, bytes] = {}
        self._context = context
        self._joints: dict[bytes, _Joint] = {}

    def connect(self, lsp: Lsp) -> None:
        """Join an LSP's two sides."""
        key = joint_key(lsp)
        joint = self._joints.setdefault(key, _Joint(lsp.name))
        joint.through = _ports(lsp)
        self._apply(key, joint)

    def disconnect(self, lsp: Lsp) -> None:
        """Take an LSP off the switch."""
        if is_tap(lsp):
            self.carry(lsp, None)
        else:
            key = joint_key(lsp)
            self._joints[key].through = None
            self._apply(key, self._joints[key])

    def carry(self, backup: Lsp, cargo: str | None, *, selected: bool = True) -> None:
        """Bridge a connection onto a backup that ends here, in place of the one before."""
        side = backup.upstream or backup.downstream
        assert side
        if backup.cargo not in (None, cargo):
            key = backup.cargo.encode()
            del self._joints[key].taps[side.port]
            self._apply(key, self._joints[key])
        backup.cargo = cargo
        if cargo is None:
            return
        key, tap = cargo.encode(), Tap(side.port, side is backup.upstream, selected)
        joint = self._joints.setdefault(key, _Joint(cargo))
        if joint.taps.get(side.port) != tap:
            joint.taps.pop(side.port, None)  # The last one selected is the one heard.
            joint.taps[side.port] = tap
            joint.ends_here = not backup.by_span
            self._apply(key, joint)

    def is_selected(self, backup: Lsp) -> bool:
        """Whether the connection on a backup listens to it here."""
        side = backup.upstream or backup.downstream
        if side is None or backup.cargo is None:
            return False
        return self._joints[backup.cargo.encode()].taps[side.port].selected

    def _apply(self, key: bytes, joint: _Joint) -> None:
        cross_connect = joint.cross_connect()
        if cross_connect is None:
            del self._joints[key]
        self._context.effects.append(SetCrossConnect(key, cross_connect))

    # Graceful restart (RFC 3473 §9.5.2)

    def inherit(self, cross_connects: Mapping[bytes, CrossConnect]) -> None:
        """Learn what the switch has kept."""
        for key, (name, upstream, downstream, taps) in cross_connects.items():
            through = (upstream, downstream) if upstream and downstream else None
            ends_here = name in (upstream, downstream)
            self._joints[key] = _Joint(name, through, {tap.port: tap for tap in taps}, ends_here)
            for port in (upstream, downstream, *(tap.port for tap in taps)):
                if isinstance(port, tuple):
                    self.orphans[port] = key

    def kept_wavelength(self, key: bytes, link: str) -> int | None:
        """The wavelength on which an LSP in transit left by a link before the restart."""
        kept = (port for port, owner in self.orphans.items() if owner == key)
        return next((wavelength for on, wavelength in kept if on == link), None)

    def adopt(self, lsp: Lsp) -> bool:
        """Give an LSP the cross-connect that it had before the restart, if it had one."""
        ports = [side.port for side in (lsp.upstream, lsp.downstream) if side]
        key = self.orphans.get(ports[0])
        if key is None:
            return False
        joint = self._joints[key]
        if is_tap(lsp):
            tap = joint.taps.get(ports[0])
            if tap is None or tap.upstream != bool(lsp.upstream):
                return False
            if joint.name != lsp.name and not lsp.dedicated:
                return False
            lsp.cargo = joint.name
        elif key != joint_key(lsp) or joint.through != _ports(lsp):
            return False
        for port in ports:
            del self.orphans[port]
        return True

    def purge(self) -> None:
        """Remove what no LSP has adopted."""
        for port, key in self.orphans.items():
            joint = self._joints.get(key)
            if joint and (port in joint.taps or port in (joint.through or ())):
                if joint.taps.pop(port, None) is None:
                    joint.through = None
                self._apply(key, joint)
        self.orphans.clear()
