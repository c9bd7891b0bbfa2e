"""Large JSON documents, a chunk at a time.

One call of `json.dumps` would hold the interpreter, and so the event loop, until it was done, and
would need room for several copies of the text.
"""

import json
from collections.abc import Iterator


def json_chunks(value: object, depth: int, allow_nan: bool = True) -> Iterator[bytes]:
    """The text of `value`. Whatever lies `depth` dictionaries down is one chunk."""
    if not (depth and value and isinstance(value, dict)):
        yield json.dumps(value, allow_nan=allow_nan).encode()
        return
    for place, (key, item) in enumerate(value.items()):
        yield f"{', ' if place else '{'}{json.dumps(str(key))}: ".encode()
        yield from json_chunks(item, depth - 1, allow_nan)
    yield b"}"
