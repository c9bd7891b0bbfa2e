"""More backups for an M:N group, where that is cheaper than moving its members out of it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from gmplsd.daemon.design.assessment import allowed_of
from gmplsd.daemon.design.bounds import DesignBounds, members_of
from gmplsd.daemon.design.improve.draft import Draft
from gmplsd.topology.layout import Lightpath, Placement
from gmplsd.topology.provisioning.promises import in_time
from gmplsd.topology.provisioning.schemes.group import owner_of
from gmplsd.topology.routing import NoRoute
from gmplsd.topology.services import Connection

MOST_ADDED = 2


def widen(
    draft: Draft,
    bounds: DesignBounds,
    wanting: Sequence[Connection],
    extra: Callable[[Connection], float],
    ceiling: float,
) -> Iterator[Connection]:
    """Widen each group that gains by it. Yields those of `wanting` that then keep their promises.

    `extra` is what it would cost for a member to keep them outside its group.
    """
    for name in dict.fromkeys(one.group for one in wanting if one.traits.backups == "group"):
        members = members_of(draft.layout, name)
        inside = {member.connection.id for member in members}
        if name is None or not (short := [one for one in wanting if one.id in inside]):
            continue
        already, choices = _keeping(bounds, members, ()), []
        for backups in _more_backups(draft, name, members):
            keeping, cost = _keeping(bounds, members, backups), draft.price(backups)
            helped = [one for one in short if one.id in keeping - already]
            if helped and already <= keeping and draft.cost + cost <= ceiling:
                # One that can be helped in no other way counts for more than any saving.
                extras = [min(extra(one), 1e30) for one in helped]
                choices.append((sum(extras) - cost, backups, helped))
        saving, backups, helped = max(choices, key=lambda each: each[0], default=(0, (), []))
        if saving > 0:
            draft.add_backups(name, backups)
            yield from helped


def _more_backups(
    draft: Draft, name: str, members: Sequence[Placement]
) -> Iterator[Sequence[Lightpath]]:
    """One more backup, then two. They overlap the group's others as little as they can."""
    placed, router = draft.layout.groups[name], draft.context.finder.router
    owner = owner_of(placed.group, [member.connection for member in members])
    working, old = [one.working.route for one in members], [one.route for one in placed.backups]
    with suppress(NoRoute):
        for added in range(1, MOST_ADDED + 1):
            routes = router.group(owner.source, owner.target, working, (*old, *[None] * added))
            yield draft.light_each(owner, routes.backups[len(old) :])


def _keeping(
    bounds: DesignBounds, members: Sequence[Placement], more: Sequence[Lightpath]
) -> set[str]:
    """The members that would keep their promises with these backups added."""
    wider = [replace(member, backups=(*member.backups, *more)) for member in members]
    down = bounds.alone(wider)
    return {
        one.connection.id
        for one in wider
        if down[one.connection.id] <= allowed_of(one.connection) and in_time(bounds, one)
    }
