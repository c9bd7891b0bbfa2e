"""Users' algorithms, packed for a process that has not registered them."""

import pickle
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from gmplsd.topology.errors import PluginError
from gmplsd.topology.plugins.registry import Algorithm, describe, lending


@dataclass(frozen=True, slots=True)
class PluginBundle:
    """Pickled algorithms, by name. It goes only to processes that run for the same user."""

    pickles: tuple[tuple[str, bytes], ...] = ()

    @classmethod
    def of(cls, algorithms: Iterable[Algorithm[Any]]) -> "PluginBundle":
        """Pack these. Raises PluginError."""
        return cls(tuple((f"the {one.kind} {one.name!r}", _pack(one)) for one in algorithms))

    @contextmanager
    def unpacked(self) -> Iterator[None]:
        """A block in which a fresh copy of each is registered."""
        algorithms = []
        for name, data in self.pickles:
            try:
                algorithms.append(pickle.loads(data))
            except Exception as error:
                cause = f"{name} cannot be loaded in another process: {describe(error)}"
                raise PluginError(cause) from error
        with lending(tuple(algorithms)):
            yield


def _pack(algorithm: Algorithm[Any]) -> bytes:
    """With its code if it can be, since the other process may not be able to import it."""
    import cloudpickle

    module = sys.modules.get(getattr(algorithm.function, "__module__", ""))
    if module and module.__name__ not in cloudpickle.list_registry_pickle_by_value():
        cloudpickle.register_pickle_by_value(module)
        try:
            with suppress(Exception):
                return bytes(cloudpickle.dumps(algorithm))
        finally:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(algorithm))
    except Exception as error:
        cause = f"cannot be sent to another process: {type(error).__name__}: {error}"
        raise PluginError(f"the {algorithm.kind} {algorithm.name!r} {cause}") from error
