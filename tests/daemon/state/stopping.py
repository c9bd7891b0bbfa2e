"""Real daemons, stopped at random by SIGTERM or kill -9, lose nothing that they acknowledged.

`python -m tests.daemon.state.stopping FIRST LAST` tries a range of random cases.
"""

import asyncio
import multiprocessing
import signal
import sys
import tempfile
import threading
import traceback
from contextlib import contextmanager
from pathlib import Path
from random import Random

from gmplsd.daemon.http.client import ApiError, Client
from gmplsd.daemon.live.logs import configure_logs
from gmplsd.daemon.scenario import build_scenario
from tests.daemon.emulation.chaos import random_document
from tests.daemon.live.meddling import Meddler
from tests.daemon.serving import api_of, eventually, outcomes

LIVES = 4
OLD = 50_000  # steps


def scenario_of(seed):
    """Any network and scheme, with cuts every few minutes and calls every few seconds."""
    document = random_document(seed)
    for link in document["topology"]["links"]:
        link |= {"mttf": "20min", "mttr": "2min"}
    scheme = Random(seed).choice(["none", "reroute", "shared", "1:1"])
    traffic = [{"erlangs": 3, "holding": "1min", "protection": scheme}]
    changes = {"failures": {}, "traffic": traffic, "signalling": {}, "events": []}
    return build_scenario(document | changes)


def serve(seed, folder, pipe):
    """A daemon that also says, when asked, what the plant carries: the API has no wavelengths."""

    async def run():
        stop, loop = asyncio.Event(), asyncio.get_running_loop()
        loop.add_signal_handler(signal.SIGTERM, stop.set)
        async with api_of(scenario_of(seed), state=folder, checkpoint_seconds=0.3) as api:
            experiment = api.server.daemon.experiment
            loop.add_reader(pipe, lambda: pipe.recv() or pipe.send(inspect(experiment)))
            pipe.send(api.server.url)
            await stop.wait()

    configure_logs("error")
    asyncio.run(run())


def inspect(experiment):
    plant, placements = experiment.emulation.plant, experiment.emulation.management.placements
    assert not (plant.misconnections or plant.collisions)
    return {
        "steps": experiment.steps,
        "placements": dict(placements),
        "light": {
            name: plant.trace(name, one.connection.source)
            for name, one in placements.items()
            if name in plant.lit
        },
    }


class Life(Client):
    def __init__(self, pipe, process):
        super().__init__(pipe.recv())
        self._pipe, self.process = pipe, process

    def inside(self):
        self._pipe.send(None)
        return self._pipe.recv()

    def step(self, by):
        self.post("clock/step", {"by": by})
        eventually(lambda: not self.get("clock")["stepping"])

    def everything(self):
        paths = "connections", "faults", "commands"
        said = {path: self.get(path) for path in paths} | self.inside() | {"steps": None}
        return said | outcomes(self.get("report?connections=false") | {"connections": {}})

    def counters(self):
        lines = self.download("/metrics").decode().splitlines()
        series = (line.rsplit(" ", 1) for line in lines if line.startswith("gmpls_"))
        return {name: float(value) for name, value in series if "_total" in name}


