"""No message and no event moves unless a change means it to."""

import json

import pytest

from tests.fingerprints import CASES, EXAMPLES, STORED, fingerprint

EXPECTED = json.loads(STORED.read_text())


def test_each_case_has_a_stored_fingerprint():
    assert list(EXPECTED) == CASES


@pytest.mark.parametrize(
    "case", [pytest.param(case, marks=[pytest.mark.slow] * (case in EXAMPLES)) for case in CASES]
)
def test_messages_and_events_are_as_stored(case):
    assert fingerprint(case) == EXPECTED[case], "if this is meant, run `make fingerprints`"
