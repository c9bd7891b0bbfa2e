"""A scheme is a unit: each layer's table has it, and little else names it."""

import re

import pytest

from gmplsd.metrics.theory import schemes as theory
from gmplsd.protocol.recovery import schemes as recovery
from gmplsd.topology.provisioning import schemes as provisioning
from gmplsd.topology.schemes import TRAITS, Protection
from tests.support import ROOT

MOST_FILES_THAT_NAME_A_SCHEME = 6


@pytest.mark.parametrize("table", [TRAITS, provisioning.SCHEMES, recovery.SCHEMES])
def test_a_table_has_every_scheme(table):
    assert set(table) == set(Protection)


def test_each_scheme_that_is_placed_has_a_model_and_each_with_an_lsp_is_signalled():
    placed = {scheme for scheme in Protection if not TRAITS[scheme].chooses}
    assert set(theory.SCHEMES) == placed
    signalled = {scheme for scheme, code in recovery.SCHEMES.items() if code}
    assert signalled == {scheme for scheme in placed if not TRAITS[scheme].extra}


def test_few_files_outside_the_schemes_name_one():
    naming = [
        str(file.relative_to(ROOT))
        for folder in ("api", "daemon", "metrics", "protocol", "topology")
        for file in (ROOT / folder).rglob("*.py")
        if "schemes" not in (file.stem, file.parent.name)
        and re.search(r"""Protection\.[A-Z]|protection [=!]= ["']""", file.read_text())
    ]
    assert len(naming) <= MOST_FILES_THAT_NAME_A_SCHEME, naming
