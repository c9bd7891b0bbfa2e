"""LSAs as JSON data."""

from ipaddress import IPv4Address
from typing import Any

from gmplsd.protocol.codec import DecodeError
from gmplsd.protocol.codec.ospf.bodies import RouterAddress, RouterLinks, TeLink, contents
from gmplsd.protocol.codec.ospf.lsas import Lsa, LsaHeader, LsaKey
from gmplsd.protocol.ospf.bitmaps import wavelengths_in


def dotted(address: int) -> str:
    """An address or a router ID, as it is written."""
    return str(IPv4Address(address))


def describe_key(key: LsaKey) -> dict[str, Any]:
    return {"type": key.type, "id": dotted(key.id), "router": dotted(key.router)}


def describe_header(header: LsaHeader) -> dict[str, Any]:
    sequence = f"0x{header.sequence % 2**32:08x}"
    instance = {"sequence": sequence, "age": header.age, "checksum": f"0x{header.checksum:04x}"}
    return describe_key(header.key) | instance


def describe_lsa(lsa: Lsa) -> dict[str, Any]:
    """Its header and what it says. A body that we cannot read is given as hex."""
    try:
        said = contents(lsa.header.key, lsa.body)
    except DecodeError:
        said = None
    body: dict[str, Any] = {"body": lsa.body.hex()}
    match said:
        case RouterLinks(neighbours):
            body = {"neighbours": list(map(dotted, neighbours))}
        case RouterAddress(address):
            body = {"address": dotted(address)}
        case TeLink():
            body = {
                "neighbour": None if said.neighbour is None else dotted(said.neighbour),
                "local_id": said.local_id,
                "remote_id": said.remote_id,
                "metric": said.metric,
                "srlgs": list(said.srlgs),
                "protection": said.protection,
                "switching": said.switching,
                "encoding": said.encoding,
                "available": wavelengths_in(said.available + said.frequencies),
                "shared_backup": wavelengths_in(said.shared_backup),
            }
    return describe_header(lsa.header) | body
