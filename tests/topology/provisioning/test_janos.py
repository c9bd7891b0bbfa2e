"""Fawaz and others' provisioning study, on sndlib/janos-us with all pairs."""

from dataclasses import replace

import pytest

from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.experiments.papers.networks import all_pairs, graded_network
from gmplsd.daemon.scenario import Scenario
from gmplsd.topology.provisioning.capacity import capacity
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Routing, ServiceClass
from tests.topology.provisioning.audit import audit

CLASSES = ServiceClass("gold", 0, 0.9999), ServiceClass("silver", 3, 0.999)
PAPERS_BEST = 1.84


def study(protection, algorithm):
    network = graded_network("sndlib/janos-us")
    services = replace(all_pairs(network, CLASSES, protection), routing=Routing(algorithm))
    return Scenario(network, services)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["exact", "hops"])
def test_auto_satisfies_everyone_with_less_than_the_papers_best_capacity(algorithm):
    # The least that any unprotected layout can take.
    unprotected = capacity(provision(study(Protection.NONE, "hops")).layout)
    scenario = study(Protection.AUTO, algorithm)
    provisioner = provision(scenario)
    layout = provisioner.layout
    audit(provisioner)
    assert len(layout.placements) == 325
    assert capacity(layout).wavelength_links < PAPERS_BEST * unprotected.wavelength_links
    # The report's enumeration judges here, not the quick bound that `auto` chose by.
    predicted = forecast(scenario, layout).connections
    for name, placement in layout.placements.items():
        allowed = 1 - placement.connection.service.availability
        assert predicted[name]["unavailability"].high <= allowed, name
