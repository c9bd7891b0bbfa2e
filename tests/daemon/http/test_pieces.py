"""Large answers are written a piece at a time."""

import json

import pytest

from gmplsd.daemon.http.pieces import json_pieces


@pytest.mark.parametrize("depth", range(4))
def test_json_in_pieces_is_the_same_text(depth):
    document = {'"é"': {"empty": {}, "deep": {"list": [1.5, None, {}]}}, 7: "", "none": {}}
    assert b"".join(json_pieces(document, depth)).decode() == json.dumps(document)