@contextmanager
def living(seed, folder):
    """A paused daemon. Forking spares each life the time of its imports."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(
        [__name__, "gmplsd.daemon.server.server", "gmplsd.metrics.theory"]
    )
    ours, theirs = context.Pipe()
    process = context.Process(target=serve, args=(seed, folder, theirs))
    with theirs:
        process.start()
    try:
        yield Life(ours, process)
    finally:
        process.kill()
        process.join()
        ours.close()


class Promises:
    """What a user has been told while the clock ran. A request with no answer promises nothing."""

    def __init__(self):
        self.connections, self.gone, self.cuts, self.lockouts = {}, set(), {}, set()
        self.counters, self.acknowledged = {}, 0

    def ask(self, daemon, faults, method, path, body):
        body, name = body or {}, path.partition("/")[2]
        if method == "DELETE":
            self.connections.pop(name, None)
        # To end a random fault or a flap is to repair its link.
        ended = faults[name]["event"] if path.startswith("faults/") else {}
        repaired = body.get("repair"), ended.get("cut"), ended.get("flap")
        self.cuts = {key: cut for key, cut in self.cuts.items() if cut not in repaired}
        if path == "commands":
            self.lockouts -= set(body.values())
        try:
            answer = daemon.call(method, path, body or None)
        except ApiError as error:
            if error.status in (404, 409):
                return
            raise
        self.acknowledged += 1
        if method == "DELETE":
            self.gone.add(path)
        elif path == "connections":
            self.connections[body["id"]] = answer["working"], answer["backups"]
        elif "lockout" in body:
            self.lockouts.add(body["lockout"])
        elif list(body) == ["cut"]:
            self.cuts[str(answer["id"])] = body["cut"]

    def require_kept(self, daemon, scenario):
        there = {one["id"]: one for one in daemon.get("connections")["connections"]}
        faults = {str(one["id"]) for one in daemon.get("faults")["faults"]}
        for name, routes in self.connections.items():
            assert (there[name]["working"], there[name]["backups"]) == routes
        assert not self.gone & {
            *(f"connections/{n}" for n in there),
            *(f"faults/{n}" for n in faults),
        }
        assert all(there[name]["command"] == "lockout" for name in self.lockouts & there.keys())
        if all(one.policy.blocked != "clear" for one in scenario.services.connections):
            assert self.cuts.keys() <= faults  # `blocked: clear` ends cuts by itself
        now = daemon.counters()
        assert all(now[name] >= value for name, value in self.counters.items())


def check(seed):
    """Returns how many changes were acknowledged."""
    random, scenario, promises = Random(seed), scenario_of(seed), Promises()
    meddler, before = Meddler(scenario, seed, control_faults=random.random() < 0.3), None

    def meddle(daemon):
        faults = {str(one["id"]): one for one in daemon.get("faults")["faults"]}
        promises.ask(daemon, faults, *meddler.request(list(faults)))

    with tempfile.TemporaryDirectory() as folder:
        for life in range(LIVES + 1):
            with living(seed, Path(folder)) as daemon:
                if before:
                    assert daemon.everything() == before
                promises.require_kept(daemon, scenario)
                if life == LIVES:
                    return promises.acknowledged
                if life == 0:
                    daemon.step("10min")
                    while seed % 3 == 0 and daemon.inside()["steps"] < OLD:
                        daemon.step("1h")
                stop = random.choice([daemon.process.terminate, daemon.process.kill])
                if random.random() < 0.5:
                    for _ in range(random.randint(1, 8)):
                        daemon.step(meddler.pause())
                        meddle(daemon)
                    if random.random() < 0.7:
                        daemon.step(meddler.pause())
                    before = daemon.everything()
                    stop()
                else:
                    speed, before = random.choice([1, 100, 10**4]), None
                    daemon.call("PATCH", "clock", {"speed": speed, "paused": False})
                    threading.Timer(random.uniform(0.05, 0.5), stop).start()
                    try:
                        while True:
                            meddle(daemon)
                            promises.counters = daemon.counters()
                    except ApiError as error:
                        assert error.status in (None, 503), error
                daemon.process.join(60)
                assert daemon.process.exitcode in (0, -signal.SIGKILL)
    return None


if __name__ == "__main__":
    first, last = map(int, sys.argv[1:])
    changes = failures = 0
    for seed in range(first, last):
        try:
            changes += check(seed)
        except Exception as error:
            failures += 1
            where = traceback.extract_tb(error.__traceback__)[-1]
            print(seed, f"{where.name}:{where.lineno}", repr(error)[:200], flush=True)
    print(f"{failures} of {last - first} cases failed; {changes} changes were acknowledged")
