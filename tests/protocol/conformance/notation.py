"""RSVP-TE messages as one line of text each, and back. README.md gives the notation."""

from gmplsd.protocol.codec import MessageType, decode, encode
from gmplsd.protocol.codec import objects as rsvp
from gmplsd.protocol.codec.routes import (
    AddressHop,
    ExplicitRoute,
    InterfaceHop,
    LabelHop,
    PrimaryPathRoute,
)
from gmplsd.protocol.interface.grid import label_of, wavelength_of

# The numbers are the RFCs', and on purpose not the codec's constants.
LSP_FLAGS = {
    "unprotected": 0x00,
    "full-rerouting": 0x01,
    "rerouting": 0x02,
    "1:N": 0x04,
    "1+1": 0x10,
    "shared-mesh": 0x20,
}
BITS = {
    "S": "secondary",
    "P": "protecting",
    "N": "notification",
    "O": "operational",
    "I": "in_place",
}
ERRORS = {
    "confirmation": (0, 0),
    "admission-failure": (1, 4),
    "no-path-state": (3, 0),
    "unacceptable-label": (24, 6),
    "label-allocation-failure": (24, 9),
    "lsp-failure": (25, 9),
    "lsp-recovered": (25, 10),
    "locally-failed": (25, 11),
    "shared-unavailable": (25, 17),
    "shared-available": (25, 18),
}
ORDER = (
    "name priority link handle label recovery-label ero protection association notify ppro admin "
    "error on by flags hello hello-ack refresh id ack"
)


def split(words):
    """The plain words, and those of the form key=value."""
    return [w for w in words if "=" not in w], dict(w.split("=") for w in words if "=" in w)


def show(domain, sender, data):
    """A message as text."""
    message, lsps, fields = decode(data), [], {}
    for item in message.objects:
        if isinstance(item, rsvp.Session):
            tunnel = f"{domain.nodes[item.ingress]}>{domain.nodes[item.egress]}:{item.tunnel}"
        elif isinstance(item, rsvp.SenderTemplate | rsvp.FilterSpec):
            lsps.append(f"{tunnel}.{item.lsp}")
        for key, value in _fields(domain, sender, item).items():
            if value not in (None, ""):
                fields.setdefault(key, {})[str(value)] = None
    shown = [f"{key}={'|'.join(fields[key])}" for key in sorted(fields, key=ORDER.split().index)]
    return " ".join([message.type.name, *lsps, *shown])


def _fields(domain, sender, item):
    match item:
        case rsvp.SessionAttribute(priority, _, _, name):
            return {"name": name, "priority": None if priority == 7 else priority}
        case rsvp.InterfaceRsvpHop(_, handle, _, interface):
            return {"link": domain.links[interface].id, "handle": f"{handle:#x}" * bool(handle)}
        case rsvp.Label(label) | rsvp.UpstreamLabel(label) | rsvp.LabelSet((label,)):
            return {"label": wavelength_of(label)}
        case rsvp.RecoveryLabel(label):
            return {"recovery-label": wavelength_of(label)}
        case ExplicitRoute(hops):
            return {"ero": _show_route(domain, hops)}
        case PrimaryPathRoute(hops):
            return {"ppro": _show_route(domain, hops)}
        case rsvp.ProtectionObject():
            words = [_name(LSP_FLAGS, item.recovery)]
            words += [bit for bit, name in BITS.items() if getattr(item, name)]
            words += [f"segment:{_name(LSP_FLAGS, item.segment)}"] * bool(item.segment)
            words += [f"priority:{item.priority}"] * bool(item.priority)
            return {"protection": ",".join(words)}
        case rsvp.Association(1, partner):
            return {"association": partner}
        case rsvp.NotifyRequest(address):
            return {"notify": domain.nodes[address]}
        case rsvp.AdminStatus(bits):
            return {"admin": hex(bits)}
        case rsvp.ErrorSpec(node, error, flags, interface):
            return {
                "error": f"{_name(ERRORS, error)}({error.code}/{error.value})",
                "on": interface and domain.links[interface].id,
                "by": None if domain.nodes[node] == sender else domain.nodes[node],
                "flags": hex(flags) if flags else None,
            }
        case rsvp.MessageId(epoch, number):
            return {"id": f"{epoch}.{number}"}
        case rsvp.MessageIdAck(epoch, number):
            return {"ack": f"{epoch}.{number}"}
        case rsvp.MessageIdList(epoch, numbers):
            return {"refresh": f"{epoch}.{','.join(map(str, numbers))}"}
        case rsvp.HelloRequest(source, destination):
            return {"hello": f"{source},{destination}"}
        case rsvp.HelloAck(source, destination):
            return {"hello-ack": f"{source},{destination}"}
    return {}


