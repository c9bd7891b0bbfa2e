"""Predictions from the models' figures, under the names and in the units of the report."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from heapq import nlargest

from gmplsd.metrics.prediction import Cause, Prediction
from gmplsd.metrics.theory.bounded import ZERO, Bounded, total, weighted_mean
from gmplsd.metrics.theory.figures import Figures
from gmplsd.metrics.theory.inputs import ModelInputs
from gmplsd.metrics.theory.masks import bits
from gmplsd.metrics.theory.risks import Risks
from gmplsd.topology.failures import Risk
from gmplsd.topology.timing import SECOND, YEAR

_CAUSES = 5
_LEAST_SHARE = 0.001


def prediction(bounded: Bounded, model: str, bound_only: bool = False) -> Prediction:
    """An estimate under its model's name."""
    return Prediction(None if bound_only else bounded.value, bounded.low, bounded.high, model)


def of_connection(figures: Figures) -> dict[str, Prediction]:
    """A connection's predictions."""
    return _means([figures]) | _recovery([figures])


def of_class(inputs: ModelInputs, members: Sequence[Figures]) -> dict[str, Prediction]:
    """A class's predictions: means over its connections, and ratios over its requests."""
    return _means(members) | _recovery(members) | _ratios(inputs, members)


def causes(risks: Risks, figures: Figures) -> list[Cause]:
    """The few sets of risks that cause most of a connection's down time."""
    return [Cause(risks.named(cut), share) for cut, share in _largest(figures.causes, figures)]


def culprits(risks: Risks, figures: Figures) -> dict[Risk, float]:
    """The few risks in most of the causes. In a mesh no one pair stands out, but a risk can."""
    parts: defaultdict[int, float] = defaultdict(float)
    for cut, part in figures.causes.items():
        for risk in bits(cut):
            parts[risk] += part
    return {risks.names[risk]: share for risk, share in _largest(parts, figures)}


def _largest(parts: Mapping[int, float], figures: Figures) -> list[tuple[int, float]]:
    """The largest parts of a connection's down time, as shares of it."""
    whole = max(figures.unavailability.value, sum(figures.causes.values()))
    largest = nlargest(_CAUSES, parts, key=parts.__getitem__)
    return [(key, parts[key] / whole) for key in largest if parts[key] > _LEAST_SHARE * whole]


def _model(members: Sequence[Figures]) -> str:
    return " + ".join(sorted({member.model for member in members}))


def _means(members: Sequence[Figures]) -> dict[str, Prediction]:
    model, bound_only = _model(members), any(member.bound_only for member in members)
    unavailability = total(member.unavailability for member in members) * (1 / len(members))
    found = {"unavailability": prediction(unavailability, model, bound_only)}
    rates = [member.disruptions for member in members if member.disruptions is not None]
    if len(rates) == len(members):
        found["disruptions_per_year"] = prediction(total(rates) * (YEAR / len(members)), model)
    return found


def _recovery(members: Sequence[Figures]) -> dict[str, Prediction]:
    terms = [(member.hits, member.recovery) for member in members if member.hits is not None]
    if len(terms) < len(members) or not any(hits.value for hits, _ in terms):
        return {}
    return {"recovery_seconds": prediction(weighted_mean(terms) * (1 / SECOND), "recovery-phases")}


def _ratios(inputs: ModelInputs, members: Sequence[Figures]) -> dict[str, Prediction]:
    requests = [member.requests for member in members if member.requests is not None]
    made = total(each.made for each in requests)
    if len(requests) < len(members) or not made.low:
        return {}
    per_request = Bounded(1 / made.value, 1 / made.high, 1 / made.low)
    model = _model([each for each in members if each.requests and each.requests.made != ZERO])
    blocking = total(each.blocked for each in requests) * per_request
    found = {"recovery_blocking": prediction(blocking.at_most(1), model)}
    if inputs.network.failures.repeat:
        on_backup = total(each.on_backup for each in requests) * per_request
        found["already_on_backup"] = prediction(on_backup.at_most(1), model)
    if inputs.attempts.time:
        checking = total(each.checking for each in requests) * per_request
        found["attempt_seconds"] = prediction(checking * (1 / SECOND), "lee-attempts")
    return found
