"""The model of dedicated paths: a connection is dark exactly when all of them are broken."""

from operator import itemgetter

from gmplsd.metrics.theory.bounded import Bounded
from gmplsd.metrics.theory.figures import Outages
from gmplsd.metrics.theory.inputs import Exposure
from gmplsd.metrics.theory.masks import bits
from gmplsd.metrics.theory.risks import Risks

_CUTS_KEPT = 200


def dedicated(risks: Risks, exposure: Exposure) -> Outages:
    """Exact for any shared risks and any law of repair."""
    paths = (exposure.working, *exposure.backups)
    return Outages(
        "dedicated-paths" if exposure.backups else "series-path",
        down=Bounded.exactly(risks.all_broken(paths)),
        disruptions=Bounded.exactly(risks.breaking_rate(paths)),
        blocked=Bounded.exactly(risks.unrecoverable_rate(exposure.working, exposure.backups)),
        causes=_likeliest_cuts(risks, paths),
    )


def _likeliest_cuts(risks: Risks, paths: tuple[int, ...]) -> dict[int, float]:
    """The minimal sets of risks that break every path, with their chances."""
    cuts = {0: 1.0}
    for path in paths:
        kept = {cut: chance for cut, chance in cuts.items() if cut & path}
        added = [(1 << risk, risks.unavailability[risk]) for risk in bits(path)]
        grown = {
            cut | risk: chance * its_chance
            for cut, chance in cuts.items()
            if not cut & path
            for risk, its_chance in added
            # A set is not minimal if it holds one that already breaks this path.
            if not kept or all(smaller & ~(cut | risk) for smaller in kept)
        }
        cuts = dict(sorted((kept | grown).items(), key=itemgetter(1), reverse=True)[:_CUTS_KEPT])
    return cuts
