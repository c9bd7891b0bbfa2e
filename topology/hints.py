"""What a user may have meant by a name that is not known. A doubtful hint is worse than none."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

Synonyms = Mapping[str, str]
"""Each of our words, with the words that people write for it, between spaces."""

MOST_HINTS = 3

# fmt: off
SYNONYMS: Synonyms = {
    # The keys of a scenario
    "topology": "network net graph", "source": "file path", "id": "name label", "name": "title id",
    "nodes": "sites vertices", "links": "edges fibres fibers", "srlgs": "srg srgs risks ducts",
    "a": "from source src start", "b": "to target dst dest destination end",
    "from": "a source src start ingress", "to": "b target dst dest destination end egress",
    "km": "length distance length_km shortest shortest-path dijkstra", "lon": "longitude lng long",
    "lat": "latitude", "wavelengths": "channels lambdas", "mttf": "mtbf",
    "mttr": "repair_time", "reliability": "availability", "fit_per_km": "fit failure_rate",
    "connections": "lightpaths lsps circuits services", "class": "service service_class",
    "availability": "sla promise", "recovery_limit": "recovery_time max_recovery_time deadline",
    "protection": "scheme recovery type", "route": "path working working_path primary via",
    "backups": "backup_route backup_path protection_path", "wait_to_restore": "wtr",
    "one_way": "unidirectional", "rate": "bandwidth bitrate gbps", "erlangs": "load",
    "pairs": "from to",
    "holding": "holding_time", "duration": "time years horizon", "cross_connect": "switching",
    "at": "time when", "for": "duration", "cut": "fail failure break", "repair": "fix restore",
    "crash": "kill", "connect": "setup", "disconnect": "teardown",
    # Their values
    "none": "unprotected no false off", "1+1": "dedicated", "1:1": "dedicated",
    "m:n": "1:n n:m n:1 1:2 1:3 group", "shared": "mesh shared-mesh smp sbpp",
    "reroute": "restoration rerouting", "span": "link", "hops": "shortest shortest-path min-hop",
    "fixed": "constant deterministic", "all": "all-pairs full-mesh",
}
# fmt: on

_LONGEST_NAME = 200
_MOST_COMPARED = 5_000
_TWO_SLIPS_FROM = 7  # letters
_BREAK = re.compile(r"(?<!\d)[\W_]+|[\W_]+(?!\d)")  # Between digits one counts: 1-12 is not 11-2.
_DOUBLED = re.compile(r"([^\W\d])\1+")
_NUMBER = re.compile(r"\d+")


def nearest(name: str, known: Iterable[str], synonyms: Synonyms = SYNONYMS) -> list[str]:
    """The few known names that `name` most likely stands for, or none."""
    known = list(dict.fromkeys(known))
    if len(known) > _MOST_COMPARED:  # Only the same letters, in another case or order
        letters = sorted(name.casefold())
        known = [k for k in known if len(k) == len(name) and sorted(k.casefold()) == letters]
    return equivalents(name, known, synonyms) or misspelt(name, known)


def equivalents(name: str, known: Sequence[str], synonyms: Synonyms = SYNONYMS) -> list[str]:
    """The known names that are `name` written another way: in other letter case, with other
    breaks or accents, in the plural, as `A-B` for `B-A`, or by our own word for it.
    """
    if len(name) > _LONGEST_NAME:
        return []
    word, bare = _bare(name), {each: _bare(each) for each in known}
    turned = set(map(_bare, _turned(name)))
    return _first_few(
        (each for each in known if each.casefold() == name.casefold()),
        (each for each in known if word and bare[each] == word),
        (each for each in known if bare[each] in turned),
        (each for each in known if word in map(_bare, synonyms.get(each, "").split())),
        (each for each in known if _is_plural(word, bare[each]) or _is_plural(bare[each], word)),
    )


def misspelt(name: str, known: Sequence[str]) -> list[str]:
    """The known names that are a slip or two of typing from `name`, or that it is short for."""
    if not 3 <= len(word := _bare(name[:_LONGEST_NAME])) < _LONGEST_NAME:
        return []
    bare = {each: _bare(each) for each in known}
    numbers = _NUMBER.findall(word)  # Another number makes another name: w12 is no slip for w13.
    alike = [each for each in known if _NUMBER.findall(each) == numbers and len(bare[each]) >= 3]
    long = alike if len(word) >= _TWO_SLIPS_FROM else []
    return _first_few(
        (each for each in alike if _within(1, word, bare[each])),
        (each for each in (alike if numbers else known) if bare[each].startswith(word)),
        (each for each in long if bare[each][0] == word[0] and _within(2, word, bare[each])),
    )


def either(names: Iterable[str]) -> str:
    """`'a'`, or `'a', 'b' or 'c'`."""
    *others, last = map(repr, names)
    return f"{', '.join(others)} or {last}" if others else last


def did_you_mean(names: Sequence[str]) -> str:
    """The end of a message that suggests these names, if there are any."""
    return f"; did you mean {either(names)}?" if names else ""


def _first_few(*rounds: Iterable[str]) -> list[str]:
    """The first round that finds anything, unless it finds too much to help."""
    found: list[str] = next(filter(None, map(list, rounds)), [])
    return found if len(found) <= MOST_HINTS else []


def _bare(name: str) -> str:
    """A name without its case, accents, breaks and doubled letters."""
    return _DOUBLED.sub(r"\1", _BREAK.sub("", unicodedata.normalize("NFKD", name.casefold())))


def _turned(name: str) -> Iterable[str]:
    """Each `B-A` that is `A-B` from its other end. An end may have a hyphen of its own."""
    stem, serial = re.split(r"(?=\.\d+\Z|\Z)", name, maxsplit=1)
    for hyphen in re.finditer("[-_–]", stem):
        yield f"{stem[hyphen.end() :]}{hyphen[0]}{stem[: hyphen.start()]}{serial}"


def _is_plural(word: str, of: str) -> bool:
    return len(of) >= 3 and word in (f"{of}s", f"{of}es")


def _within(slips: int, a: str, b: str) -> bool:
    """Whether so few letters added, dropped, changed or swapped make one word of the other."""
    if abs(len(a) - len(b)) > slips or len(set(a) ^ set(b)) > 2 * slips:
        return False
    while a and a[:1] == b[:1]:
        a, b = a[1:], b[1:]
    if not (a and b and slips):
        return max(len(a), len(b)) <= slips
    rests = [(a[1:], b), (a, b[1:]), (a[1:], b[1:])]
    if a[:2] == b[1::-1]:
        rests.append((a[2:], b[2:]))
    return any(_within(slips - 1, *rest) for rest in rests)
