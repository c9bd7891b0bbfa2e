"""The view that the Prometheus exporter takes."""

from typing import get_args

from gmplsd.daemon.emulation.emulation import Emulation, State
from gmplsd.metrics.exporter import LinkUse, Pace, Snapshot
from gmplsd.metrics.report.result import Report
from gmplsd.metrics.report.serialising import Json
from gmplsd.protocol.codec import MessageType
from gmplsd.protocol.codec.ospf.packets import PacketType
from gmplsd.topology.spectrum import EMPTY, count


def read_metrics(emulation: Emulation, report: Report | Json, pace: Pace) -> Snapshot:
    """Copy what a scrape needs. `report` is of the same moment, and may lack its connections."""
    meter, network = emulation.meter, emulation.scenario.network
    return Snapshot(
        report=report,
        counters=meter.class_counters(emulation.now),
        connections={
            (name, service): meter.is_up(name)
            for name, service in meter.class_of.items()
            if name not in meter.retired
        },
        census=_census(emulation),
        links={link: _use(emulation, link) for link in network.links},
        wavelengths=network.wavelengths,
        controllers={node: emulation.agents.is_running(node) for node in network.emulated},
        messages={kind.name: emulation.channel.sent[kind] for kind in MessageType},
        ospf_packets={kind.name: emulation.channel.sent[kind] for kind in PacketType},
        lost_messages=emulation.channel.lost,
        active_faults=len(emulation.faults.active),
        pace=pace,
        queue_lengths={key: len(queue.waiting) for key, queue in emulation.queues.items()},
        spectrum=emulation.gauge.read(),
    )


def _census(emulation: Emulation) -> dict[tuple[str, str], int]:
    census = {(name, state): 0 for name in emulation.meter.classes for state in get_args(State)}
    for name, outcome in (emulation.management.placements | emulation.layout.refused).items():
        key = outcome.connection.service.name, emulation.state_of(name)
        census[key] = census.get(key, 0) + 1
    return census


def _use(emulation: Emulation, link: str) -> LinkUse:
    plant, reserved = emulation.plant, emulation.provisioner.reserved.get(link, EMPTY)
    return LinkUse(plant.link_up(link), plant.wavelengths_lit(link), count(reserved))
