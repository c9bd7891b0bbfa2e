"""The former home of `rules_of`."""

from gmplsd.metrics.theory.sharing_group import rules_of

__all__ = ["rules_of"]
