"""The daemon's answers, as `gmplsd ctl` prints them for people."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from gmplsd.daemon.cli.output import show
from gmplsd.metrics.report.blocks import Table
from gmplsd.metrics.report.formatting import duration, printable

_Json = dict[str, Any]


def clock(answer: _Json) -> None:
    """Such as `1.5 h, running, speed 3600`."""
    pace = "stepping" if answer["stepping"] else "paused" if answer["paused"] else "running"
    lag = f", {answer['lag_seconds']:.1f} s behind" if answer["lag_seconds"] >= 0.1 else ""
    print(f"{_time(answer['seconds'])}, {pace}, speed {answer['speed']:g}{lag}")


def topology(answer: _Json) -> None:
    """The links, then whatever else is down."""
    rows = (
        (k["id"], k["a"], k["b"], f"{k['km']:,.0f}", k["lit_wavelengths"], _link_state(k))
        for k in answer["links"]
    )
    _table(("link", "a", "b", ">km", ">lit", "state"), rows, "No links.")
    for heading, kind, key in (
        ("Failed SRLGs", "srlgs", "up"),
        ("Failed nodes", "nodes", "up"),
        ("Crashed controllers", "nodes", "controller_up"),
    ):
        if down := [each["id"] for each in answer[kind] if not each[key]]:
            print(printable(f"{heading}: {', '.join(down)}"))


def connections(answer: _Json) -> None:
    """Each with the way that its light takes now."""
    keys = ("id", "class", "from", "to", "protection")
    rows = (
        (
            *(one[key] for key in keys),
            f"{one['state']} ({one['command']})" if one["command"] else one["state"],
            one["reason"] or " ".join(one["route"] or ()),
        )
        for one in answer["connections"]
    )
    _table((*keys, "state", "route"), rows, "No connections.")


def connection(answer: _Json) -> None:
    """One connection, as it is listed."""
    connections({"connections": [answer]})


def fault(answer: _Json) -> None:
    """The id by which to end a new fault."""
    if answer["id"] is not None:
        print(
            printable(
                f"fault {answer['id']} at {_time(answer['seconds'])}: {_pairs(answer['event'])}"
            )
        )


def faults(answer: _Json) -> None:
    """The faults in force."""
    rows = (
        (one["id"], _time(one["seconds"]), "yes" if one["random"] else "no", _pairs(one["event"]))
        for one in answer["faults"]
    )
    _table((">id", ">since", "random", "event"), rows, "No faults are in force.")


def commands(answer: _Json) -> None:
    """The operator commands in force."""
    rows = ((one["target"], one["command"]) for one in answer["commands"])
    _table(("target", "command"), rows, "No commands are in force.")


def agents(answer: _Json) -> None:
    """Where each controller runs."""
    rows = (
        (
            one["node"],
            *(
                ("agent" if one["attached"] else "daemon", one["pid"])
                if one["up"]
                else ("down", "")
            ),
            f"{one['host']}:{one['port']}" if one["up"] and one["host"] else "",
        )
        for one in answer["agents"]
    )
    _table(("node", "controller", ">pid", "socket"), rows, "No nodes.")


def lsps(answer: _Json) -> None:
    """An LSP table. A channel is a link, and a wavelength or a range of slots."""
    keys = ("name", "ingress", "egress", "tunnel", "lsp", "role", "state")
    rows = (
        (*(one[key] for key in keys), _channel(one, "in"), _channel(one, "out"))
        for one in answer["lsps"]
    )
    _table((*keys, "in", "out"), rows, "No LSPs.")


def database(answer: _Json) -> None:
    """A node's view of the links. Its LSAs are only counted."""
    rows = ((k["id"], "up" if k["up"] else "down", len(k["free"])) for k in answer["links"])
    _table(("link", "state", ">free wavelengths"), rows, "No links.")
    if answer["protocol"] != "ideal":
        print()
        neighbours = ((one["node"], one["router"], one["state"]) for one in answer["neighbours"])
        _table(("neighbour", "router ID", "state"), neighbours, "No OSPF neighbours.")
        print(f"{len(answer['lsas']):,} LSAs; --json lists them.")


def episodes(answer: _Json) -> None:
    """Oldest first, each as a timeline of events, messages and waits."""
    if not answer["episodes"]:
        print("No episodes are in the daemon's history.")
    for one in reversed(answer["episodes"]):
        dark = one["dark_seconds"]
        ending = "" if dark is None else f", dark for {dark * 1e3:.3f} ms"
        print(f"{one['kind']} at {_time(one['seconds'])}{ending}")
        steps = [(e["after_seconds"], e["node"], _described(e)) for e in one["events"]]
        steps += [
            (m["after_seconds"], f"{m['from']} > {m['to']}", "lost: " * m["lost"] + m["summary"])
            for m in one["messages"]
        ]
        steps += [(w["after_seconds"], w["node"], _waited(w)) for w in one.get("waits", ())]
        steps.sort(key=lambda step: step[0])
        _table((">ms", "where", "what"), ((f"{s * 1e3:.3f}", *rest) for s, *rest in steps), "")


def event(line: _Json) -> str:
    """One event as one line."""
    where = f" at {line['node']}" if line["node"] else ""
    return printable(f"{line['seconds']:16.6f}  {_described(line, where)}")


def _waited(wait: _Json) -> str:
    server = "controller" if wait["queue"] == "messages" else "switch"
    return f"waits {wait['seconds'] * 1e3:.3f} ms for the {server}"


def _described(line: _Json, where: str = "") -> str:
    detail = f" ({_pairs(line['detail'])})" if line["detail"] else ""
    return f"{line['event']} {line['subject']}{where}{detail}"


def _pairs(data: _Json) -> str:
    return ", ".join(
        f"{key}: {value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)}"
        for key, value in data.items()
    )


def _link_state(link: _Json) -> str:
    if link["a_to_b"] != link["b_to_a"]:
        return f"down from {link['b' if link['a_to_b'] else 'a']}"
    return "up" if link["up"] else "down"


def _channel(lsp: _Json, side: str) -> str:
    link, wavelength = lsp[f"{side}_link"], lsp[f"{side}_wavelength"]
    if link is not None and "slots" in lsp:
        return f"{link} {wavelength}–{wavelength + lsp['slots'] - 1}"
    return "" if link is None else link if wavelength is None else f"{link} λ{wavelength}"


def _time(seconds: float) -> str:
    return duration(seconds) if seconds >= 1000 else f"{seconds:.6f} s"


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]], otherwise: str) -> None:
    cells = (["" if cell is None else str(cell) for cell in row] for row in rows)
    table = Table(headings, cells)
    show([table if table.rows else otherwise])
