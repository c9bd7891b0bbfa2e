"""Plays a conformance case to one node. Run as a module, it stores what the nodes do now."""

from pathlib import Path

from gmplsd.protocol.interface import effects, events, inputs, orders
from gmplsd.protocol.interface.domain import Domain
from gmplsd.protocol.interface.view import TeView
from gmplsd.protocol.node import Node
from gmplsd.topology import spectrum
from gmplsd.topology.layout import GroupPlacement, Lightpath, Placement
from gmplsd.topology.network import Link, Network
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Connection, Group, ServiceClass, Services
from gmplsd.topology.timing import MINUTE, SECOND
from tests.protocol.conformance import notation

CASES = sorted(Path(__file__).parent.glob("*.txt"))
KM = {"AB": 10, "BC": 10, "BD": 10, "AD": 20, "DC": 20, "AE": 30, "EC": 30}
NETWORK = Network.of([Link(name, *name, km) for name, km in KM.items()], wavelengths=4)
CLASSES = {str(priority): ServiceClass(str(priority), priority) for priority in range(8)}
DOMAIN = Domain(NETWORK, Services(CLASSES))


class Driver:
    """One node, with the clock, switch and stable storage that it needs."""

    def __init__(self, name, domain=DOMAIN):
        self.name, self.domain, self.view = name, domain, TeView()
        self.node = Node(name, domain, self.view)
        self.now, self.timers = 0, []
        self.cross_connects, self.orders, self.notes = {}, [], {}

    def take(self, line):
        """Give the node one line of input, and return what it does as lines."""
        words, fields = notation.split(line.split())
        match words:
            case ["from", peer, *_]:
                text = line.partition(": ")[2]
                data = notation.parse(self.domain, peer[0], self.name, text)
                return self.handle(inputs.Receive(peer[0], data))
            case ["alarm", link, "down" | "up" as state]:
                return self.handle(inputs.Alarm(link, state == "down"))
            case ["spare", link, wavelengths]:
                pool = spectrum.set_of(map(int, wavelengths.split(",")))
                self.view.spare = {**self.view.spare, link: pool}
                return []
            case ["wait", time]:
                return self._wait(round(float(time[:-1]) * {"s": SECOND, "m": MINUTE}[time[-1]]))
            case ["restart"]:
                return self._restart()
        order = _order(words, fields)
        if isinstance(order, orders.StandingOrder):
            self.orders.append(order)
        return self.handle(order)

    def handle(self, item):
        """Give the node an input, and return what it does as lines."""
        return list(filter(None, map(self._perform, self.node.handle(self.now, item))))

    def _wait(self, time):
        lines, end = [], self.now + time
        while due := [timer for timer in self.timers if timer.due <= end]:
            timer = min(due, key=lambda timer: timer.due)
            self.timers.remove(timer)
            self.now = timer.due
            lines += [f"at {self.now / SECOND:g}s, {line}" for line in self.handle(timer)]
        self.now = end
        return lines

    def _restart(self):
        self.node, self.timers = Node(self.name, self.domain, self.view, self.node.epoch + 1), []
        kept = inputs.Recover(dict(self.cross_connects), (), tuple(self.orders), dict(self.notes))
        return self.handle(kept) + self.handle(inputs.ChannelState(True, refreshing=True))

    def _perform(self, effect):
        match effect:
            case effects.Send(to, _, data, _):
                return f"to {to}: {notation.show(self.domain, self.name, data)}"
            case effects.SetTimer(_, timer):
                self.timers.append(timer)
                return None
            case effects.SetCrossConnect(key, None):
                return f"switch {self.cross_connects.pop(key).name}: removed"
            case effects.SetCrossConnect(key, made):
                self.cross_connects[key] = made
                return f"switch {made.name}: {_side(made, True)} = {_side(made, False)}"
            case effects.Advertise(link, busy):
                return f"advertise {link}: {_text(tuple(spectrum.ascending(busy))) or 'none'} busy"
            case effects.Remember(name, note):
                self.notes[name] = note
                said = [f"{key}={_text(value)}" for key, value in note._asdict().items() if value]
                return f"remember {name}: {' '.join(said) or 'nothing'}"
            case effects.WatchView():
                return "watch the view"
        assert isinstance(effect, events.Event)
        detail = [f"{key}={_text(value)}" for key, value in effect.detail.items()]
        return " ".join(["event", effect.kind, effect.subject, *detail])


def _order(words, fields):
    number, extras = int(fields.get("tunnel", 0)), (fields.get("extra"),)
    backups = tuple(map(_lightpath, fields["backups"].split("+"))) if "backups" in fields else ()
    extras += (None,) * (len(backups) - 1)
    match words:
        case ["provision", name, scheme]:
            service = CLASSES[fields.get("priority", "7")]
            asked = Connection(name, "A", "C", service, Protection(scheme), fields.get("group"))
            placement = Placement(asked, _lightpath(fields["working"]), backups)
            return orders.Provision(placement, number, extras if "extra" in fields else ())
        case ["group", name]:
            placement = GroupPlacement(Group(name, "A", "C"), backups)
            return orders.ProvisionGroup(placement, number, extras)
        case ["request", name]:
            return orders.Request(Connection(name, "A", "C"), number)
        case ["guard", name]:
            asked, link = Connection(name, "A", "C", protection=Protection.SPAN), fields["link"]
            detours = {link: tuple(fields["detour"].split(","))}
            placement = Placement(asked, _lightpath(fields["working"]), (), detours)
            return orders.GuardSpan(placement, link)
        case ["withdraw", name]:
            return orders.Withdraw(name)
        case ["force" | "manual" | "lockout" | "clear" as command, name]:
            return orders.Operate(command, name)
    raise ValueError(f"no such input: {' '.join(words)}")


def _lightpath(text):
    links, wavelength = text.split("@")
    route = tuple(links.split(","))
    return Lightpath(route, (int(wavelength),) * len(route))


def _text(value):
    if isinstance(value, Lightpath):
        return f"{_text(value.route)}@{_text(tuple(dict.fromkeys(value.wavelengths)))}"
    return ",".join(map(str, value)) if isinstance(value, tuple) else str(value)


def _side(cross_connect, upstream):
    own = cross_connect.upstream if upstream else cross_connect.downstream
    ports = [] if own is None else ["client" if own == cross_connect.name else "{}@{}".format(*own)]
    for (link, wavelength), is_upstream, selected in cross_connect.taps:
        if is_upstream == upstream:
            ports.append(f"{link}@{wavelength} {'selected' if selected else 'bridged'}")
    return ", ".join(ports)


def heading(text, key):
    """The value of one of the `key: value` lines at the top of a case."""
    return next(line.split(": ")[1] for line in text.splitlines() if line.startswith(f"{key}: "))


def play(text):
    """A case's text, with what the node does now under each input."""
    driver, lines = Driver(heading(text, "node")), []
    for line in text.splitlines():
        if not line.startswith(" "):
            lines.append(line)
        if line.startswith("> "):
            lines += [f"    {output}" for output in driver.take(line[2:])]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    for case in CASES:
        case.write_text(play(case.read_text("utf-8")), "utf-8")
