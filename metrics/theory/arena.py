"""A former name, which `scheme_of(...).rules` replaces."""

from collections.abc import Sequence
from typing import Any

from gmplsd.metrics.theory.inputs import Exposure, ModelInputs
from gmplsd.metrics.theory.rules import Rules
from gmplsd.metrics.theory.schemes import scheme_of


def rules_of(inputs: ModelInputs, members: Sequence[Exposure]) -> Rules[Any]:
    """The rules by which a sharing group's members contend."""
    return scheme_of(members[0].placement).rules(inputs, members, 0)
