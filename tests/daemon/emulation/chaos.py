"""Random scenarios: any network, scheme, fault and command, milliseconds or hours apart."""

from random import Random

import networkx as nx

SCHEMES = ["none", "1+1", "1:1", "shared", "shared", "shared", "reroute", "span"]


def random_document(seed):
    """A scenario whose control-plane faults all end, and whose cuts may not."""
    rng = Random(seed)
    nodes = [chr(ord("A") + index) for index in range(rng.randint(2, 6))]
    document = {
        "seed": seed,
        "topology": _network(rng, nodes),
        "failures": {"random": False},
        "preemption": rng.random() < 0.8,
        "classes": {name: _class(rng, rank) for rank, name in enumerate(["gold", "silver", "tin"])},
        "timing": {
            "hold_off": rng.choice(["0s", "0s", "3ms"]),
            "cross_connect": rng.choice(["5ms", "5ms", "0s", "20ms"]),
        },
        "signalling": {"retransmit": "50ms", "refresh": "2s", "hello": "2s"},
        **_services(rng, nodes),
    }
    if rng.random() < 0.1:
        document["attempts"] = {"success": rng.choice([1, 0.7]), "time": "4ms"}
    if rng.random() < 0.1:
        scheme = rng.choice(["none", "reroute", "shared", "1:1"])
        document["traffic"] = [{"erlangs": 3, "holding": "300ms", "protection": scheme}]
    document["events"] = _events(rng, document, nodes)
    return document


def equipped_document(seed):
    """That scenario on equipment that queues, and that differs from node to node."""
    document, rng = random_document(seed), Random(f"{seed}/equipment")
    slowest = rng.choice([4, 4, 5, 6])
    document["timing"] |= _timing(rng, slowest)
    for node in document["topology"]["nodes"]:
        node["timing"] = _timing(rng, slowest)
    return document


def one_way_document(seed):
    """Either of those, with one-way connections and perhaps traffic."""
    rng = Random(f"{seed}/one-way")
    document = rng.choice([random_document, equipped_document])(seed)
    nodes = [node["id"] for node in document["topology"]["nodes"]]
    for index in range(rng.randint(1, 6)):
        connection = _connection(rng, f"w{index}", nodes, "none") | {"one_way": True}
        document["connections"].append(connection)
    for flow in document.get("traffic", ()):
        flow |= {"protection": "none", "one_way": True, "erlangs": 8}
    return document


def ospf_document(seed):
    """Any of those, with nodes that learn the network by OSPF-TE."""
    rng = Random(f"{seed}/ospf")
    document = rng.choice([random_document, equipped_document, one_way_document])(seed)
    document["routing"] = {
        "protocol": "ospf-te",
        "origination_interval": rng.choice(["0s", "20ms", "1s", "5s"]),
        "hello": rng.choice(["1s", "3s"]),
        "retransmit": rng.choice(["200ms", "5s"]),
    }
    return document


def flexible_document(seed):
    """Any of those on a flexible grid, with mixed rates, and modulations that depend on length."""
    rng = Random(f"{seed}/flexible")
    kinds = [random_document] * 4 + [equipped_document] * 3 + [one_way_document, ospf_document]
    document = rng.choice(kinds)(seed)
    topology, rates = document["topology"], [10, 25, 50, 75, 100]
    del topology["wavelengths"]
    topology |= {"slots": rng.choice([8, 12, 16, 24, 32]), "guard_slots": rng.choice([0, 1])}
    document["modulations"] = [
        {"name": "near", "bits": 4, "reach": 250},
        {"name": "far", "bits": 3, "reach": 900},
        {"name": "last", "bits": 2, "reach": rng.choice([None, None, 2000])},
    ]
    for node in topology["nodes"]:
        node["regenerator"] = rng.random() < 0.15
    added = [event["connect"] for event in document["events"] if "connect" in event]
    for connection in document["connections"] + added:
        connection["rate"] = rng.choice(rates)
        if connection.get("protection") == "span":
            connection["protection"] = "shared"
    if rng.random() < 0.4:
        _add_rivals(rng, document)
    for flow in document.get("traffic", ()):
        flow["rates"] = rates
    assignment = rng.choice(["first-fit", "first-fit", "last-fit", "best-fit", "random"])
    document["routing"] = document.get("routing", {}) | {"assignment": assignment}
    return document


