"""Analytic models. They read a layout and failure rates, never the protocol or a measurement."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gmplsd.metrics.theory.solver import predict

__all__ = ["predict"]


def __getattr__(name: str) -> Any:
    """Load numpy for `predict` only; the closed forms do not need it."""
    if name != "predict":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from gmplsd.metrics.theory.solver import predict

    return predict
