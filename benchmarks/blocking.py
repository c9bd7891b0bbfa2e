"""The error of the reduced-load approximation, against emulated runs of 30,000 requests.

None of these networks was used to fit its constants.
"""

from typing import Any

import gmplsd

REQUESTS = 30_000
TARGETS = 0.01, 0.1
ONE_LINK = {"links": [{"a": "A", "b": "B", "km": 100}]}
US, GERMANY = {"source": "sndlib/nobel-us"}, {"source": "sndlib/nobel-germany"}
LOW, HIGH = [25, 50, 100], [100, 200, 400]
CASES: list[tuple[dict[str, Any], list[int] | None, dict[str, Any]]] = [
    (US | {"wavelengths": 16}, None, {"candidates": 1}),
    (US | {"wavelengths": 80}, None, {}),
    (GERMANY | {"wavelengths": 40}, None, {}),
    (GERMANY | {"wavelengths": 16}, None, {"assignment": "random"}),
    (US | {"slots": 100}, LOW, {"candidates": 5}),
    (US | {"slots": 320}, HIGH, {"assignment": "best-fit"}),
    (GERMANY | {"slots": 320}, HIGH, {}),
    (GERMANY | {"slots": 100}, LOW, {"assignment": "random"}),
    (ONE_LINK | {"slots": 320}, HIGH, {}),
]


def main() -> None:
    for topology, rates, routing in CASES:
        document = {"topology": topology, "routing": routing, "failures": {"random": False}}
        for target in TARGETS:
            erlangs = _load_for(document, rates, target)
            entry = gmplsd.run(_with_traffic(document, rates, erlangs)).classes["default"]
            figures = {"requests": entry.setup_blocking, "bandwidth": entry.bandwidth_blocking}
            print(*topology.values(), rates or "", routing or "", f"{erlangs:.0f} Erlang")
            for name, figure in (figures | dict(entry.blocking_by_rate or {})).items():
                if figure and figure.measured and figure.predicted:
                    print(
                        f"  {name:9} measured {figure.measured:.4f} ({figure.low:.4f} to "
                        f"{figure.high:.4f}), predicted ×{figure.predicted / figure.measured:.2f}",
                        flush=True,
                    )


def _with_traffic(
    document: dict[str, Any], rates: list[int] | None, erlangs: float
) -> dict[str, Any]:
    traffic = {"erlangs": erlangs, "holding": "1h", "rates": rates, "warm_up": "5h"}
    return document | {"traffic": traffic, "duration": f"{5 + REQUESTS / erlangs:.1f}h"}


def _load_for(document: dict[str, Any], rates: list[int] | None, target: float) -> float:
    """The load at which so much is predicted to be blocked, by bisection."""
    low, high = 1.0, 10_000.0
    for _ in range(10):
        middle = (low * high) ** 0.5
        figure = gmplsd.predict(_with_traffic(document, rates, middle)).classes["default"]
        assert figure.setup_blocking
        low, high = (
            (middle, high) if (figure.setup_blocking.predicted or 0) < target else (low, middle)
        )
    return high


if __name__ == "__main__":
    main()