def reach_document(seed):
    """A fixed grid on which some routes are too long, or need regenerators."""
    rng = Random(f"{seed}/reach")
    document = rng.choice([random_document, equipped_document, one_way_document])(seed)
    document["topology"]["reach"] = rng.choice([450, 1500, 2000])
    for node in document["topology"]["nodes"]:
        node["regenerator"] = rng.random() < 0.3
    return document


DOCUMENTS = {
    "plain": random_document,
    "equipped": equipped_document,
    "one-way": one_way_document,
    "ospf": ospf_document,
    "flexible": flexible_document,
    "reach": reach_document,
}


def _add_rivals(rng, document):
    """Wide shared backups over several narrow ones, and cuts that call on them all."""
    topology, rivals = document["topology"], []
    a, b = rng.sample([node["id"] for node in topology["nodes"]], 2)
    topology["slots"] += 8
    at, gap = int(rng.choice(document["events"])["at"][:-2]), rng.choice([0, 1, 3, 30, 300])
    for index, service in enumerate(["tin", rng.choice(["tin", "silver", "gold"]), "gold"]):
        topology["links"].append({"id": f"r{index}", "a": a, "b": b, "km": 100, "srlgs": []})
        for number in range(rng.randint(1, 3)):
            rival = _connection(rng, f"r{index}c{number}", [a, b], "shared")
            rate = rng.choice([100, 200] if service == "gold" else [10, 50, 100])
            rivals.append(rival | {"route": [f"r{index}"], "class": service, "rate": rate})
        lasting = rng.choice([{}, {}, {"for": "3ms"}, {"for": "40ms"}, {"for": "2s"}])
        when = at + gap * rng.choice([index, index, 2 - index])
        document["events"].append({"at": f"{when}ms", "cut": f"r{index}", **lasting})
    others = nx.MultiGraph(
        [(each["a"], each["b"], each["id"], {}) for each in topology["links"][:-3]]
    )
    ways = [[key for *_, key in way] for way in nx.all_simple_edge_paths(others, a, b, 3)][:2]
    for rival in rivals:
        rival["backups"] = rng.sample(ways, min(rival["backups"], len(ways)))
    document["connections"][:0] = rivals


def _timing(rng, slowest):
    """The slowest switches outlast a retransmission, a refresh, and even the state's lifetime."""
    choices = {
        "detection": ["0s", "1ms", "8ms"],
        "hold_off": ["0s", "3ms"],
        "processing": ["0s", "0.1ms", "1ms", "4ms"],
        "cross_connect": ["0s", "1ms", "5ms", "30ms", "200ms", "3s"][:slowest],
        "messages_at_once": [1, 1, 2, "unlimited"],
        "cross_connects_at_once": [1, 1, 3, "unlimited"],
        "wait_for_switch": [True, False],
        "queue_order": ["arrival", "priority"],
    }
    return {key: rng.choice(values) for key, values in choices.items() if rng.random() < 0.5}


def _network(rng, nodes):
    ends = list(zip(nodes, nodes[1:] + nodes[:1], strict=True))
    ends += [tuple(rng.sample(nodes, 2)) for _ in range(rng.randint(1, 5))]
    return {
        "wavelengths": rng.choice([2, 4, 8, 8]),
        "nodes": [{"id": node, "converter": rng.random() < 0.15} for node in nodes],
        "links": [
            {
                "id": f"l{index}",
                "a": a,
                "b": b,
                "km": rng.choice([1, 100, 100, 400, 1500]),
                "srlgs": [rng.choice(["duct", "bridge"])] if rng.random() < 0.15 else [],
            }
            for index, (a, b) in enumerate(ends)
        ],
    }


def _class(rng, priority):
    limits = rng.choice([{}] * 8 + [{"max_attempts": 1}, {"recovery_limit": "3ms"}])
    return {"priority": priority, **limits}


def _policy(rng):
    return {
        "revertive": rng.random() < 0.8,
        "wait_to_restore": rng.choice(["0s", "10ms", "1s", "5min"]),
        "blocked": rng.choice(["wait"] * 5 + ["reroute", "reroute", "clear"]),
    }


