"""A sweep: which runs a grid needs, which are done already, and doing the rest."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import replace

from gmplsd.daemon.experiments.sweep.draws import Draws
from gmplsd.daemon.experiments.sweep.folder import Finished, Folder
from gmplsd.daemon.experiments.sweep.grid import Grid
from gmplsd.daemon.experiments.sweep.results import Cell, Results
from gmplsd.daemon.experiments.sweep.tasks import Outcome, Task, TaskMaker
from gmplsd.topology.errors import InputError
from gmplsd.topology.progress import counting

Runner = Callable[[Iterator[Task]], Generator[Outcome, None, None]]


def cells_of(grid: Grid, maker: TaskMaker) -> list[Cell]:
    """Every run of the grid, in order. This checks each point, before anything runs."""
    cells, first = [], None
    with counting("Checking the grid", list(grid.points())) as points:
        for point in points:
            scenario = grid.scenario(point)
            draws, digest = Draws(scenario), maker.digest(scenario)
            first = first or (draws, grid.seeds or [scenario.seed])
            likeness = draws.likeness(first[0])
            cells += [Cell(point, seed, f"{digest}-{seed}", likeness) for seed in first[1]]
    return cells


class Sweep:
    """The runs of a grid. Each is named by its inputs, so a later grid finds it in the folder."""

    def __init__(self, grid: Grid, maker: TaskMaker, cells: list[Cell], folder: Folder) -> None:
        self._grid = grid
        self._maker = maker
        self._cells = cells
        self._folder = folder
        named = {cell.name: cell for cell in cells}
        with counting("Looking for finished runs", named) as names:
            self.pending = {name: named[name] for name in names if folder.load(name) is None}
        self.reused = len(named) - len(self.pending)
        self.errors: dict[str, str] = {}

    def execute(self, runner: Runner) -> Generator[Cell, None, None]:
        """Do the pending runs. Each is given once it is saved, or once its error is noted."""
        if not self.pending:
            return
        with closing(runner(self._tasks(list(self.pending.values())))) as outcomes:
            for name, report, error, samples in outcomes:
                if report is None:
                    self.errors[name] = str(error)
                else:
                    self._folder.save(name, Finished(report, samples or {}))
                yield self.pending.pop(name)

    def results(self) -> Results:
        """What the folder holds of the grid."""
        results = Results(self._grid)
        with counting("Collecting the results", self._cells) as cells:
            for cell in cells:
                if cell.name not in self.pending and (run := self._folder.load(cell.name)):
                    results.add(cell, run, self._folder.file_of(cell.name))
                else:
                    results.add_missing(cell, self.errors.get(cell.name))
        return results

    def _tasks(self, cells: list[Cell]) -> Iterator[Task]:
        """Scenarios are built again as they are needed, so that a large grid stays small."""
        point = None
        for cell in cells:
            if cell.point is not point:
                point, scenario = cell.point, self._grid.scenario(cell.point)
                digest = self._maker.digest(scenario)
            if not cell.name.startswith(digest):
                file = self._grid.origin_of(cell.point).document.file
                raise InputError("its topology changed during the sweep", file)
            yield self._maker.task(cell.name, replace(scenario, seed=cell.seed))