def _name(table, value):
    return next((name for name, each in table.items() if each == value), "unknown")


def _show_route(domain, hops):
    text = ""
    for hop in hops:
        match hop:
            case InterfaceHop(_, interface):
                text += f",{domain.links[interface].id}"
            case LabelHop(label, False):
                text += f"@{wavelength_of(label)}"
            case AddressHop(address):
                text += f",{domain.nodes[address]}"
    return text[1:]


def parse(domain, sender, receiver, text):
    """The bytes of a message. The text must be just as `show` would write it."""
    (kind, *lsps), fields = split(text.split())
    objects = []
    for lsp in lsps:
        (ingress, egress), (tunnel, number) = lsp[:3].split(">"), map(int, lsp[4:].split("."))
        names_it = rsvp.FilterSpec if kind.startswith("Resv") else rsvp.SenderTemplate
        objects.append(rsvp.Session(domain.addresses[egress], tunnel, domain.addresses[ingress]))
        objects.append(names_it(domain.addresses[ingress], number))
    if kind == "Path":
        objects.append(rsvp.LabelRequest())
    for key in fields:
        objects += _objects(domain, sender, receiver, [kind, *lsps], key, fields)
    data = encode(MessageType[kind], objects)
    assert show(domain, sender, data) == text, f"write it as: {show(domain, sender, data)}"
    return data


def _objects(domain, sender, receiver, heading, key, fields):
    value, address = fields[key], domain.addresses[sender]
    match key:
        case "name":
            priority = int(fields.get("priority", 7))
            yield rsvp.SessionAttribute(priority, priority, 0, value)
        case "link":
            handle = int(fields.get("handle", "0"), 16)
            yield rsvp.InterfaceRsvpHop(address, handle, address, domain.interfaces[value])
        case "label" if heading[0] == "Path":
            yield from (
                rsvp.LabelSet((label_of(int(value)),)),
                rsvp.UpstreamLabel(label_of(int(value))),
            )
        case "label":
            yield rsvp.Label(label_of(int(value)))
        case "recovery-label":
            yield rsvp.RecoveryLabel(label_of(int(value)))
        case "ero":
            yield ExplicitRoute(tuple(_hops(domain, receiver, value)))
        case "ppro":
            yield PrimaryPathRoute(tuple(_hops(domain, heading[1][0], value)))
        case "protection":
            flags, *words = value.split(",")
            more = dict(word.split(":") for word in words if word not in BITS)
            yield rsvp.ProtectionObject(
                LSP_FLAGS[flags],
                segment=LSP_FLAGS[more.get("segment", "unprotected")],
                priority=int(more.get("priority", 0)),
                **{name: bit in words for bit, name in BITS.items()},
            )
        case "association":
            yield rsvp.Association(1, int(value), domain.addresses[heading[1][0]])
        case "notify":
            yield rsvp.NotifyRequest(domain.addresses[value])
        case "error":
            yield (rsvp.InterfaceErrorSpec if "on" in fields else rsvp.ErrorSpec)(
                domain.addresses[fields.get("by", sender)],
                rsvp.Error(*ERRORS[value.partition("(")[0]]),
                int(fields.get("flags", "0"), 16),
                domain.interfaces.get(fields.get("on")),
            )
        case "id":
            yield rsvp.MessageId(*map(int, value.split(".")), ack_desired=True)
        case "ack":
            yield rsvp.MessageIdAck(*map(int, value.split(".")))
        case "hello-ack":
            yield rsvp.HelloAck(*map(int, value.split(",")))


def _hops(domain, node, text):
    for hop in text.split(","):
        if hop in domain.addresses:
            yield AddressHop(domain.addresses[hop])
        else:
            yield InterfaceHop(domain.addresses[node], domain.interfaces[hop])
            node = domain.network.links[hop].other(node)
