"""Rounds of design, each judged by the models that a report uses."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from gmplsd.daemon.analysis.provision import resume
from gmplsd.daemon.design.assessment import Assessment, long_run
from gmplsd.daemon.design.improve.candidates import with_fibres
from gmplsd.daemon.design.improve.costs import cost_of
from gmplsd.daemon.design.improve.draft import Draft, pinned
from gmplsd.daemon.design.improve.fibres import Fibres, FibreSearch, Request
from gmplsd.daemon.design.improve.placing import Placing
from gmplsd.daemon.design.protections import Protections
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.topology.layout import Layout
from gmplsd.topology.network import Link
from gmplsd.topology.services import Connection

ROUNDS = 12
EFFORT = 18_000
"""The options that one round may light or judge in looking for savings."""

_ROUNDING = 1e-6
_PLACINGS = 240  # A round tries as many sets of fibres as take this many connections placed.
_MOST_SETS = 8


class Designer:
    """The search for the design that keeps the most promises within a budget, at least cost."""

    def __init__(
        self,
        scenario: Scenario,
        candidates: Sequence[Link],
        budget: float | None,
        *,
        redesign: bool,
    ) -> None:
        self._given, self.budget, self._redesign = scenario, budget, redesign
        self._candidates = {link.id: link for link in candidates}
        self.protections = Protections(long_run(self._with_fibres(scenario, self._candidates)))
        self.before = self.best = Assessment(long_run(scenario))
        self._ceiling = math.inf if budget is None else self._rank(self.before)[1] + budget
        self._exclusive: set[str] = set()
        self.crowded: set[str] = set()
        """The links that have been found to lack wavelengths."""
        self.fixed = dict(_unchangeable(scenario, self.before.layout))
        """The connections that are not to be changed, with the reason."""

    @property
    def scenario(self) -> Scenario:
        """The best design so far."""
        return self._scenario_of(self.best)

    def design(self, late: Iterable[str] = ()) -> bool:
        """Go on while it helps. Those that a drill found `late` get backups of their own."""
        start = current = self.best
        late = set(late) - self._exclusive
        self._exclusive |= late
        for _ in range(ROUNDS):
            crowded = len(self.crowded)
            if outcome := self._round(current, late):
                changed, expected = outcome
                trial = Assessment(long_run(changed))
                if self._learn_from(trial, expected):
                    continue
                current = trial
                (short, cost), best = self._rank(current), self._rank(self.best)
                is_better = (short, cost) < best or (bool(late) and short <= best[0])
                if is_better and cost <= self._ceiling + _ROUNDING:
                    self.best = current
            elif crowded == len(self.crowded):
                break
            late, self._redesign = set(), False
        return self.best is not start

    def _learn_from(self, design: Assessment, expected: set[str]) -> bool:
        """Note the changes that the full models do not bear out, and say whether there are any."""
        doubted = [one for one in design.wanting if one.id in expected]
        for one in doubted:
            if one.traits.pooled and one.id not in self._exclusive:
                self._exclusive.add(one.id)  # Dynamic traffic, say, may share its channels too.
            else:
                self.fixed[one.id] = "no model shows that a change would keep its promises"
        return bool(doubted)

    def _rank(self, design: Assessment) -> tuple[int, float]:
        return len(design.wanting), round(self._cost(design.scenario, design.layout), 6)

    def _round(self, current: Assessment, late: set[str]) -> tuple[Scenario, set[str]] | None:
        """A changed scenario, and the connections that should now keep their promises in it."""
        base, short = self._scenario_of(current), late | {one.id for one in current.wanting}
        movable = [one for one in base.services.connections if one.id not in self.fixed]
        wanting = [one for one in movable if one.id in short]
        kept = [
            one
            for one in movable
            if self._redesign and one.id not in short and one.service.has_promise
        ]
        if not (wanting or kept):
            return None
        sets = self._fibre_sets(base, current.layout, wanting, kept)
        trials = [self._start(self._with_fibres(base, fibres), wanting, kept) for fibres in sets]
        # Successive halving: the better half is given as much effort again.
        stages = (len(trials) - 1).bit_length() + 1
        for stage in range(stages):
            trials = sorted(trials, key=self._merit)[: 2 ** (stages - stage - 1)]
            for trial in trials:
                trial.reduce_cost(EFFORT // stages // len(trials))
                trial.serve()  # What has been saved may serve more.
        trial = trials[0]
        trial.finish()
        self.crowded |= trial.crowded
        scenario = self._without_idle_fibres(trial.draft)
        return None if scenario == base else (scenario, set(trial.kept))

    def _merit(self, trial: Placing) -> tuple[bool, int, float]:
        cost = self._fibre_cost(self._without_idle_fibres(trial.draft)) + trial.draft.cost
        return cost > self._ceiling + _ROUNDING, len(trial.unserved), cost

    def _fibre_sets(
        self, base: Scenario, layout: Layout, wanting: list[Connection], kept: list[Connection]
    ) -> list[Fibres]:
        """The few sets of new fibres that are worth a full design."""
        links, draft = base.network.links, Draft(base, layout)
        prices = {
            name: link.km * base.costs.fibre_km
            for name, link in self._candidates.items()
            if name not in links
        }
        if not prices:
            return [Fibres()]
        short = {one.id for one in wanting}
        requests = [
            Request(
                one,
                None if one.id in layout.refused else draft.cost_of(one.id),
                one.id not in short,
            )
            for one in (*wanting, *kept)
        ]
        left = self._ceiling - self._cost(base, layout)
        search = FibreSearch(self.protections, links.keys() - self.crowded, prices, requests)
        sets = search.best(left)[: min(max(_PLACINGS // len(requests), 1), _MOST_SETS)]
        return list(dict.fromkeys([*sets, Fibres()] if left < math.inf else sets))

    def _start(
        self, scenario: Scenario, wanting: list[Connection], kept: list[Connection]
    ) -> Placing:
        # With the new fibres, some that were refused are served as they asked to be.
        layout = resume(scenario, Layout(promised=True)).provision_all()
        asking = [one for one in wanting if one.service.has_promise or one.id in layout.refused]
        ceiling = self._ceiling - self._fibre_cost(scenario)
        trial = Placing(Draft(scenario, layout), self.protections, asking, self._exclusive, ceiling)
        trial.kept |= {one.id: one for one in kept}
        trial.serve()
        return trial

    def _without_idle_fibres(self, draft: Draft) -> Scenario:
        layout = draft.layout
        used = {link for one in layout.placements.values() for link in one.links}
        used.update(
            link for one in layout.groups.values() for path in one.backups for link in path.route
        )
        return self._with_fibres(
            replace(pinned(draft.scenario, layout), network=self._given.network), used
        )

    def _scenario_of(self, design: Assessment) -> Scenario:
        """A design, pinned, with the events and failure settings that were given."""
        given, network = self._given, design.scenario.network
        network = replace(network, failures=given.network.failures)
        return pinned(replace(design.scenario, network=network, events=given.events), design.layout)

    def _with_fibres(self, scenario: Scenario, fibres: Iterable[str]) -> Scenario:
        chosen = set(fibres)
        links = (link for name, link in self._candidates.items() if name in chosen)
        return replace(scenario, network=with_fibres(scenario.network, links))

    def _fibre_cost(self, scenario: Scenario) -> float:
        new = scenario.network.links.keys() - self._given.network.links.keys()
        return scenario.costs.fibre_km * math.fsum(scenario.network.links[name].km for name in new)

    def _cost(self, scenario: Scenario, layout: Layout) -> float:
        return self._fibre_cost(scenario) + cost_of(scenario, layout)


def _unchangeable(scenario: Scenario, layout: Layout) -> Iterator[tuple[str, str]]:
    hosts = {one.group for one in scenario.services.connections if one.traits.extra}
    for one in scenario.services.connections:
        if one.target in scenario.network.externals:
            yield one.id, "an external node ends it"
        elif one.id in hosts and one.id in layout.placements:
            yield one.id, "extra traffic rides its backup"
        elif one.policy.blocked == "clear":
            yield one.id, "with `blocked: clear`, another scheme would have no model"
