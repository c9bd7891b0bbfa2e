"""The words of headings, in lower case and without accents."""

import re

from gmplsd.topology.units import LENGTH_UNITS, TIME_UNITS


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _by_word(groups: dict[str, str]) -> dict[str, str]:
    return {word: key for key, words in groups.items() for word in words.split()}


TRANSLATIONS = _by_word(
    {
        "from": "von origen origem origine depart od van откуда 起点 始点",
        "to": "nach destino destinazione vers arrivee do naar куда 终点 終点",
        "node": "knoten standort noeud nœud nodo узел 节点",
        "length": "lengths lange laenge longueur lunghezza comprimento longitud lengte langd "
        "lengde długosc dlugosc delka длина протяженность 长度 長度 長さ",
        "distance": "distances distanz entfernung distancia distanza afstand odległosc "
        "расстояние 距离 距離",
        "km": "км 公里 千米",
        "m": "м 米 metros metri mtr",
        "h": "ч std stunden heures horas ore 小时",
        "d": "tage jours dias giorni",
        "y": "jahr jahre ans annees anos anni annum",
        "%": "percent pct prozent",
        "fibre": "fibres fiber fibers faser fibra",
        "route": "strecke strecken trassen",
        "cable": "cables kabel cabo cavo кабель 光缆",
        "duct": "ducts rohr leerrohr trasse fourreau ducto conducto duto cavidotto 管道",
        "risk": "risks risiko risque riesgo risco rischio",
        "group": "groups gruppe groupe grupo gruppo",
        "availability": "avail verfugbarkeit verfuegbarkeit disponibilite disponibilidad "
        "disponibilidade disponibilita",
        "failure": "failures fault faults cut cuts",
        "unit": "units uom einheit unite unidad",
        "west": "westbound reverse backward",
        "east": "eastbound forward",
    }
)

PHRASES = {
    "(mean |average )?time (to|between) (failure|fail)": "mttf",
    "(mean |average )?time to (repair|restore|recover|recovery)|mean down ?time": "mttr",
    "repair (time|duration)": "mttr",
    "failure in time": "fit",
    "uptime(?= %)": "availability",
    "nautical miles?|(?<=length )nm|(?<=distance )nm|(?<=dist )nm": "nmi",
    "(1 ?000|thousand) (km|kilomet(re|er)s)": "kkm",
    "(1 ?000|thousand) (mi|miles)": "kmi",
    "shared risk( link)? group": "srlg",
    "(from )?a (to )?[bz]": "east",
    "(from )?[bz] (to )?a": "west",
    "con (in|out)": "loss",
}

SRLG = _words("srlg srlgs srg srgs")
KEYWORDS = _by_word(
    {
        "km": "length len distance dist mileage",
        "mttf": "mttf mtbf",
        "mttr": "mttr mdt repair",
        "fit": "fit fits failure",
        "availability": "availability reliability",
        "unavailability": "unavailability",
        "srlgs": " ".join(SRLG) + " risk",
        "duct": "duct conduit conduits trench trenches subduct",
        "cable": "cable",
    }
)
"""The role that each word points to."""

LINK = _words(
    "link edge span fibre route section segment line path arc trunk the of "
    "attributes attrs data properties params value"
)
"""Words that only say whose column it is."""
OF_QUANTITIES = _words(
    "in total mean average avg physical optical actual real measured installed planned nominal "
    "approx estimated expected statute sheath otdr east west"
)
OF_RISKS = _words(
    "shared common group id ids identifier name names list set no nr num number code ref "
    "reference tag tags label membership member in east west"
)
IDENTIFYING = _words("id ids identifier name names no nr code ref reference network system")
"""Words that make a column of ducts or cables matter, however it describes them."""
MODIFIERS = _words(
    "per / rate max maximum minimum limit reach spacing radius shared overlap thousand thousands "
    "million k x node amplifier amp target required sla count probability prob level from to "
    "start end slack cost delay latency"
)
"""Words that make a heading mean something else than its keyword."""

REMARKS = _words("note notes comment comments remark remarks description desc label")
DESCRIPTIVE = REMARKS | _words(
    "type kind class category owner operator provider providers vendor supplier network phase "
    "country countries region date year created updated speed capacity bandwidth bw gbps mbps "
    "technology technologies medium deployment codeployment infrastructure dark count directed "
    "att attenuation loss db pmd dispersion osnr fid objectid globalid uuid "
    "url colour color width style stroke fill opacity graphics visibility"
)
"""Words of columns that no result depends on."""
SIGNIFICANT = _words(
    "uptime downtime outage outages hazard delay latency wavelength wavelengths channel channels "
    "slot slots"
)
"""Words of columns that are not read, and matter whatever else they say."""
QUIET_HEADINGS = {"linklabel", "linknote", "linkstatus", "key", "index", "no", "nr", "unnamed0"}
"""The Topology Zoo's free text, and serial numbers."""
IN_SERVICE = {"operational", "active", "in service", "live", "lit", "up", "ok", "existing"}
TELLING_REMARK = re.compile(
    r"\b(?:srl?gs?|duct|conduit|trench|shar(?:ed|es)|mt[tb][fr]|length)\b|\d ?km\b", re.IGNORECASE
)
QUALITY = re.compile(
    r"yes|no|true|false|ja|nein|oui|non|high|medium|low|0[.,]\d+|aerial|buried|underground"
    r"|submarine|pvc|hdpe|steel|opgw|adss|s?smf.*|nz-?dsf|leaf|(?:itu-t )?g\.?65\d.*"
    r"|\d+ ?(?:f|fo|fib.*|cores)"
)
"""What a column such as `duct` or `cable` holds when it describes, and does not name."""
FIBRE_COUNTS = _words("12 24 36 48 72 96 144 192 216 288 432 576 864")
TRAFFIC = _words("traffic demand demands erlang erlangs volume requests")

_PLACE = "(?:node|site|city|end|endpoint|point|pop|roadm|location|station|vertex|terminal)"
_NAME = "(?:id|name|code)?"
_OF = "(?:link|edge|span|fibre|route)"
LINK_SPELLINGS = {
    "a": f"{_PLACE}?(?:a|from|source|src|origin|start|head|u){_PLACE}?{_NAME}|{_PLACE}1",
    "b": f"{_PLACE}?(?:b|z|to|target|tgt|dst|dest|destination|end|tail|sink|v){_PLACE}?{_NAME}"
    f"|{_PLACE}2",
    "weight": "weight",
    "id": f"{_OF}?id|link|edge",
    "name": f"{_OF}?name",
}
"""Whole headings, with their words joined."""

_DEGREES = "(?:in)?(?:deg|degrees|dd|wgs84)?"
NODE_SPELLINGS = {
    "label": "label",
    "name": "name",
    "site": "(?:node|site|city|pop|location|station)(?:id|name|code)?|id|code",
    "lon": f"(?:lon|lng|long|longitude){_DEGREES}e?",
    "lat": f"(?:lat|latitude){_DEGREES}n?",
    "x": "x|xcoord|coordx",
    "y": "y|ycoord|coordy",
    "pos": "pos|position|coordinates|coords",
    "converter": "converter",
}

WORDS = frozenset().union(
    TRANSLATIONS, TRANSLATIONS.values(), KEYWORDS, LINK, OF_QUANTITIES, OF_RISKS, LENGTH_UNITS,
    TIME_UNITS, _words("per rate time between type"),
)  # fmt: skip
"""The words that a heading without spaces is cut into."""
