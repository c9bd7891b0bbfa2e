"""Large answers are written a piece at a time."""

import json

import pytest

from gmplsd.daemon.server.chunks import json_chunks


@pytest.mark.parametrize("depth", range(4))
def test_json_in_pieces_is_the_same_text(depth):
    document = {'"é"': {"empty": {}, "deep": {"list": [1.5, None, {}]}}, 7: "", "none": {}}
    assert b"".join(json_chunks(document, depth)).decode() == json.dumps(document)
