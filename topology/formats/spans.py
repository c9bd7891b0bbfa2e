"""Join the spans between amplifier sites into links from node to node."""

from collections import defaultdict

from gmplsd.topology.failures import Failures
from gmplsd.topology.formats.draft import Draft, Fibre, mean_time
from gmplsd.topology.names import counted, sample


def join_spans(draft: Draft, failures: Failures) -> None:
    """Drop the in-line sites, each of which has two spans, and sum the spans through them."""
    if draft.span_km is None:
        return
    for fibre in draft.fibres:
        if fibre.km is None:
            fibre.km = draft.span_km
            fibre.assumption = f"a span has no length; assumed the format's {fibre.km:g} km"
    in_line = {site.key for site in draft.sites if site.in_line}
    spans_at: defaultdict[str, list[int]] = defaultdict(list)
    for index, fibre in enumerate(draft.fibres):
        for end in (fibre.a, fibre.b):
            spans_at[end].append(index)
    links, used, passed = [], set(), set()
    for index, first in enumerate(draft.fibres):
        if index in used or {first.a, first.b} <= in_line:
            continue
        start, here = (first.b, first.a) if first.a in in_line else (first.a, first.b)
        chain = [index]
        while here in in_line:
            passed.add(here)
            chain += [other for other in spans_at[here] if other != chain[-1]]
            span = draft.fibres[chain[-1]]
            here = span.b if here == span.a else span.a
        used.update(chain)
        spans = [draft.fibres[each] for each in chain]
        links.append(_summed(start, here, spans, failures) if spans[1:] else first)
    if ring := sorted(in_line - passed):
        draft.warnings.append(f"a ring has no ROADM, so its sites stay nodes: {sample(ring)}")
    draft.fibres = links + [fibre for i, fibre in enumerate(draft.fibres) if i not in used]
    draft.sites = [site for site in draft.sites if site.key not in passed]
    if passed:
        draft.notes.append(f"links run through {counted(len(passed), 'amplifier or splice site')}")


def _summed(a: str, b: str, spans: list[Fibre], failures: Failures) -> Fibre:
    """Spans in series: their failure rates add, and each repair time counts by its rate."""
    link = Fibre(a, b, round(sum(span.km or 0 for span in spans), 9), spans[0].place)
    link.srlgs = tuple(dict.fromkeys(srlg for span in spans for srlg in span.srlgs))
    link.assumption = next((span.assumption for span in spans if span.assumption), None)
    stated = [span.mttf_over(span.km or 0) for span in spans]
    rates = [
        1 / (mttf or failures.fibre_mttf(span.km or 0))
        for span, mttf in zip(spans, stated, strict=True)
    ]
    if any(stated):
        link.mttf = mean_time(sum(rates))
    if any(span.mttr for span in spans) and any(rates):
        down = (
            rate * (span.mttr or failures.mttr) for span, rate in zip(spans, rates, strict=True)
        )
        link.mttr = float(max(1, round(sum(down) / sum(rates))))
    return link
