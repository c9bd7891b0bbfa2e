"""Plug-ins in Python files, as `gmplsd --plugin` names them."""

import sys
from pathlib import Path
from types import ModuleType

from gmplsd.topology.claims import claim_input
from gmplsd.topology.errors import InputError
from gmplsd.topology.plugins.registry import registering


def load_plugin(path: Path) -> None:
    """Run a file, so that it registers its algorithms. It can import the files beside it."""
    claim_input(path, "a plug-in")
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the plug-in: {error.strerror}", str(path)) from None
    path = path.resolve()
    # The prefix keeps a file called random.py from hiding Python's.
    module = ModuleType(f"_plugin_{path.stem.replace('.', '_')}")
    while known := sys.modules.get(module.__name__):
        if known.__file__ == str(path):
            return
        module.__name__ += "_"
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    sys.path.append(str(path.parent))
    # No bytecode is cached: an edit within the second, to the same length, would be missed.
    with registering(str(path)):
        exec(compile(source, path, "exec"), vars(module))
