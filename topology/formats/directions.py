"""Join the two directions of a link, in files that list each."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable
from dataclasses import replace
from math import isclose

from gmplsd.topology.formats.draft import Draft, Fibre
from gmplsd.topology.names import counted, sample

# Among parallel fibres, a direction takes the twin that is most like it.
_LIKENESS: tuple[Callable[[Fibre], Hashable], ...] = (
    lambda fibre: (fibre.id, fibre.km, frozenset(fibre.srlgs)),
    lambda fibre: (fibre.km, frozenset(fibre.srlgs)),
    lambda fibre: fibre.km,
    lambda fibre: None,
)


def pair_directions(draft: Draft) -> None:
    """Leave one fibre for each link. Parallel links stay apart."""
    fibres = draft.fibres
    if not (_mostly_twinned(fibres) if draft.one_way is None else draft.one_way):
        return
    twins = _twins(fibres)
    pairs = [(fibres[i], fibres[j]) for i, j in sorted(twins.items()) if i < j]
    alone = [f"{fibre.a}→{fibre.b}" for i, fibre in enumerate(fibres) if i not in twins]
    if pairs:
        links = counted(len(pairs), "link")
        draft.notes.append(f"{2 * len(pairs):,} one-way entries were paired into {links}")
    if alone:
        draft.warnings.append(
            f"{counted(len(alone), 'link')} listed in one direction only, taken as two-way: "
            + sample(alone)
        )
    if merged := [f"{back.id} is {out.id}" for out, back in pairs if back.id not in (None, out.id)]:
        draft.warnings.append(
            "opposite entries are taken as one link's two directions (parallel links are written "
            f"the same way round): {sample(merged)}"
        )
    draft.warnings += differences(pairs)
    draft.fibres = [
        joined(fibre, fibres[twins[i]]) if i in twins else fibre
        for i, fibre in enumerate(fibres)
        if twins.get(i, i) >= i
    ]


def _mostly_twinned(fibres: list[Fibre]) -> bool:
    """A few reversed entries are parallel links; a majority means that directions are listed."""
    entries = Counter((fibre.a, fibre.b) for fibre in fibres)
    twinned = sum(min(count, entries[b, a]) for (a, b), count in entries.items())
    return 2 * twinned > len(fibres)


def _twins(fibres: list[Fibre]) -> dict[int, int]:
    twins: dict[int, int] = {}
    for likeness in _LIKENESS:
        waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for i, fibre in enumerate(fibres):
            if i in twins:
                continue
            if opposite := waiting.get((fibre.b, fibre.a, likeness(fibre))):
                twins[i] = opposite.popleft()
                twins[twins[i]] = i
            else:
                waiting[fibre.a, fibre.b, likeness(fibre)].append(i)
    return twins


def joined(out: Fibre, back: Fibre) -> Fibre:
    """One link from its two directions."""
    return replace(
        out,
        km=_mean(out.km, back.km),
        weight=_mean(out.weight, back.weight),
        srlgs=tuple(dict.fromkeys(out.srlgs + back.srlgs)),
        mttf=min(filter(None, (out.mttf, back.mttf)), default=None),
        mttr=max(filter(None, (out.mttr, back.mttr)), default=None),
        fit_per_km=max(out.fit_per_km or 0, back.fit_per_km or 0) or out.fit_per_km,
        route=out.route or back.route,
    )


def _mean(out: float | None, back: float | None) -> float | None:
    return (out + back) / 2 if out and back else out or back


def differences(pairs: list[tuple[Fibre, Fibre]]) -> list[str]:
    """Warnings of links whose two directions are not alike."""
    lengths = [
        f"{out.a}-{out.b} ({out.km:g} and {back.km:g} km)"
        for out, back in pairs
        if out.km is not None and back.km is not None and not isclose(out.km, back.km, rel_tol=1e-5)
    ]
    risks = [
        f"{out.a}-{out.b}"
        for out, back in pairs
        if (set(out.srlgs), out.mttf, out.mttr, out.fit_per_km)
        != (set(back.srlgs), back.mttf, back.mttr, back.fit_per_km)
    ]
    found = (
        (lengths, "length; the mean is used"),
        (risks, "SRLGs or rates; the SRLGs of both and the worse rates are used"),
    )
    return [
        f"the two directions of {counted(len(links), 'link')} differ in {what}: {sample(links)}"
        for links, what in found
        if links
    ]
