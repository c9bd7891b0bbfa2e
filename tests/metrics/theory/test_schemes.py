"""The table of the schemes' models."""

from gmplsd.metrics.theory.schemes import SCHEMES
from gmplsd.topology.schemes import TRAITS, Protection


def test_every_scheme_that_can_be_placed_has_a_model():
    assert set(SCHEMES) == {scheme for scheme in Protection if not TRAITS[scheme].chooses}
