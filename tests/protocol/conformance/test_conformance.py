"""One node does just what the stored cases say."""

import pytest

from gmplsd.topology.schemes import TRAITS
from tests.protocol.conformance.driver import CASES, heading, play


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_a_node_does_as_stored(case):
    stored = case.read_text("utf-8")
    assert play(stored) == stored, (
        "if this is meant, run `python -m tests.protocol.conformance.driver`"
    )


def test_each_scheme_that_reaches_a_node_has_a_case():
    covered = {heading(case.read_text("utf-8"), "scheme") for case in CASES}
    assert covered == {scheme for scheme, traits in TRAITS.items() if not traits.chooses}
