"""The claims on shared channels, and which of them conflict."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from gmplsd.metrics.theory.chain.arrays import Masks, mask_type, masks_of
from gmplsd.metrics.theory.inputs import Exposure
from gmplsd.metrics.theory.masks import first_places, union
from gmplsd.topology.spectrum import Channel


class Claims:
    """The claims in a sharing group. A claim is one member's call on one of its backups.

    In a mask of claims among N members, member m's claim on its backup b is bit b·N + m.
    """

    def __init__(self, members: Sequence[Exposure]) -> None:
        size = self._size = len(members)
        self.count = size * max(len(member.backups) for member in members)
        self.shifts = range(0, self.count, size)
        self._firsts = union(1 << shift for shift in self.shifts)
        channels: list[tuple[Channel, ...]] = [()] * self.count
        users: defaultdict[Channel, int] = defaultdict(int)
        for place, member in enumerate(members):
            for shift, backup in zip(self.shifts, member.placement.backups, strict=False):
                channels[shift + place] = backup.channels
                for channel in backup.channels:
                    users[channel] |= 1 << shift + place
        owner = np.arange(self.count) % size
        own = self.of(masks_of((1 << place for place in range(size)), size))
        blockers = self.of(masks_of((member.blockers for member in members), size))
        overlaps = (union(map(users.__getitem__, wanted)) for wanted in channels)
        self.alone = masks_of((bool(wanted) << n for n, wanted in enumerate(channels)), self.count)
        """By claim, its own mask; empty where the member has no such backup."""
        self.conflicts = masks_of(overlaps, self.count) & ~own[owner]
        """By claim, other members' claims on any of its channels."""
        self.denied_by = self.conflicts & blockers[owner]
        """Those of the `conflicts` that it may not preempt."""

    def of(self, members: Masks) -> Masks:
        """Every claim of these members. The product copies their mask once for each backup."""
        return members.astype(mask_type(self.count)) * self._firsts

    def on_each_backup(self, members: Sequence[Masks]) -> Masks:
        """The claims of the first of these on their first backups, and so on."""
        claims: Masks = np.zeros(len(members[0]), mask_type(self.count))
        for each, shift in zip(members, self.shifts, strict=True):
            claims |= each.astype(claims.dtype) << shift
        return claims

    def owners(self, claims: Masks) -> Masks:
        """The members that have any of these claims."""
        if self.count == self._size:
            return claims
        owners: Masks = np.bitwise_or.reduce([claims >> shift for shift in self.shifts])
        return (owners & first_places(self._size)).astype(mask_type(self._size))