def _connection(rng, name, nodes, scheme):
    source, target = rng.sample(nodes, 2)
    connection = {"id": name, "from": source, "to": target, "protection": scheme, **_policy(rng)}
    if scheme == "shared":
        connection["backups"] = rng.choice([1, 1, 2])
    return connection | {"class": rng.choice(["gold", "silver", "tin"])}


def _services(rng, nodes):
    groups, connections = [], []
    for index in range(rng.choice([0, 0, 1, 1, 2])):
        source, target = rng.sample(nodes, 2)
        group = {"id": f"g{index}", "from": source, "to": target, "backups": rng.randint(1, 2)}
        groups.append(group | _policy(rng))
        for member in range(rng.randint(1, 4)):
            service = rng.choice(["gold", "silver", "tin"])
            connections.append({"id": f"g{index}m{member}", "group": f"g{index}", "class": service})
    schemes = rng.choice([SCHEMES[:-1], SCHEMES[:-1], SCHEMES, ["shared"], ["shared"], ["reroute"]])
    for index in range(rng.randint(0 if groups else 2, 8)):
        connections.append(_connection(rng, f"c{index}", nodes, rng.choice(schemes)))
    carriers = groups + [each for each in connections if each.get("protection") == "1:1"]
    for carrier in carriers:
        if rng.random() < 0.4:
            extra = {"id": f"{carrier['id']}x", "protection": "extra", "group": carrier["id"]}
            connections.append(extra)
    return {"groups": groups, "connections": connections}


def _events(rng, document, nodes):
    hostile = rng.random() < 0.4
    gaps = rng.choice([[0, 1, 2, 5], [0, 1, 3, 10, 30], [1, 10, 100, 1000], [2, 20, 3_600_000]])
    if "traffic" in document:
        gaps = [0, 1, 10, 100]
    events, now = [], rng.choice([0, 100, 100, 100])
    if hostile and rng.random() < 0.6:
        events.append({"at": f"{now}ms", **_impairment(rng), "for": "3s"})
    for index in range(rng.randint(1, 16)):
        now += rng.choice(gaps)
        if hostile and rng.random() < 0.2:
            event = _control_fault(rng, nodes)
        elif rng.random() < 0.25:
            event = _order(rng, document, nodes, f"n{index}", events)
        else:
            event = _plant_fault(rng, document["topology"]["links"], nodes, gaps)
        events.append({"at": f"{now}ms", **event})
    return events


def _plant_fault(rng, links, nodes, gaps):
    link = rng.choice(links)
    lasting = {"for": f"{rng.choice(gaps) * rng.randint(1, 4) + 1}ms"} if rng.random() < 0.6 else {}
    down, up = (f"{rng.choice(gaps) + 1}ms" for _ in range(2))
    return rng.choice(
        [
            *[{"cut": link["id"], **lasting}] * 6,
            {"cut": link["id"], "from": rng.choice([link["a"], link["b"]]), **lasting},
            {"cut": rng.choice(link["srlgs"] or nodes), **lasting},
            {"flap": link["id"], "times": 3, "down": down, "up": up},
            {"repair": link["id"]},
        ]
    )


def _order(rng, document, nodes, name, events):
    gone = {event.get("disconnect") for event in events}
    left = [
        each for each in document["connections"] if not {each["id"], each.get("group", 0)} & gone
    ]
    target = rng.choice(left or [{}])
    orders = [{"disconnect": target["id"]}] if target else []
    if target and target.get("protection") not in ("none", "extra"):
        orders += [{each: target["id"]} for each in ("lockout", "force", "manual", "clear")] * 2
    orders.append({"connect": _connection(rng, name, nodes, rng.choice(SCHEMES[:-1]))})
    for group in document["groups"]:
        orders.append({rng.choice(["lockout", "clear"]): group["id"]})
    return rng.choice(orders)


def _impairment(rng):
    loss, jitter = rng.choice([0, 0.1, 0.1, 0.4]), rng.choice(["0s", "5ms", "100ms"])
    return {"impair": {"loss": loss, "jitter": jitter, "duplication": rng.choice([0.01, 0.2])}}


def _control_fault(rng, nodes):
    some = rng.sample(nodes, rng.randint(1, len(nodes) - 1))
    fault = rng.choice([_impairment(rng), {"partition": some}, *[{"crash": some[0]}] * 2])
    return fault | {"for": rng.choice(["3ms", "50ms", "2s", "20s"])}
