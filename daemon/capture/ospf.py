"""What an OSPF packet says: in one line for people, and field by field as plain data."""

from typing import Any

from gmplsd.protocol.codec.ospf import packets
from gmplsd.protocol.codec.ospf.bodies import te_instance
from gmplsd.protocol.codec.ospf.lsas import MAX_AGE, ROUTER, LsaHeader
from gmplsd.protocol.ospf.listing import describe_header, describe_key, describe_lsa, dotted
from gmplsd.topology.names import counted

_MOST_NAMED = 2  # LSAs in a line


def summarise_packet(packet: packets.Packet) -> str:
    """One line, such as `OspfUpdate: TE LSA 3 of 10.0.0.2 flushed`."""
    match body := packet.body:
        case packets.Hello():
            detail = f"hears {', '.join(map(dotted, body.neighbours)) or 'nobody'}"
        case packets.Description():
            flags = [flag for flag in ("init", "more", "master") if getattr(body, flag)]
            detail = ", ".join([f"sequence {body.sequence}", *flags, _count(len(body.headers))])
        case packets.Request():
            detail = _count(len(body.keys))
        case packets.Update():
            detail = _named([lsa.header for lsa in body.lsas])
        case packets.Acknowledgement():
            detail = _named(list(body.headers))
    return f"{body.TYPE}: {detail}"


def describe_packet(packet: packets.Packet) -> dict[str, Any]:
    """Its fields as JSON data."""
    fields: dict[str, Any]
    match body := packet.body:
        case packets.Hello(interval, dead, neighbours):
            fields = {"hello": interval, "dead": dead, "neighbours": list(map(dotted, neighbours))}
        case packets.Description():
            fields = {
                key: getattr(body, key) for key in ("sequence", "init", "more", "master", "mtu")
            }
            fields["lsas"] = list(map(describe_header, body.headers))
        case packets.Request(keys):
            fields = {"lsas": list(map(describe_key, keys))}
        case packets.Update(lsas):
            fields = {"lsas": list(map(describe_lsa, lsas))}
        case packets.Acknowledgement(headers):
            fields = {"lsas": list(map(describe_header, headers))}
    return {"router": dotted(packet.router), "area": dotted(packet.area), **fields}


def _count(lsas: int) -> str:
    return counted(lsas, "LSA")


def _named(headers: list[LsaHeader]) -> str:
    return (
        ", ".join(map(_name, headers)) if 0 < len(headers) <= _MOST_NAMED else _count(len(headers))
    )


def _name(header: LsaHeader) -> str:
    key, instance = header.key, te_instance(header.key)
    kind = "router-LSA" if key.type == ROUTER else f"type {key.type} LSA"
    name = f"{kind if instance is None else f'TE LSA {instance}'} of {dotted(key.router)}"
    return f"{name} flushed" if header.age == MAX_AGE else name
