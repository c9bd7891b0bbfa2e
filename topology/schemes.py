"""The protection schemes, each with its record of traits.

Code asks a scheme's traits, never its name. Provisioning, recovery and theory each have a package
`schemes`, with one table from a scheme to the module that serves it there.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal


class Protection(StrEnum):
    """A protection scheme: how a connection survives a failure."""

    NONE = "none"
    ONE_PLUS_ONE = "1+1"
    ONE_FOR_ONE = "1:1"
    GROUP = "m:n"
    SHARED = "shared"
    REROUTE = "reroute"
    SPAN = "span"
    AUTO = "auto"
    EXTRA = "extra"


@dataclass(frozen=True, slots=True, kw_only=True)
class Traits:
    """What is true of a scheme in every layer."""

    protected: bool = True
    """Whether anything but a repair can bring its light back."""
    backups: Literal["own", "group", "shared"] | None = None
    """Who has the channels of its end-to-end backups: it alone, its group, or all that share."""
    reroutes: bool = False
    """Whether its ingress looks for a new route when the working path fails."""
    by_span: bool = False
    """Whether each link is restored by its own ends, over spare capacity that is planned once."""
    hosts_extra: bool = False
    """Whether extra traffic can ride its own backup."""
    extra: bool = False
    """Whether it rides another's idle backup, with no channel and no LSP of its own."""
    chooses: bool = False
    """Whether provisioning puts another scheme in its place."""

    @property
    def dedicated(self) -> bool:
        """Whether its backups stay cross-connected, for it alone or for its group."""
        return self.backups in ("own", "group")

    @property
    def pooled(self) -> bool:
        """Whether it draws on spare channels that connections between other ends draw on too."""
        return self.backups == "shared" or self.by_span

    @property
    def needs_group(self) -> bool:
        """Whether its key `group` must name the owner of the backups that it uses."""
        return self.backups == "group" or self.extra

    @property
    def planned(self) -> bool:
        """Whether it needs more than a working path, and so cannot be set up by its ingress."""
        return self.backups is not None or self.by_span or self.extra or self.chooses


TRAITS: Mapping[Protection, Traits] = {
    Protection.NONE: Traits(protected=False),
    Protection.ONE_PLUS_ONE: Traits(backups="own"),  # RFC 4872 §6
    Protection.ONE_FOR_ONE: Traits(backups="own", hosts_extra=True),  # RFC 4872 §7
    Protection.GROUP: Traits(backups="group"),  # RFC 4872 §7.3
    Protection.SHARED: Traits(backups="shared"),  # RFC 9270
    Protection.REROUTE: Traits(reroutes=True),  # RFC 4872 §11
    Protection.SPAN: Traits(by_span=True),  # RFC 4873
    Protection.AUTO: Traits(chooses=True),
    Protection.EXTRA: Traits(protected=False, extra=True),  # RFC 4872 §7
}


def default_scheme(*, in_group: bool = False) -> Protection:
    """The scheme of a connection that names none."""
    return Protection.GROUP if in_group else Protection.NONE


def with_backups(count: int, *, shared: bool = False) -> Protection:
    """The quickest scheme with so many backups. Several of one's own make a group of one."""
    if not count:
        return Protection.NONE
    if shared:
        return Protection.SHARED
    return Protection.ONE_PLUS_ONE if count == 1 else Protection.GROUP
