"""What a user says about a file, beside what the file says."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypedDict

from gmplsd.topology.failures import Failures
from gmplsd.topology.formats.columns import Columns, Stated


class Options(TypedDict, total=False):
    """The keywords of `load_network`. None is as good as leaving one out."""

    lengths: Mapping[str, float] | None
    """The km of links, by id."""
    default_km: float | None
    """The km of every link whose length would be assumed."""
    km_per_unit: float | None
    """The scale of pixel coordinates."""
    columns: Stated | None
    """The file's headings, by our names for them."""
    encoding: str | None
    sheet: str | None
    """The sheet of a workbook that holds the links."""
    snap_km: float | None
    """How far the end of a drawn line may be from its site."""
    failures: Failures | None
    """The rates that hold where the file states none, as the repair time behind an availability."""


@dataclass(frozen=True, slots=True)
class Overrides:
    """A user's `Options`, checked and with their defaults."""

    lengths: Mapping[str, float] = field(default_factory=dict)
    default_km: float | None = None
    km_per_unit: float | None = None
    columns: Columns = field(default_factory=Columns)
    encoding: str | None = None
    sheet: str | None = None
    snap_km: float = 1.0
    failures: Failures = field(default_factory=Failures)

    @classmethod
    def of(cls, options: Options) -> "Overrides":
        """Check some options."""
        given: dict[str, Any] = {key: value for key, value in options.items() if value is not None}
        given["columns"] = Columns(options.get("columns"))
        return cls(**given)
